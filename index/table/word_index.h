#pragma once

#include <unordered_map>

#include "core/base/cancellation.h"
#include "core/language/keyword.h"
#include "core/language/spelling.h"
#include "index/common/csr_array.h"
#include "index/common/slot_set.h"
#include "storage/format/row_range.h"

namespace vicinity::index {

/// What FIND MATCHES knows of a table's words. It has every row, with a geometry or not, and its
/// slots are in order of id. Immutable, and shared by all threads.
class WordIndex {
public:
    struct Posting {
        static constexpr std::size_t stored_size = 8;

        Slot slot;
        std::uint32_t count;
    };

    class Builder {
    public:
        /// Ids must ascend.
        void add(RowId id, const Terms& terms);
        storage::Arrays finish(std::vector<storage::RowRange> stale, Cancellation& cancellation) &&;

    private:
        std::vector<RowId> ids_;
        std::vector<std::uint32_t> lengths_;
        std::unordered_map<std::string, std::vector<Posting>> postings_;
    };

    explicit WordIndex(storage::Arrays arrays);

    std::span<const RowId> ids() const { return ids_; }

    /// The same for two indexes that give the same rows the same slots.
    std::uint64_t numbering() const { return numbering_.front(); }

    /// The ids that were written between its base's journal position and its own build. It leaves
    /// those rows out.
    std::span<const storage::RowRange> stale() const { return stale_; }

    /// The number of words in the row.
    std::uint32_t length(Slot slot) const { return lengths_[slot]; }

    // Words are numbered in byte order.
    std::string_view spelling(std::uint32_t word) const { return spellings_.text(word); }
    std::span<const Posting> postings(std::uint32_t word) const { return postings_[word]; }

    /// The half-open range of the words that start with the prefix.
    std::pair<std::uint32_t, std::uint32_t> words_starting(std::string_view prefix) const;

    /// Every word that has this stem or is one typo from this word, and a few others, ascending.
    std::vector<std::uint32_t> words_like(std::string_view word, std::string_view stem) const;

private:
    storage::Arrays arrays_;
    std::span<const std::uint64_t> numbering_;
    std::span<const storage::RowRange> stale_;
    std::span<const RowId> ids_;
    std::span<const std::uint32_t> lengths_;
    Texts spellings_;
    CsrArray<Posting> postings_;
    // Sorted. The upper 32 bits are the hash of a stem or a typo key, and the lower a word's
    // number.
    std::span<const std::uint64_t> keys_;
};

}  // namespace vicinity::index
