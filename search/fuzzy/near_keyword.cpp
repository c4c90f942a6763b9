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
constexpr std::size_t min_completed_bytes = 4;

/// The likelier come first.
enum class Change : std::uint8_t { spelling, stem, typo, unfinished };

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

class TypedWord {
public:
    explicit TypedWord(std::string text)
        : text_(std::move(text)),
          folded_(with_umlauts_folded(text_)),
          stem_(stemmer_.stem(text_)) {}

    const std::string& text() const { return text_; }

    /// Nothing if the other word is the same, or is not near.
    std::optional<Change> change_to(std::string_view term) {
        const std::string other = without_apostrophes(term);
        if (text_ == other || has_digit(text_) || has_digit(other)) return std::nullopt;
        if (other == folded_ ||
            (other.size() > text_.size() && with_umlauts_folded(other) == text_)) {
            return Change::spelling;
        }
        if (stemmer_.has_stem(other, stem_)) return Change::stem;
        if (is_typo(text_, other)) return Change::typo;
        if (text_.size() >= min_completed_bytes && other.starts_with(text_))
            return Change::unfinished;
        return std::nullopt;
    }

private:
    Stemmer stemmer_;
    std::string text_;
    std::string folded_;
    std::string stem_;
};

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
    /// The near words of the table that have the same first letter, and guesses at those that do
    /// not.
    std::set<std::string> neighbours_of(TypedWord& typed) const {
        const std::string& word = typed.text();
        std::set<std::string> found;
        const std::size_t first = std::max<std::size_t>(utf8_length(word), 1);
        table_.base().keywords().for_each_word(word.substr(0, first),
                                               [&](std::string_view other, auto /*slots*/) {
                                                   if (typed.change_to(other)) found.emplace(other);
                                               });
        const std::string rest = word.substr(first);
        const std::size_t second = rest.empty() ? 0 : utf8_length(rest);
        found.insert({rest, rest.substr(0, second) + word.substr(0, first) + rest.substr(second)});
        for (char letter = 'a'; letter <= 'z'; ++letter)
            found.insert({letter + rest, letter + word});
        for (index::Slot slot = table_.base().size(); slot < table_.slot_count(); ++slot) {
            for (std::string& term : table_.terms(slot)) {
                if (!is_heading(term) && !is_incidental(term) && typed.change_to(term)) {
                    found.insert(std::move(term));
                }
            }
        }
        return found;
    }

    void respell(std::size_t i) {
        TypedWord word(without_apostrophes(words_[i]));
        for (const std::string& other : neighbours_of(word)) {
            if (const auto change = word.change_to(other)) consider(*change, replaced(i, 1, other));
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
    std::string key_;
    std::vector<std::string> words_;
    std::optional<Ranked> best_;
};

}  // namespace

std::optional<std::string> near_keyword(const index::TableSnapshot& table, const Keyword& keyword,
                                        WordSplitter& splitter) {
    return NearKeywords(table, keyword, splitter).find();
}

}  // namespace vicinity::search
