#include "search/fuzzy/suggestions.h"

#include <map>

#include "core/base/text.h"

namespace vicinity::search {
namespace {

using index::Slot;
using Words = std::span<const std::string>;

/// About how many rows of the base are read. A free choice, which trades time for rare phrases.
constexpr std::size_t rows_sampled = 2000;
constexpr std::size_t max_tag_value_words = 3;

class Candidates {
public:
    Candidates(const index::TableSnapshot& table, const Keyword& typed, std::size_t wanted)
        : table_(table), heading_(typed.pattern.heading), wanted_(wanted) {
        for (const auto& word : typed.pattern.words) words_.push_back(word.term);
        if (words_.empty()) words_.emplace_back();
    }

    /// Likeliest first.
    std::vector<std::string> find() {
        for (const Slot slot : sample()) add_items_of(table_.terms(slot), table_.in_delta(slot));
        std::vector<std::pair<std::string, std::size_t>> ranked(seen_.begin(), seen_.end());
        std::ranges::stable_sort(ranked, std::greater(),
                                 [](const auto& one) { return one.second; });
        ranked.resize(std::min(ranked.size(), wanted_));
        for (auto& [keyword, count] : ranked) found_.push_back(std::move(keyword));
        return std::move(found_);
    }

private:
    bool is_one_word() const { return !heading_ && words_.size() == 1; }

    /// Some of the rows that hold the first word, or a completion of it, and all of the delta.
    std::vector<Slot> sample() {
        std::vector<std::pair<std::string_view, std::span<const Slot>>> lists;
        table_.base().keywords().for_each_word(
            words_.front(), [&](std::string_view word, std::span<const Slot> slots) {
                const auto is_dead = [this](Slot slot) { return table_.is_dead(slot); };
                if ((words_.size() == 1 || word == words_.front()) &&
                    !std::ranges::all_of(slots, is_dead)) {
                    lists.emplace_back(word, slots);
                }
            });
        const std::size_t kept = std::min(lists.size(), heading_ ? 20 * wanted_ : wanted_);
        std::ranges::partial_sort(lists, lists.begin() + static_cast<std::ptrdiff_t>(kept),
                                  std::greater(),
                                  [](const auto& list) { return list.second.size(); });
        lists.resize(kept);
        std::vector<Slot> slots;
        for (const auto& [word, postings] : lists) {
            if (is_one_word()) found_.emplace_back(word);
            const std::size_t step = postings.size() * kept / rows_sampled + 1;
            for (std::size_t i = 0; i < postings.size(); i += step) slots.push_back(postings[i]);
        }
        for (Slot slot = table_.base().size(); slot < table_.slot_count(); ++slot) {
            slots.push_back(slot);
        }
        std::ranges::sort(slots);
        slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
        return slots;
    }

    bool starts_as_typed(Words item) const {
        const std::size_t last = words_.size() - 1;
        return item.size() > last &&
               std::ranges::equal(item.first(last), Words(words_).first(last)) &&
               item[last].starts_with(words_.back());
    }

    void add_items_of(const Terms& terms, bool is_in_delta) {
        for (auto heading = terms.begin(); heading != terms.end();) {
            const auto end = std::find_if(heading + 1, terms.end(), is_heading);
            const Words item(heading + 1, end);
            const std::string key = heading->substr(1);
            if (!item.empty() && is_incidental(item.front())) {
                heading = end;
                continue;
            }
            // Suggest key=value only for short values, and not for a name or a category path, whose
            // single words serve as well.
            const bool is_informative = item.size() <= max_tag_value_words &&
                                        !words_.back().empty() && !is_one_of(key, "name category");
            if ((heading_ ? *heading == heading_ : is_informative) && starts_as_typed(item)) {
                ++seen_[(key.empty() ? "" : key + "=") + join(item, " ")];
            }
            for (std::size_t i = 0; !heading_ && (is_in_delta || !is_one_word()) && i < item.size();
                 ++i) {
                if (starts_as_typed(item.subspan(i))) {
                    ++seen_[join(item.subspan(i, words_.size()), " ")];
                }
            }
            heading = end;
        }
    }

    const index::TableSnapshot& table_;
    std::optional<std::string> heading_;
    std::vector<std::string> words_;  // The last is unfinished.
    std::size_t wanted_;
    std::vector<std::string> found_;
    std::map<std::string, std::size_t> seen_;
};

}  // namespace

std::vector<Suggestion> suggest(const index::TableSnapshot& table, std::string_view typed,
                                std::size_t limit, WordSplitter& splitter) {
    std::vector<Suggestion> suggestions;
    for (std::string& text : Candidates(table, Keyword::parse(typed, splitter), limit).find()) {
        if (std::ranges::count(suggestions, text, &Suggestion::keyword) > 0) continue;
        const std::size_t rows = table.count(Keyword::parse(text, splitter));
        if (rows > 0) suggestions.push_back({std::move(text), rows});
    }
    std::ranges::sort(suggestions, [](const Suggestion& a, const Suggestion& b) {
        return std::tuple(b.rows, a.keyword.size(), a.keyword) <
               std::tuple(a.rows, b.keyword.size(), b.keyword);
    });
    suggestions.resize(std::min(suggestions.size(), limit));
    return suggestions;
}

}  // namespace vicinity::search
