#include "index/table/word_index.h"

#include <ranges>

#include "index/common/validate.h"
#include "storage/format/codec.h"

namespace vicinity::index {
namespace {

/// The hashes of the word's stem and of its typo keys, each in the upper 32 bits.
std::vector<std::uint64_t> hashes_of(std::string_view word, std::string_view stem) {
    std::vector<std::uint64_t> hashes{storage::checksum_of(stem) << 32};
    for (const std::string& key : typo_keys(word)) {
        hashes.push_back(storage::checksum_of(key) << 32);
    }
    return hashes;
}

template <class Number>
void sort_unique(std::vector<Number>& numbers) {
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
}

}  // namespace

void WordIndex::Builder::add(RowId id, const Terms& terms) {
    const Slot slot = checked_count(ids_.size());
    ids_.push_back(id);
    lengths_.push_back(0);
    for (const std::string& term : terms) {
        if (is_heading(term) || is_incidental(term)) continue;
        std::vector<Posting>& list = postings_[term];
        if (list.empty() || list.back().slot != slot) list.push_back({slot, 0});
        ++list.back().count;
        ++lengths_.back();
    }
}

storage::Arrays WordIndex::Builder::finish(std::vector<storage::RowRange> stale,
                                           Cancellation& cancellation) && {
    std::vector<std::pair<std::string_view, const std::vector<Posting>*>> words;
    words.reserve(postings_.size());
    for (const auto& [word, list] : postings_) words.emplace_back(word, &list);
    std::ranges::sort(words);
    storage::Arrays arrays;
    arrays.add(std::vector{storage::checksum_of(
        {reinterpret_cast<const char*>(ids_.data()), ids_.size() * sizeof(RowId)})});
    arrays.add(std::move(stale));
    arrays.add(std::move(ids_));
    arrays.add(std::move(lengths_));
    Texts::build(arrays, std::views::keys(words));
    CsrArray<Posting>::build(arrays, words.size(), [&](const auto& add) {
        for (std::size_t word = 0; word < words.size(); ++word) {
            for (const Posting posting : *words[word].second) add(word, posting);
        }
    });
    Stemmer stemmer;
    std::vector<std::uint64_t> keys;
    for (std::size_t word = 0; word < words.size(); ++word) {
        cancellation.poll();
        for (const std::uint64_t hash :
             hashes_of(words[word].first, stemmer.stem(words[word].first))) {
            keys.push_back(hash | word);
        }
    }
    sort_unique(keys);
    arrays.add(std::move(keys));
    add_revision(arrays, word_rules_revision);
    return arrays;
}

WordIndex::WordIndex(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(numbering_);
    reader.read(stale_);
    reader.read(ids_);
    reader.read(lengths_);
    read_csr_array(reader, spellings_);
    read_csr_array(reader, postings_);
    reader.read(keys_);
    require_revision(reader, word_rules_revision);
    require_valid(numbering_.size() == 1 && lengths_.size() == ids_.size() &&
                  postings_.size() == spellings_.size());
}

std::pair<std::uint32_t, std::uint32_t> WordIndex::words_starting(std::string_view prefix) const {
    const auto all = std::views::iota(0U, checked_count(spellings_.size()));
    const auto found = std::ranges::equal_range(all, prefix, {}, [&](std::uint32_t word) {
        return spelling(word).substr(0, prefix.size());
    });
    return {found.begin() - all.begin(), found.end() - all.begin()};
}

std::vector<std::uint32_t> WordIndex::words_like(std::string_view word,
                                                 std::string_view stem) const {
    std::vector<std::uint32_t> words;
    for (const std::uint64_t hash : hashes_of(word, stem)) {
        for (auto key = std::ranges::lower_bound(keys_, hash);
             key != keys_.end() && *key >> 32 == hash >> 32; ++key) {
            words.push_back(static_cast<std::uint32_t>(*key));
        }
    }
    sort_unique(words);
    return words;
}

}  // namespace vicinity::index
