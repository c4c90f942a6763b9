// The text condition. A row scores the sum, over the wanted words, of weight * idf * tf / sqrt(the
// row's word count), where tf = 1 + ln(occurrences) and idf = ln(1 + N / n). A word is relaxed in
// steps (same stem, prefix, one typo), and a row takes the first step that it meets. n counts the
// rows that meet that step or an earlier one, so a rare misspelling in the data never outweighs the
// word itself.
#include <array>

#include "search/fuzzy/fuzzy_search.h"

namespace vicinity::search {
namespace {

constexpr std::size_t max_words = 32;

enum Step : std::uint8_t { same_stem, unfinished, typo, unmet };
/// Free choices, which rank a looser match below a closer one.
constexpr std::array<double, unmet> weights{1, 0.8, 0.6};
/// As results spell them: "slip" is the released name for a typo.
constexpr std::array<const char*, unmet> step_names{"stem", "unfinished", "slip"};

/// The longest postings lists, up to this many, are merged one by one, and the shorter ones are
/// sorted together. A free choice, which affects only speed.
constexpr std::size_t few_lists = 16;

struct Occurrence {
    Slot slot;
    std::uint32_t count;
    // The word's number in the index, or its index among an unindexed row's words.
    std::uint32_t word;
    Step step;
};

struct Wanted {
    Step step_for(std::string_view other, std::string_view other_stem) const {
        if (other_stem == stem) return same_stem;
        if (may_be_unfinished && other.starts_with(word)) return unfinished;
        return is_typo(word, other) ? typo : unmet;
    }

    std::string word;
    std::string stem;
    bool may_be_unfinished = false;
    std::vector<Occurrence> rows;  // One for each row that has it, by slot.
};

struct Scored {
    Slot slot;
    double score;
};

template <class Entry>
const Entry* find_slot(const std::vector<Entry>& entries, Slot slot) {
    const auto found = std::ranges::lower_bound(entries, slot, {}, &Entry::slot);
    return found != entries.end() && found->slot == slot ? &*found : nullptr;
}

class TextCondition final : public Condition {
public:
    TextCondition(const MatchRows& rows, std::vector<Wanted> words, Stemmer& stemmer,
                  Cancellation& cancellation)
        : rows_(rows), words_(std::move(words)) {
        for (Wanted& wanted : words_) {
            cancellation.check();
            std::vector<Occurrence> all =
                rows.base ? find_in_base(wanted, stemmer) : std::vector<Occurrence>();
            find_in_unindexed(wanted, all, cancellation);
            keep_best_of_each_row(wanted, all);
            add_scores(wanted);
        }
        double best = 0;
        for (auto& [slot, score] : scores_) {
            score /= std::sqrt(static_cast<double>(
                slot < rows.base_size ? rows.base->length(slot)
                                      : rows.unindexed[slot - rows.base_size].words.size()));
            best = std::max(best, score);
        }
        for (Scored& row : scores_) row.score /= best;
        left_ = scores_;
        std::ranges::make_heap(left_, {}, &Scored::score);
    }

    Estimate estimate(Slot slot) override {
        const Scored* found = find_slot(scores_, slot);
        return {found == nullptr ? 0 : found->score};
    }

    double frontier() const override { return left_.empty() ? 0 : left_.front().score; }

    void next(std::size_t count, std::vector<Slot>& slots) override {
        for (; count > 0 && !left_.empty(); --count, left_.pop_back()) {
            std::ranges::pop_heap(left_, {}, &Scored::score);
            slots.push_back(left_.back().slot);
        }
    }

    Value detail(Slot slot) override {
        std::vector<std::string> parts;
        for (const Wanted& wanted : words_) {
            const Occurrence* found = find_slot(wanted.rows, slot);
            if (found == nullptr) continue;
            const std::string_view own = spelling(*found);
            parts.push_back(own == wanted.word ? wanted.word
                                               : fmt::format("{} as {} ({})", wanted.word, own,
                                                             step_names[found->step]));
        }
        return parts.empty() ? Value() : join(parts, ", ");
    }

private:
    std::string_view spelling(const Occurrence& one) const {
        return one.slot < rows_.base_size
                   ? rows_.base->spelling(one.word)
                   : rows_.unindexed[one.slot - rows_.base_size].words[one.word].first;
    }

