#pragma once

#include "index/table/table_snapshot.h"

namespace vicinity::search {

/// For a keyword that matches no row, the likeliest slight change of it that matches some. Two
/// words may be joined, or one split, completed, or replaced by one with its umlauts written
/// otherwise, the same stem or one typo. The result is folded, as MATCHING takes it.
std::optional<std::string> near_keyword(const index::TableSnapshot& table, const Keyword& keyword,
                                        WordSplitter& splitter);

}  // namespace vicinity::search
