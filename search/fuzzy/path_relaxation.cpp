// Path relaxation, after Peery's Wayfinder. A relaxation of the wanted path keeps some of its
// steps, and some of these constraints on them:
// - a step directly follows the one before (dropping this lets a path skip levels);
// - the steps before one all come before the rest (dropping this lets steps be swapped);
// - the path ends with the last step (dropping this lets a path go deeper).
//
// For each subset of the steps, a row's path meets one tightest relaxation. So only those are
// counted, rather than every possible relaxation.
#include <bit>
#include <map>

#include "search/fuzzy/stepped_condition.h"

namespace vicinity::search {
namespace {

/// Later steps of the wanted path are ignored. A free choice: all 2^6 subsets of the steps are
/// tried.
constexpr std::size_t max_steps = 6;

std::vector<std::string_view> steps_of(std::string_view path) {
    std::vector<std::string_view> steps = split(path, '/');
    std::ranges::transform(steps, steps.begin(), trim);
    std::erase(steps, "");
    return steps;
}

/// For each wanted step, its position in a path, from 1, or 0 if it is missing. The last element is
/// the path's length. A step that is wanted twice is paired with its occurrences in order.
using Outline = std::array<std::size_t, max_steps + 1>;

struct Relaxation {
    /// Shifted left by i: the i-th kept step, in the path's order, directly follows the one before.
    static constexpr unsigned follows = 1;
    /// Shifted left by i: the kept steps before the i-th, in the wanted order, precede all the
    /// rest.
    static constexpr unsigned in_order = 1 << max_steps;
    static constexpr unsigned ends = 1 << (2 * max_steps);

    unsigned kept = 0;
    unsigned constraints = 0;
    double score = 0;
};

class PathCondition final : public SteppedCondition {
public:
    PathCondition(const MatchRows& rows, MatchColumn column, std::string_view wanted,
                  Cancellation& cancellation)
        : rows_(rows),
          column_(column),
          text_(WordSplitter::fold(wanted)),
          wanted_(steps_of(text_)),
          is_truncated_(wanted_.size() > max_steps) {
        wanted_.resize(std::min(wanted_.size(), max_steps));
        for (std::uint32_t value = 0;
             column.index != nullptr && value < column.index->value_count(); ++value) {
            cancellation.poll();
            base_kinds_.push_back(
                kind_for(column.index->text(value), column.index->slots(value, value + 1).size()));
        }
        for (const UnindexedRow& row : rows.unindexed) {
            cancellation.poll();
            const auto* path = std::get_if<std::string>(&row.values[column.ordinal]);
            unindexed_kinds_.push_back(path == nullptr ? nullptr : kind_for(*path, 1));
        }
        for (const Slot slot : rows.dead) {
            if (Kind* kind = kind_of(slot)) --kind->rows;
        }
        for (unsigned kept = (1U << wanted_.size()) - 1; kept > 0; --kept) {
            cancellation.check();
            try_steps(kept);
        }
        std::vector<Step> steps;
        for (std::uint32_t value = 0; value < base_kinds_.size(); ++value) {
            if (base_kinds_[value] != nullptr) {
                steps.push_back(
                    {base_kinds_[value]->best.score, column.index->slots(value, value + 1)});
            }
        }
        set_steps(std::move(steps));
    }

    Estimate estimate(Slot slot) override {
        const Kind* kind = kind_of(slot);
        return {kind == nullptr ? 0 : kind->best.score};
    }

    Value detail(Slot slot) override {
        const Kind* kind = kind_of(slot);
        return kind == nullptr ? Value() : spell(kind->best);
    }

private:
    /// The paths that have one outline.
    struct Kind {
        std::size_t rows = 0;
        Relaxation best;
    };

    /// Counts `rows` more rows in the path's Kind, and returns it. Null if the path has none of the
    /// wanted steps.
    Kind* kind_for(std::string_view path, std::size_t rows) {
        if (std::ranges::none_of(wanted_, [path](std::string_view step) {
                return path.find(step) != std::string_view::npos;
            })) {
            return nullptr;
        }
        Outline outline{};
        bool has_any = false;
        for (const std::string_view step : steps_of(path)) {
            ++outline.back();
            std::size_t i = 0;
            while (i < wanted_.size() && (outline[i] != 0 || wanted_[i] != step)) ++i;
            if (i == wanted_.size()) continue;
            outline[i] = outline.back();
            has_any = true;
        }
        if (!has_any) return nullptr;
        Kind& kind = kinds_[outline];
        kind.rows += rows;
        return &kind;
    }

