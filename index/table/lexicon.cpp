#include "index/table/lexicon.h"

#include "core/language/compounds.h"
#include "core/language/spelling.h"
#include "core/language/variants.h"
#include "index/common/validate.h"

namespace vicinity::index {

storage::Arrays Lexicon::build(std::span<const std::string_view> words,
                               Cancellation& cancellation) {
    std::vector<std::string> spellings;
    std::vector<std::uint32_t> first_spellings{0};
    std::vector<Entry> sorted;
    HashedKeys::Builder near;
    HashedKeys::Builder parts;
    Stemmer stemmer;
    for (WordNumber word = 0; word < words.size(); ++word) {
        cancellation.poll();
        for (std::string& spelling : spellings_of(words[word])) {
            near.add(stemmer.stem(spelling), word);
            for (const std::string& key : typo_keys(spelling)) near.add(key, word);
            for (const std::string_view key : compound_keys(spelling)) parts.add(key, word);
            sorted.push_back({checked_count(spellings.size()), word});
            spellings.push_back(std::move(spelling));
        }
        first_spellings.push_back(checked_count(spellings.size()));
    }
    std::ranges::stable_sort(sorted, {}, [&spellings](Entry entry) {
        return std::string_view(spellings[entry.spelling]);
    });
    storage::Arrays arrays;
    Texts::build(arrays, words);
    Texts::build(arrays, spellings);
    arrays.add(std::move(first_spellings));
    arrays.add(std::move(sorted));
    std::move(near).finish(arrays);
    std::move(parts).finish(arrays);
    return arrays;
}

void Lexicon::read(storage::Arrays::Reader& reader) {
    read_csr_array(reader, words_);
    read_csr_array(reader, spellings_);
    reader.read(first_spellings_);
    reader.read(sorted_);
    near_.read(reader);
    parts_.read(reader);
    require_valid(first_spellings_.size() == words_.size() + 1 &&
                  first_spellings_.back() == spellings_.size() &&
                  sorted_.size() == spellings_.size());
}

void Lexicon::find_equal(std::string_view text, std::vector<WordNumber>& found) const {
    const auto spelling_of = [this](Entry entry) { return spellings_.text(entry.spelling); };
    for (const Entry entry : std::ranges::equal_range(sorted_, text, {}, spelling_of)) {
        found.push_back(entry.word);
    }
}

void Lexicon::find_starting(std::string_view prefix, std::vector<WordNumber>& found) const {
    const auto start_of = [&](Entry entry) {
        return spellings_.text(entry.spelling).substr(0, prefix.size());
    };
    for (const Entry entry : std::ranges::equal_range(sorted_, prefix, {}, start_of)) {
        found.push_back(entry.word);
    }
}

void Lexicon::find_alike(std::string_view text, std::string_view stem,
                         std::vector<WordNumber>& found) const {
    const auto append = [&found](const std::vector<WordNumber>& more) {
        found.insert(found.end(), more.begin(), more.end());
    };
    append(near_.find(stem));
    for (const std::string& key : typo_keys(text)) append(near_.find(key));
    append(parts_.find(part_key(text)));
}

}  // namespace vicinity::index
