// This reads the dictionary of the table's spatial index, so that a mistyped keyword never costs
// the build of a word index.
#include "search/fuzzy/near_keyword.h"

#include <set>

#include "core/base/text.h"
#include "core/language/apostrophes.h"
#include "core/language/spelling.h"

namespace vicinity::search {
namespace {

/// Free choices, which bound the work for one keyword.
constexpr std::size_t max_changed_words = 6;
constexpr std::size_t max_changed_bytes = 64;

/// The likelier come first.
enum class Change : std::uint8_t { spelling, stem, typo };

/// The word with each "ae", "oe" and "ue" as a folded umlaut.
std::string with_umlauts_folded(std::string_view word) {
    std::string folded;
    for (char previous = ' '; const char letter : word) {
        const bool ends_digraph =
            letter == 'e' && std::string_view("aou").find(previous) != std::string_view::npos;
        if (!ends_digraph) folded += letter;
        previous = letter;
    }
    return folded;
}

class NearKeywords {
public:
    NearKeywords(const index::TableSnapshot& table, const Keyword& keyword, WordSplitter& splitter)
        : table_(table), splitter_(splitter) {
        if (keyword.pattern.heading) key_ = keyword.pattern.heading->substr(1) + "=";
        for (const auto& word : keyword.pattern.words) words_.push_back(word.term);
    }

    std::optional<std::string> find() && {
        if (words_.size() > max_changed_words) return std::nullopt;
        for (std::size_t i = 0; i < words_.size(); ++i) {
            if (words_[i].size() > max_changed_bytes) return std::nullopt;
            respell(i);
            rejoin(i);
        }
        return best_ ? std::optional(std::get<std::string>(*best_)) : std::nullopt;
    }

private:
    /// The table's words that share the word's first letter, or all of it but its start.
    std::set<std::string> neighbours_of(const std::string& word) const {
        std::set<std::string> found;
        const std::size_t first = std::max<std::size_t>(utf8_length(word), 1);
        table_.base().keywords().for_each_word(word.substr(0, first),
                                               [&](std::string_view other, auto /*slots*/) {
                                                   if (change_to(word, other)) found.emplace(other);
                                               });
        const std::string rest = word.substr(first);
        const std::size_t second = rest.empty() ? 0 : utf8_length(rest);
        found.insert({rest, rest.substr(0, second) + word.substr(0, first) + rest.substr(second)});
        for (char letter = 'a'; letter <= 'z'; ++letter)
            found.insert({letter + rest, letter + word});
        for (index::Slot slot = table_.base().size(); slot < table_.slot_count(); ++slot) {
            for (std::string& term : table_.terms(slot)) {
                if (!is_heading(term) && !is_incidental(term) && change_to(word, term)) {
                    found.insert(std::move(term));
                }
            }
        }
        return found;
    }

    std::optional<Change> change_to(std::string_view word, std::string_view other) const {
        if (has_apostrophe(other)) return change_to(word, without_apostrophes(other));
        if (word == other || has_digit(word) || has_digit(other)) return std::nullopt;
        if (other == folded_ ||
            (other.size() > word.size() && with_umlauts_folded(other) == word)) {
            return Change::spelling;
        }
        if (stemmer_.has_stem(other, stem_)) return Change::stem;
        return is_typo(word, other) ? std::optional(Change::typo) : std::nullopt;
    }

    void respell(std::size_t i) {
        const std::string word = without_apostrophes(words_[i]);
        stem_ = stemmer_.stem(word);
        folded_ = with_umlauts_folded(word);
        for (const std::string& other : neighbours_of(word)) {
            if (const auto change = change_to(word, other))
                consider(*change, replaced(i, 1, other));
        }
    }

    void rejoin(std::size_t i) {
        const std::string& word = words_[i];
        if (has_digit(word)) return;
        if (i + 1 < words_.size()) consider(Change::spelling, replaced(i, 2, word + words_[i + 1]));
        for (std::size_t at = 1; at < word.size(); ++at) {
            if (utf8_length(word.substr(at)) == 0) continue;
            consider(Change::spelling, replaced(i, 1, word.substr(0, at) + " " + word.substr(at)));
        }
    }

    /// The keyword with `text` in place of `count` of its words.
    std::string replaced(std::size_t first, std::size_t count, const std::string& text) const {
        std::vector<std::string> words = words_;
        const auto start = words.begin() + static_cast<std::ptrdiff_t>(first);
        *start = text;
        words.erase(start + 1, start + static_cast<std::ptrdiff_t>(count));
        return key_ + join(words, " ");
    }

    void consider(Change change, std::string text) {
        const auto rows = static_cast<std::int64_t>(table_.count(Keyword::parse(text, splitter_)));
        Ranked ranked{change, -rows, std::move(text)};
        if (rows > 0 && (!best_ || ranked < *best_)) best_ = std::move(ranked);
    }

    using Ranked = std::tuple<Change, std::int64_t, std::string>;  // The least is the best.

    const index::TableSnapshot& table_;
    WordSplitter& splitter_;
    mutable Stemmer stemmer_;
    std::string key_;
    std::vector<std::string> words_;
    std::string stem_;    // Of the word that is being respelt.
    std::string folded_;  // Likewise.
    std::optional<Ranked> best_;
};

}  // namespace

std::optional<std::string> near_keyword(const index::TableSnapshot& table, const Keyword& keyword,
                                        WordSplitter& splitter) {
    return NearKeywords(table, keyword, splitter).find();
}

}  // namespace vicinity::search
