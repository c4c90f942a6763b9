// Aggregates that SQLite lacks. Each can also follow a window's frame without starting again.
#include <deque>
#include <set>

#include "core/containers/exact_sum.h"
#include "core/types/timestamp.h"
#include "sql/functions/functions.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {
namespace {

/// Interpolates linearly between the two values on either side of a share of the sorted values.
///
/// A group needs one result, which selection finds in linear time. A window needs one for each row,
/// so from the second on the values are kept in two ordered sets that meet at the percentile.
class Percentile final : public Accumulator {
public:
    explicit Percentile(std::string_view what) : what_(what) {}

    void add(std::span<Value> in) override {
        const double share = in.size() == 2 ? to_number(in[1], "percentile_cont's share") : 0.5;
        if (share < 0 || share > 1) {
            throw Error(ErrorCode::invalid_argument, "percentile_cont's share must be from 0 to 1");
        }
        if (share_ >= 0 && share != share_) {
            throw Error(ErrorCode::invalid_argument,
                        "percentile_cont's share must be the same for every row");
        }
        share_ = share;
        unsorted_.push_back(to_number(in[0], what_));
    }

    void remove(Arguments in) override {
        sort_into_sets();
        const double number = to_number(in[0], what_);
        std::multiset<double>& half = belongs_below(number) ? lower_ : upper_;
        if (const auto found = half.find(number); found != half.end()) half.erase(found);
    }

    Value result() override {
        const std::size_t count = unsorted_.size() + lower_.size() + upper_.size();
        if (count == 0) return {};
        const double position = share_ * static_cast<double>(count - 1);
        const auto rank = static_cast<std::size_t>(position);
        const bool is_first = !std::exchange(has_answered_, true) && count == unsorted_.size();
        const auto [low, high] = is_first ? select(rank) : balance(rank);
        return std::lerp(low, high, position - static_cast<double>(rank));
    }

private:
    /// These two give the value of that rank, from 0, and the next one if there is one.
    std::pair<double, double> select(std::size_t rank) {
        const auto low = unsorted_.begin() + static_cast<std::ptrdiff_t>(rank);
        std::ranges::nth_element(unsorted_, low);
        return {*low,
                low + 1 == unsorted_.end() ? *low : *std::min_element(low + 1, unsorted_.end())};
    }

    std::pair<double, double> balance(std::size_t rank) {
        sort_into_sets();
        while (lower_.size() > rank + 1) upper_.insert(lower_.extract(std::prev(lower_.end())));
        while (lower_.size() < rank + 1) lower_.insert(upper_.extract(upper_.begin()));
        return {*lower_.rbegin(), upper_.empty() ? *lower_.rbegin() : *upper_.begin()};
    }

    bool belongs_below(double number) const {
        return !lower_.empty() && number <= *lower_.rbegin();
    }

    void sort_into_sets() {
        for (const double number : unsorted_)
            (belongs_below(number) ? lower_ : upper_).insert(number);
        unsorted_.clear();
    }

    std::string_view what_;
    double share_ = -1;  // Negative before the first row.
    bool has_answered_ = false;
    std::vector<double> unsorted_;
    std::multiset<double> lower_;  // None of these exceeds any of `upper_`.
    std::multiset<double> upper_;
};

/// The variance is (n Σx² − (Σx)²) / n². That formula is unusable with rounded sums. With exact
/// ones it is accurate, and a huge value leaves no trace once it has left a window's frame.
class Dispersion final : public Accumulator {
public:
    enum class Of { sample, population };
    enum class As { variance, deviation };

    Dispersion(Of of, As as) : of_(of), as_(as) {}

    void add(std::span<Value> in) override { count_in(in[0], 1); }
    void remove(Arguments in) override { count_in(in[0], -1); }

    Value result() override {
        const double degrees_of_freedom = of_ == Of::sample ? count_ - 1 : count_;
        if (degrees_of_freedom < 1) return {};
        ExactSum spread;
        for (const double part : squares_.parts()) spread.add_product(part, count_);
        for (const double a : sum_.parts()) {
            for (const double b : sum_.parts()) spread.add_product(-a, b);
        }
        const double variance = std::max(0.0, spread.rounded()) / (count_ * degrees_of_freedom);
        return as_ == As::variance ? variance : std::sqrt(variance);
    }

private:
    /// The squares of such numbers can be summed without overflow.
    static constexpr double max_magnitude = 1e140;

    void count_in(const Value& value, double sign) {
        const double number =
            to_number(value, "the argument of a variance or a standard deviation");
        if (std::abs(number) > max_magnitude) {
            throw Error(ErrorCode::invalid_argument,
                        "{} is too large for a variance or a standard deviation", number);
        }
        count_ += sign;
        sum_.add(sign * number);
        squares_.add_product(sign * number, number);
    }

    Of of_;
    As as_;
    double count_ = 0;
    ExactSum sum_;
    ExactSum squares_;
};

/// As in PostgreSQL, a row's separator goes before its value, unless that is the first.
class JoinedText final : public Accumulator {
public:
    void add(std::span<Value> in) override {
        if (is_null(in[0])) return;
        const std::string separator = to_text(in[1]);
        const std::string value = to_text(in[0]);
        text_.append(separator).append(value);
        pieces_.push_back({separator.size(), value.size()});
    }

