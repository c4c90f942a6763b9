#include "index/table/word_index.h"

#include "index/common/validate.h"
#include "storage/format/codec.h"

namespace vicinity::index {
namespace {

using Posting = WordIndex::Posting;

std::uint8_t& length_in(Posting& posting, Field field) {
    switch (field) {
        case Field::name:
        case Field::other_name: return posting.name_length;
        case Field::kind: return posting.kind_length;
        case Field::street:
        case Field::house_number: return posting.address_length;
        case Field::other: break;
    }
    return posting.other_length;
}

/// Numbers the words in byte order, in which it returns them. Those that complete a prefix then lie
/// close together in every array.
std::vector<std::string_view> sort_words(const Vocabulary& vocabulary, Lists<TextToken>& tokens) {
    std::vector<std::pair<std::string_view, WordNumber>> sorted;
    sorted.reserve(vocabulary.words().size());
    for (WordNumber number = 0; const std::string& word : vocabulary.words()) {
        sorted.emplace_back(word, number++);
    }
    std::ranges::sort(sorted);
    std::vector<std::string_view> words(sorted.size());
    std::vector<WordNumber> renumbered(sorted.size());
    for (WordNumber number = 0; number < sorted.size(); ++number) {
        words[number] = sorted[number].first;
        renumbered[sorted[number].second] = number;
    }
    for (TextToken& token : tokens.elements) {
        if (token < heading_flag) token = renumbered[token];
    }
    return words;
}

Lists<Posting> postings_of(const Lists<TextToken>& tokens, std::size_t word_count,
                           Cancellation& cancellation) {
    std::vector<Posting> of_row(word_count);
    std::vector<WordNumber> row_words;
    return Lists<Posting>::build(word_count, [&](const auto& add) {
        constexpr Slot no_row = ~Slot{0};
        std::ranges::fill(of_row, Posting{no_row});
        for (Slot slot = 0; slot < tokens.size(); ++slot) {
            cancellation.poll();
            row_words.clear();
            for_each_item(tokens[slot], [&](TextItem item) {
                const auto length =
                    static_cast<std::uint8_t>(std::min<std::size_t>(item.words.size(), 255));
                for (const WordNumber word : item.words) {
                    if (of_row[word].slot != slot) {
                        of_row[word] = {slot};
                        row_words.push_back(word);
                    }
                    std::uint8_t& shortest = length_in(of_row[word], item.field);
                    if (shortest == 0 || length < shortest) shortest = length;
                }
            });
            for (const WordNumber word : row_words) add(word, of_row[word]);
        }
    });
}

void add_joins(const Lists<TextToken>& tokens, const Lexicon& lexicon, storage::Arrays& arrays,
               Cancellation& cancellation) {
    HashedKeys::Builder joins;
    const auto spelling = [&lexicon](WordNumber word, std::size_t n) {
        return lexicon.spelling(word, n);
    };
    for (Slot slot = 0; slot < tokens.size(); ++slot) {
        cancellation.poll();
        for_each_item(tokens[slot], [&](TextItem item) {
            for_each_join(item.words, spelling,
                          [&](std::string_view text, auto... /*run*/) { joins.add(text, slot); });
        });
    }
    std::move(joins).finish(arrays);
}

}  // namespace

void WordIndex::Builder::add(RowId id, const Row& values) {
    ids_.push_back(id);
    analyzer_.add_tokens(values, vocabulary_, tokens_.elements);
    tokens_.end_list();
}

storage::Arrays WordIndex::Builder::finish(std::vector<storage::RowRange> stale,
                                           Cancellation& cancellation) && {
    const std::vector<std::string_view> words = sort_words(vocabulary_, tokens_);
    const storage::Arrays of_lexicon = Lexicon::build(words, cancellation);
    Lexicon lexicon;
    storage::Arrays::Reader reader(of_lexicon);
    lexicon.read(reader);

    storage::Arrays arrays;
    arrays.add(std::vector{storage::checksum_of(
        {reinterpret_cast<const char*>(ids_.data()), ids_.size() * sizeof(RowId)})});
    arrays.add(std::move(stale));
    arrays.add(std::move(ids_));
    arrays.append(of_lexicon);
    CsrArray<Posting>::add(arrays, postings_of(tokens_, words.size(), cancellation));
    add_joins(tokens_, lexicon, arrays, cancellation);
    CsrArray<TextToken>::add(arrays, std::move(tokens_));
    add_revision(arrays, word_rules_revision);
    return arrays;
}

WordIndex::WordIndex(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(numbering_);
    reader.read(stale_);
    reader.read(ids_);
    lexicon_.read(reader);
    read_csr_array(reader, postings_);
    joins_.read(reader);
    read_csr_array(reader, tokens_);
    require_revision(reader, word_rules_revision);
    require_valid(numbering_.size() == 1 && tokens_.size() == ids_.size() &&
                  postings_.size() == lexicon_.size());
}

}  // namespace vicinity::index