    Kind* kind_of(Slot slot) const {
        if (slot >= rows_.base_size) return unindexed_kinds_[slot - rows_.base_size];
        const std::uint32_t value = column_.index->value_of(slot);
        return value == index::ValueIndex::no_value ? nullptr : base_kinds_[value];
    }

    std::vector<std::size_t> steps_in(unsigned kept) const {
        std::vector<std::size_t> steps;
        for (std::size_t i = 0; i < wanted_.size(); ++i) {
            if ((kept >> i & 1) != 0) steps.push_back(i);
        }
        return steps;
    }

    /// The constraints that both this path and the wanted one meet. Nothing if it lacks one of the
    /// steps.
    std::optional<unsigned> constraints_met(const Outline& outline,
                                            std::span<const std::size_t> steps) const {
        std::vector<std::size_t> positions;
        for (const std::size_t step : steps) positions.push_back(outline[step]);
        std::vector<std::size_t> sorted = positions;
        std::ranges::sort(sorted);
        if (sorted.front() == 0) return std::nullopt;
        unsigned met =
            !is_truncated_ && steps.back() + 1 == wanted_.size() && sorted.back() == outline.back()
                ? Relaxation::ends
                : 0;
        for (std::size_t i = 0, latest = 0; i < steps.size();
             latest = std::max(latest, positions[i++])) {
            const std::size_t before = i == 0 ? 0 : sorted[i - 1];
            if (sorted[i] == before + 1 && steps[i] == (i == 0 ? 0 : steps[i - 1] + 1)) {
                met |= Relaxation::follows << i;
            }
            if (latest == before) met |= Relaxation::in_order << i;
        }
        return met;
    }

    void try_steps(unsigned kept) {
        const std::vector<std::size_t> steps = steps_in(kept);
        std::map<unsigned, std::vector<Kind*>> by_constraints;
        std::map<unsigned, std::size_t> counts;
        for (auto& [outline, kind] : kinds_) {
            if (const auto met = constraints_met(outline, steps)) {
                by_constraints[*met].push_back(&kind);
                counts[*met] += kind.rows;
            }
        }
        for (const auto& [constraints, kinds] : by_constraints) {
            std::size_t meeting = 0;
            for (const auto& [other, count] : counts) {
                meeting += (other & constraints) == constraints ? count : 0;
            }
            const Relaxation own{kept, constraints, rows_.score_for(meeting)};
            for (Kind* kind : kinds) {
                if (kind->rows > 0 && (kind->best.kept == 0 || own.score > kind->best.score)) {
                    kind->best = own;
                }
            }
        }
    }

    /// The relaxation as results show it: `//` may skip levels, steps in parentheses may come in
    /// any order, and a final `//*` lets the path go deeper.
    std::string spell(const Relaxation& relaxation) const {
        const std::vector<std::size_t> steps = steps_in(relaxation.kept);
        const auto has = [&relaxation](unsigned constraint) {
            return (relaxation.constraints & constraint) != 0;
        };
        const auto is_mixed_with_last = [&](std::size_t i) {
            return i < steps.size() && !has(Relaxation::in_order << i);
        };
        std::string text;
        bool is_exact = steps.size() == wanted_.size() && has(Relaxation::ends);
        for (std::size_t i = 0; i < steps.size(); ++i) {
            is_exact = is_exact && has(Relaxation::follows << i) && !is_mixed_with_last(i);
            text += has(Relaxation::follows << i) ? "/" : "//";
            if (!is_mixed_with_last(i) && is_mixed_with_last(i + 1)) text += '(';
            text += wanted_[steps[i]];
            if (is_mixed_with_last(i) && !is_mixed_with_last(i + 1)) text += ')';
        }
        return is_exact ? "exact" : has(Relaxation::ends) ? text : text + "//*";
    }

    const MatchRows& rows_;
    MatchColumn column_;
    const std::string text_;
    std::vector<std::string_view> wanted_;
    const bool is_truncated_;
    std::map<Outline, Kind> kinds_;
    std::vector<Kind*> base_kinds_;  // By value.
    std::vector<Kind*> unindexed_kinds_;
};

}  // namespace

std::unique_ptr<Condition> match_path(const MatchRows& rows, MatchColumn column,
                                      std::string_view wanted, Cancellation& cancellation) {
    if (steps_of(wanted).empty()) return nullptr;
    return std::make_unique<PathCondition>(rows, column, wanted, cancellation);
}

}  // namespace vicinity::search