    void remove(Arguments in) override {
        if (is_null(in[0]) || pieces_.empty()) return;
        text_.erase(0, pieces_.front().separator_size + pieces_.front().value_size);
        pieces_.pop_front();
    }

    Value result() override {
        return pieces_.empty() ? Value() : Value(text_.substr(pieces_.front().separator_size));
    }

private:
    struct Piece {
        std::size_t separator_size;
        std::size_t value_size;
    };

    std::string text_;
    std::deque<Piece> pieces_;
};

/// Respells text that starts with a date and is an instant, so that it sorts bytewise. The stored
/// form does once it has lost its Z, which would come after the point of a fraction.
Value comparable_key(Value key) {
    auto* text = std::get_if<std::string>(&key);
    if (text == nullptr || text->size() < 10 || (*text)[4] != '-' || (*text)[7] != '-') return key;
    if (const auto instant = parse_instant(*text)) {
        *text = format_instant(*instant);
        text->pop_back();
    }
    return key;
}

/// The value in the first row that has the least key, or the greatest.
///
/// This is the sliding-window minimum with a monotonic queue. The candidates are the rows that no
/// later row beats, oldest first, so the first of them is the answer.
class ValueAtExtreme final : public Accumulator {
public:
    explicit ValueAtExtreme(bool wants_greatest) : wants_greatest_(wants_greatest) {}

    void add(std::span<Value> in) override {
        const std::size_t row = added_++;
        if (is_null(in[1])) return;
        Value key = comparable_key(std::move(in[1]));
        while (!candidates_.empty() && beats(key, candidates_.back().key)) candidates_.pop_back();
        if (!is_in_window_ && candidates_.size() == max_candidates) {
            has_dropped_candidates_ = true;
        } else {
            candidates_.push_back({row, std::move(key), std::move(in[0])});
        }
    }

    void remove(Arguments /*in*/) override {
        if (has_dropped_candidates_) {
            throw Error(ErrorCode::too_large,
                        "the first frame of arg_min or arg_max can have at most {} rows, if its "
                        "start moves",
                        max_candidates)
                .with_hint(
                    "reverse the window's order, and start the frame at UNBOUNDED PRECEDING");
        }
        if (!candidates_.empty() && candidates_.front().row == removed_) candidates_.pop_front();
        ++removed_;
    }

    Value result() override {
        is_in_window_ = true;
        return candidates_.empty() ? Value() : candidates_.front().value;
    }

private:
    /// SQLite does not tell a window from a group before it asks for a result, and a group needs
    /// only the first candidate. This bounds the memory that a group wastes to some tens of
    /// megabytes.
    static constexpr std::size_t max_candidates = 250'000;

    struct Candidate {
        std::size_t row;
        Value key;
        Value value;
    };

    bool beats(const Value& key, const Value& other) const {
        const int order = storage::compare_values(key, other, false);
        return wants_greatest_ ? order > 0 : order < 0;
    }

    bool wants_greatest_;
    bool is_in_window_ = false;
    bool has_dropped_candidates_ = false;
    std::size_t added_ = 0;
    std::size_t removed_ = 0;
    std::deque<Candidate> candidates_;
};

template <class State>
Aggregate sliding(auto... settings) {
    return {[=] { return std::make_unique<State>(settings...); }, true};
}

}  // namespace

void define_statistics_functions(FunctionRegistry& functions) {
    using enum Dispersion::Of;
    using enum Dispersion::As;
    constexpr FunctionTraits picks_a_value{.takes_null = true,
                                           .result = ResultType::first_argument};
    FunctionTable table = {
        {"median", "x", "The middle number, or the mean of the middle two.",
         sliding<Percentile>("median's argument")},
        {"percentile_cont", "x, share",
         "The number at that share, from 0 to 1, of the way through the sorted numbers. It "
         "interpolates between neighbours.",
         sliding<Percentile>("percentile_cont's first argument")},
        {"stddev", "x", "The same as `stddev_samp`.", sliding<Dispersion>(sample, deviation)},
        {"stddev_samp", "x", "The standard deviation of a sample, or NULL for one number.",
         sliding<Dispersion>(sample, deviation)},
        {"stddev_pop", "x", "The standard deviation of a population.",
         sliding<Dispersion>(population, deviation)},
        {"variance", "x", "The same as `var_samp`.", sliding<Dispersion>(sample, variance)},
        {"var_samp", "x", "The variance of a sample, or NULL for one number.",
         sliding<Dispersion>(sample, variance)},
        {"var_pop", "x", "The variance of a population.",
         sliding<Dispersion>(population, variance)},
        {"string_agg",
         "value, separator",
         "The values as text, with the separator between them. A NULL separator is empty.",
         sliding<JoinedText>(),
         {.takes_null = true}},
        {"arg_min", "value, key",
         "The value, even if it is NULL, in the first row that has the least key. Timestamps "
         "compare as instants, and other text bytewise.",
         sliding<ValueAtExtreme>(false), picks_a_value},
        {"arg_max", "value, key", "The same for the greatest key.", sliding<ValueAtExtreme>(true),
         picks_a_value},
    };
    functions.define("Statistics", std::move(table));
}

}  // namespace vicinity::sql
