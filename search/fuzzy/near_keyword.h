#pragma once

#include "index/table/table_snapshot.h"

namespace vicinity::search {

/// For a keyword that matches no row, the likeliest slight change of it that matches some: a word
/// with its umlauts written otherwise, with the same stem or with one typo, or two words joined, or
/// one split. It is folded, as MATCHING takes it.
std::optional<std::string> near_keyword(const index::TableSnapshot& table, const Keyword& keyword,
                                        WordSplitter& splitter);

}  // namespace vicinity::search