    std::vector<Occurrence> find_in_base(const Wanted& wanted, Stemmer& stemmer) const {
        const index::WordIndex& base = *rows_.base;
        const std::vector<std::uint32_t> alike = base.words_like(wanted.word, wanted.stem);
        std::vector<std::pair<std::uint32_t, Step>> words;
        for (const std::uint32_t word : alike) {
            const Step step =
                wanted.step_for(base.spelling(word), stemmer.stem(base.spelling(word)));
            if (step != unmet) words.emplace_back(word, step);
        }
        for (auto [word, end] = wanted.may_be_unfinished ? base.words_starting(wanted.word)
                                                         : std::pair(0U, 0U);
             word < end; ++word) {
            if (!std::ranges::binary_search(alike, word)) words.emplace_back(word, unfinished);
        }
        std::ranges::sort(words, {},
                          [&base](const auto& one) { return base.postings(one.first).size(); });
        std::vector<Occurrence> all;
        for (std::size_t left = words.size(); const auto& [word, step] : words) {
            if (left-- == few_lists) std::ranges::sort(all, {}, &Occurrence::slot);
            const auto known = std::ssize(all);
            for (const auto [slot, count] : base.postings(word)) {
                if (!rows_.is_dead(slot)) all.push_back({slot, count, word, step});
            }
            if (left < few_lists) {
                std::ranges::inplace_merge(all, all.begin() + known, {}, &Occurrence::slot);
            }
        }
        return all;
    }

    void find_in_unindexed(const Wanted& wanted, std::vector<Occurrence>& all,
                           Cancellation& cancellation) const {
        for (Slot slot = rows_.base_size; const UnindexedRow& row : rows_.unindexed) {
            cancellation.poll();
            for (std::uint32_t i = 0; i < row.words.size(); ++i) {
                if (const Step step = wanted.step_for(row.words[i].first, row.words[i].second);
                    step != unmet) {
                    all.push_back({slot, 1, i, step});
                }
            }
            ++slot;
        }
    }

    void keep_best_of_each_row(Wanted& wanted, const std::vector<Occurrence>& all) const {
        wanted.rows.reserve(all.size());
        for (const Occurrence& one : all) {
            if (wanted.rows.empty() || wanted.rows.back().slot != one.slot) {
                wanted.rows.push_back(one);
                continue;
            }
            Occurrence& kept = wanted.rows.back();
            if (one.step < kept.step) {
                kept = one;
            } else if (one.step == kept.step) {
                kept.count += one.count;
                if (spelling(kept) != wanted.word &&
                    (spelling(one) == wanted.word || spelling(one) < spelling(kept))) {
                    kept.word = one.word;
                }
            }
        }
    }

    void add_scores(const Wanted& wanted) {
        std::array<double, unmet> worth{};
        for (const Occurrence& one : wanted.rows) ++worth[one.step];
        for (std::size_t step = 0, meeting = 0; step < unmet; ++step) {
            meeting += static_cast<std::size_t>(worth[step]);
            worth[step] = meeting == 0
                              ? 0
                              : weights[step] * std::log(1 + static_cast<double>(rows_.count()) /
                                                                 static_cast<double>(meeting));
        }
        std::vector<Scored> sums;
        sums.reserve(scores_.size() + wanted.rows.size());
        auto earlier = scores_.begin();
        for (const Occurrence& one : wanted.rows) {
            while (earlier != scores_.end() && earlier->slot < one.slot) sums.push_back(*earlier++);
            const double before =
                earlier != scores_.end() && earlier->slot == one.slot ? earlier++->score : 0;
            sums.push_back({one.slot, before + worth[one.step] *
                                                   (one.count == 1 ? 1 : 1 + std::log(one.count))});
        }
        sums.insert(sums.end(), earlier, scores_.end());
        scores_ = std::move(sums);
    }

    const MatchRows& rows_;
    std::vector<Wanted> words_;
    std::vector<Scored> scores_;  // Ascending, and only those above 0.
    std::vector<Scored> left_;    // A heap.
};

}  // namespace

std::unique_ptr<Condition> match_text(const MatchRows& rows, std::string_view text,
                                      WordSplitter& splitter, Stemmer& stemmer,
                                      Cancellation& cancellation) {
    std::vector<Wanted> words;
    for (const std::string_view word : splitter.split(text)) {
        if (!word.empty()) words.push_back({std::string(word), stemmer.stem(word)});
        if (words.size() > max_words) {
            throw Error(ErrorCode::too_large, "FOR takes at most {} words", max_words);
        }
    }
    if (words.empty()) return nullptr;
    words.back().may_be_unfinished = !is_space(text.back());
    return std::make_unique<TextCondition>(rows, std::move(words), stemmer, cancellation);
}

}  // namespace vicinity::search
