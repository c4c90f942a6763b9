// The text condition. A row that matches m > 0 of the query's words earns
//
//   m + quality_share * ((1 - prominence_share) * strength + prominence_share * prominence)
//
// points, where `strength` is the mean of the words' strengths (text_scorer.h), weighted by BM25's
// idf. Its score is its points over the best row's. The condition's weight makes all the other
// conditions together worth the 1 - quality_share that is left of one word. So whatever else is
// asked, a row that matches more words ranks higher.
//
// The postings give each row that may match an upper bound on its points. Its words are read, for
// the exact points, only when it is asked about or that bound is the highest left.
#include <bit>

#include "core/base/assert.h"
#include "search/fuzzy/fuzzy_search.h"
#include "search/fuzzy/text_scorer.h"

namespace vicinity::search {
namespace {

// Free choices. With these, nearness can lift a well-known completion above an obscure whole name
// that is far away, but hardly a typo above a well-known name.
constexpr double quality_share = 2.0 / 3;
constexpr double prominence_share = 1.0 / 8;

/// As results spell them: "slip" is the released name for a typo.
constexpr std::array<const char*, 7> step_names{"",           "spelling", "spacing", "stem",
                                                "unfinished", "compound", "slip"};

class TextCondition final : public Condition {
public:
    TextCondition(const MatchRows& rows, QueryText query, const Prominence* prominence,
                  Stemmer& stemmer, SearchContext context)
        : rows_(rows),
          query_(std::move(query)),
          prominence_(prominence),
          cancellation_(context.cancellation),
          links_(link_words(query_, rows, stemmer, context.cancellation)),
          scorer_(query_, rows, links_),
          candidate_of_(context.workspace.text_candidates) {
        candidate_of_.reset(rows.slot_count());
        const std::vector<std::size_t> unindexed_counts = add_unindexed();
        for (std::size_t word = 0; word < query_.words.size(); ++word) {
            add_word(word, unindexed_counts[word]);
        }
        rank_candidates();
    }

    double weight(std::size_t other_count) const override {
        return best_ / (1 - quality_share) *
               static_cast<double>(std::max<std::size_t>(other_count, 1));
    }

    Estimate estimate(Slot slot) override {
        return {candidate_of_.contains(slot) ? resolve(candidates_[candidate_of_[slot]]) / best_
                                             : 0};
    }

    double frontier() const override { return left_.empty() ? 0 : left_.front().points / best_; }

    void next(std::size_t count, std::vector<Slot>& slots) override {
        for (; count > 0 && !left_.empty(); --count) {
            slots.push_back(candidates_[pop().candidate].slot);
            settle();
        }
    }

    Value detail(Slot slot) override {
        if (!candidate_of_.contains(slot)) return {};
        std::vector<std::string> parts;
        const auto matches = scorer_.match(slot, candidates_[candidate_of_[slot]].may_join);
        for (std::size_t i = 0; i < matches.size(); ++i) {
            if (!matches[i].words.empty() && matches[i].count > 0)
                parts.push_back(describe(i, matches[i]));
        }
        return parts.empty() ? Value() : join(parts, ", ");
    }

private:
    /// A row that may match. It `may_join` if it is unindexed, or if one of the query's words may
    /// be a run of its words. The postings know nothing of that, so it is scored exactly at the
    /// start.
    struct Candidate {
        Slot slot;
        bool may_join = false;
        bool is_exact = false;
        std::uint8_t matched = 0;  // Upper bounds, over the words so far.
        double sum = 0;
        WordStrength strength;  // A bound for the word whose postings are being read.
        double points = 0;      // An upper bound, until it `is_exact`.
    };

    struct Entry {
        double points;  // At least the candidate's.
        std::uint32_t candidate;
    };

    std::uint32_t candidate_for(Slot slot) {
        if (!candidate_of_.contains(slot)) {
            candidate_of_.set(slot, static_cast<std::uint32_t>(candidates_.size()));
            candidates_.push_back({slot});
        }
        return candidate_of_[slot];
    }

    /// Returns, for each word of the query, how many of those rows have a word that is linked to
    /// it.
    std::vector<std::size_t> add_unindexed() {
        std::vector<std::size_t> counts(query_.words.size());
        for (Slot slot = rows_.base_size; slot < rows_.slot_count(); ++slot) {
            cancellation_.poll();
            candidates_[candidate_for(slot)].may_join = true;
            std::uint64_t mask = 0;
            for (const TextToken token : rows_.tokens(slot)) {
                for (const WordLink link : scorer_.links_of(token)) {
                    mask |= word_mask(link.first, link.count);
                }
            }
            for (; mask != 0; mask &= mask - 1) ++counts[std::countr_zero(mask)];
        }
        return counts;
    }

