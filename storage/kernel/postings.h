#pragma once

#include <functional>

#include "core/base/cancellation.h"
#include "core/language/keyword.h"
#include "storage/format/batch.h"

namespace vicinity::storage {

/// A positional inverted index of some rows. Positions number the terms of all the rows, end to
/// end.
struct Postings {
    struct Entry {
        std::string term;
        std::vector<std::int64_t> positions;  ///< Ascending.
    };

    static Postings of(const Batch& batch, const Selection& rows, const SearchedColumns& searched,
                       Cancellation& cancellation);

    /// Calls `visit` with each row's index among the rows, and its terms in order.
    void for_each_row(const std::function<void(std::size_t, Terms&)>& visit) const;

    std::vector<Entry> entries;
    std::vector<std::int64_t> lengths;  ///< Of each row, in terms.
};

}  // namespace vicinity::storage
