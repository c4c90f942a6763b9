// Pairs the rows of a file with those of the table that it replaces.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/cancellation.h"

namespace vicinity::sql {

/// What is kept in memory of each row.
struct RowDigest {
    std::array<std::uint64_t, 2> key{};  ///< Wide enough for no two of a billion keys to collide.
    std::uint64_t content = 0;
    std::int64_t number = 0;  ///< A stored row's id, or a position in the file, from 0.

    auto operator<=>(const RowDigest&) const = default;
};

/// What becomes of one row of the file.
struct RowFate {
    enum class Kind : std::uint8_t { added, changed, unchanged };

    Kind kind = Kind::added;
    std::int64_t id = 0;        ///< Of the stored row that it is, unless it is added.
    std::uint64_t content = 0;  ///< As in its digest.
};

struct RowMatching {
    std::vector<RowFate> fates;         ///< By position in the file.
    std::vector<std::int64_t> removed;  ///< The stored rows without a partner, in order of id.
};

/// Pairs only rows of the same key, and as many of them as it can. Where several rows share a key,
/// equal rows are paired first, and then the rest in order.
RowMatching match_rows(std::vector<RowDigest> stored, std::vector<RowDigest> given,
                       Cancellation& cancellation);

}  // namespace vicinity::sql
