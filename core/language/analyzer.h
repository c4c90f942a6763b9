// Turns text into the words of fuzzy search, and rows into sequences of numbered words.
#pragma once

#include <map>
#include <span>
#include <unordered_map>

#include "core/language/fields.h"
#include "core/language/words.h"

namespace vicinity {

/// A word's number in a Vocabulary.
using WordNumber = std::uint32_t;

/// A row's text is a sequence of tokens. Each item (one name, one kind, one value of a list) is a
/// heading that gives its field, followed by its words' numbers.
using TextToken = std::uint32_t;

inline constexpr TextToken heading_flag = TextToken{1} << 31;

struct TextItem {
    Field field;
    std::span<const WordNumber> words;  ///< Not empty.
};

void for_each_item(std::span<const TextToken> tokens, const auto& visit) {
    for (std::size_t start = 0, end = 1; start < tokens.size(); start = end++) {
        while (end < tokens.size() && tokens[end] < heading_flag) ++end;
        visit(TextItem{static_cast<Field>(tokens[start] - heading_flag),
                       tokens.subspan(start + 1, end - start - 1)});
    }
}

/// Numbers distinct words in the order in which they come.
class Vocabulary {
public:
    explicit Vocabulary(WordNumber first = 0) : first_(first) {}

    WordNumber add(const std::string& word);

    /// By number, from the first.
    const std::vector<std::string>& words() const { return words_; }

private:
    WordNumber first_;
    std::vector<std::string> words_;
    std::unordered_map<std::string, WordNumber> numbers_;
};

/// Its words differ from a keyword's. They keep their umlauts; `&` is a word; initials lose their
/// dots, and any other dot between letters divides; and a run of kana is one word. Not thread-safe.
class Analyzer {
public:
    /// For text that belongs to no row.
    Analyzer() = default;
    explicit Analyzer(SearchedColumns searched);

    std::vector<std::string> words_of(std::string_view text);

    /// Appends the tokens of a row's searched columns.
    void add_tokens(const Row& values, Vocabulary& vocabulary, std::vector<TextToken>& tokens);

private:
    /// Fills `words_`, with an empty word between two items. A comma ends an item only if
    /// `is_a_list`.
    void analyze(std::string_view text, bool is_a_list);

    std::optional<Field> field_for(std::string_view key);
    void add_dotted(std::string_view word);
    void add_items(Field field, std::string_view text, Vocabulary& vocabulary,
                   std::vector<TextToken>& tokens);

    SearchedColumns searched_;
    std::map<std::string, std::optional<Field>, std::less<>> fields_;  // Of the keys seen so far.
    WordSplitter splitter_{WordSplitter::Umlauts::keep};
    std::vector<std::string> words_;
};

}  // namespace vicinity