    /// Works out the word's idf, and adds the word to the bounds of the base's rows.
    void add_word(std::size_t word, std::size_t unindexed_count) {
        const std::vector<std::uint32_t> linked = read_postings(word);
        const auto count =
            static_cast<double>(std::max<std::size_t>(linked.size() + unindexed_count, 1));
        const auto all = static_cast<double>(std::max<std::size_t>(rows_.count(), 1));
        const double idf = idfs_.emplace_back(std::log(1 + (all - count + 0.5) / (count + 0.5)));
        idf_sum_ += idf;
        for (const std::uint32_t candidate : linked) {
            Candidate& row = candidates_[candidate];
            ++row.matched;
            row.sum += idf * std::exchange(row.strength, {}).total();
        }
        if (!rows_.base) return;
        for (const std::string& spelling : query_.words[word].spellings) {
            for (const Slot slot : rows_.base->rows_joining(spelling)) {
                if (!rows_.is_dead(slot)) candidates_[candidate_for(slot)].may_join = true;
            }
        }
    }

    /// Sets the `strength` of the base's rows that have a word linked to this one, and lists them.
    std::vector<std::uint32_t> read_postings(std::size_t word) {
        std::vector<std::uint32_t> linked;
        for (const WordLink link : links_) {
            if (link.word >= rows_.base_word_count) break;
            if (word < link.first || word >= link.first + link.count) continue;
            cancellation_.poll();
            for (const index::WordIndex::Posting posting : rows_.base->postings(link.word)) {
                if (rows_.is_dead(posting.slot)) continue;
                const std::uint32_t candidate = candidate_for(posting.slot);
                WordStrength& strength = candidates_[candidate].strength;
                if (strength.as_kind == 0 && strength.elsewhere == 0) linked.push_back(candidate);
                scorer_.raise(strength, word, link, posting);
            }
        }
        return linked;
    }

    void rank_candidates() {
        left_.reserve(candidates_.size());
        for (std::uint32_t i = 0; i < candidates_.size(); ++i) {
            Candidate& row = candidates_[i];
            row.is_exact = row.may_join;
            row.points =
                row.is_exact ? exact_points(row) : points_for(row.slot, row.matched, row.sum);
            left_.push_back({row.points, i});
        }
        std::ranges::make_heap(left_, {}, &Entry::points);
        settle();
        if (!left_.empty()) best_ = left_.front().points;
    }

    /// Bounds and exact values both pass through here, with their sums taken in the same order.
    double points_for(Slot slot, std::size_t matched, double sum) const {
        if (matched == 0) return 0;
        const double prominence = prominence_ != nullptr ? prominence_->of(slot) : 0;
        return static_cast<double>(matched) +
               quality_share *
                   ((1 - prominence_share) * sum / idf_sum_ + prominence_share * prominence);
    }

    double exact_points(const Candidate& row) {
        cancellation_.poll();
        std::size_t matched = 0;
        double sum = 0;
        for (std::size_t i = 0; const auto& match : scorer_.match(row.slot, row.may_join)) {
            matched += match.words.empty() ? 0 : 1;
            sum += idfs_[i++] * match.strength.total();
        }
        return points_for(row.slot, matched, sum);
    }

    double resolve(Candidate& row) {
        if (!std::exchange(row.is_exact, true)) {
            const double bound = std::exchange(row.points, exact_points(row));
            VICINITY_ASSERT(row.points <= bound);
        }
        return row.points;
    }

    Entry pop() {
        std::ranges::pop_heap(left_, {}, &Entry::points);
        const Entry top = left_.back();
        left_.pop_back();
        return top;
    }

    /// Makes the top of the heap exact and above 0, or the heap empty.
    void settle() {
        while (!left_.empty()) {
            const double points = resolve(candidates_[left_.front().candidate]);
            if (points == left_.front().points && points > 0) return;
            const Entry top = pop();
            if (points == 0) continue;
            left_.push_back({points, top.candidate});
            std::ranges::push_heap(left_, {}, &Entry::points);
        }
    }

    std::string describe(std::size_t first, const TextScorer::WordMatch& match) const {
        std::vector<std::string> wanted;
        for (const SpeltWord& word : std::span(query_.words).subspan(first, match.count)) {
            wanted.push_back(WordSplitter::fold(word.text));
        }
        std::vector<std::string> found;
        for (const WordNumber word : match.words)
            found.push_back(WordSplitter::fold(rows_.word(word)));
        if (found == wanted) return join(wanted, " ");
        return fmt::format("{} as {} ({})", join(wanted, " "), join(found, " "),
                           step_names[static_cast<std::size_t>(match.step)]);
    }

    const MatchRows& rows_;
    const QueryText query_;
    const Prominence* prominence_;
    Cancellation& cancellation_;
    const std::vector<WordLink> links_;
    TextScorer scorer_;
    std::vector<double> idfs_;
    double idf_sum_ = 0;
    std::vector<Candidate> candidates_;
    StampedArray<std::uint32_t>& candidate_of_;  // By slot.
    std::vector<Entry> left_;                    // A heap of those that `next` has not yielded.
    double best_ = 1;                            // The best row's points, if any row matches.
};

}  // namespace

std::unique_ptr<Condition> match_text(const MatchRows& rows, QueryText query,
                                      const Prominence* prominence, Stemmer& stemmer,
                                      SearchContext context) {
    if (query.words.empty()) return nullptr;
    return std::make_unique<TextCondition>(rows, std::move(query), prominence, stemmer, context);
}

}  // namespace vicinity::search
