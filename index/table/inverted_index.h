#pragma once

#include <functional>
#include <memory>
#include <unordered_map>

#include "core/containers/lru_cache.h"
#include "core/language/keyword.h"
#include "index/common/csr_array.h"
#include "index/common/slot_set.h"

namespace vicinity::index {

/// For each word, its postings: the slots that hold it. For each slot, its terms in order, against
/// which phrases and whole items are checked. core/language/keyword.h defines terms, items and
/// headings. Immutable, and shared by all threads.
class InvertedIndex {
public:
    class Builder {
    public:
        void add_row(const Terms& terms);

        /// `order` lists the rows, as numbered by `add_row`, slot by slot.
        void finish(std::span<const std::uint32_t> order, storage::Arrays& arrays) &&;

    private:
        std::unordered_map<std::string, std::uint32_t> numbers_;
        std::vector<std::uint32_t> terms_;
        std::vector<std::size_t> row_starts_{0};
    };

    void read(storage::Arrays::Reader& reader);

    /// The set is valid while this index lives.
    std::shared_ptr<const SlotSet> find(const Keyword& keyword) const;

    /// Calls `visit` with each word that starts with the prefix, in byte order, and the slots that
    /// hold it.
    void for_each_word(
        std::string_view prefix,
        const std::function<void(std::string_view, std::span<const Slot>)>& visit) const;

    Terms terms(Slot slot) const;

private:
    /// Each of its words has the numbers of all the terms that it matches.
    using NumberedPattern = Pattern<std::uint32_t, std::vector<std::uint32_t>>;

    std::string_view spelling(std::uint32_t term) const;
    std::optional<std::uint32_t> number_of(std::string_view term) const;
    std::vector<std::uint32_t> terms_matching(std::string_view word, bool takes_incidental) const;
    std::optional<NumberedPattern> translate(const Pattern<std::string>& pattern) const;
    std::shared_ptr<const SlotSet> resolve(const Keyword& keyword) const;

    Texts spellings_;  // In byte order, which puts the headings and the incidental words first.
    CsrArray<Slot> postings_;
    CsrArray<std::uint32_t> row_terms_;
    Texts forms_;  // The typed forms of the words that have an apostrophe, in byte order.
    std::span<const std::uint32_t> form_terms_;  // The word that each is a form of.
    std::uint32_t heading_count_ = 0;
    std::uint32_t first_word_ = 0;  // The first term that is no heading and not incidental.
    mutable LruCache<SlotSet> resolved_{std::size_t{64} << 20};
};

}  // namespace vicinity::index
