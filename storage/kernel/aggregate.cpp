#include "storage/kernel/aggregate.h"

#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "storage/format/integer_dictionary.h"

namespace vicinity::storage {
namespace {

using Function = Aggregate::Function;

/// Splits the selected rows into segments, which are consecutive rows with the same key, and gives
/// each segment its group. Segments are often long: in a log of GPS fixes, say, one vehicle's rows
/// all have the same route. A segment needs one hash look-up, and is summed in a register.
class GroupSegments {
public:
    GroupSegments(const Batch& batch, const Selection& rows, std::span<const std::size_t> keys) {
        if (keys.empty()) {
            starts = {0, static_cast<std::uint32_t>(rows.size())};
            groups = {0};
            return;
        }
        find_starts(batch, rows, keys);
        groups.resize(starts.size() - 1);
        for (const std::size_t key : keys) {
            const ColumnVector& vector = *batch[key];
            if (!vector.nulls.empty()) {
                refine(rows, [&](std::size_t row) { return vector.nulls[row]; });
            }
            refine(rows,
                   [&](std::size_t row) { return vector.is_null(row) ? 0 : vector.raw[row]; });
            if (vector.has_points()) {
                refine(rows, [&](std::size_t row) {
                    return vector.is_null(row) ? 0 : vector.raw_y[row];
                });
            }
        }
    }

    std::vector<std::uint32_t> starts;  ///< Indexes into the selection, and last its size.
    std::vector<std::uint32_t> groups;  ///< Of each segment, numbered as they are first met.
    std::size_t group_count = 1;

private:
    void find_starts(const Batch& batch, const Selection& rows, std::span<const std::size_t> keys) {
        starts.resize(rows.size() + 1);
        const auto mark_changes = [&](const auto& raw) {
            if (raw.empty()) return;
            std::uint32_t* mark = starts.data();
            auto last = raw[0];
            rows.for_each([&](std::size_t row) {
                const auto integer = raw[row];
                *mark++ |= static_cast<std::uint32_t>(std::exchange(last, integer) != integer);
            });
        };
        for (const std::size_t key : keys) {
            mark_changes(batch[key]->raw);
            mark_changes(batch[key]->raw_y);
            mark_changes(batch[key]->nulls);
        }
        // Compact the marks, in place and without a branch, into the indexes at which they stand.
        starts.front() = starts.back() = 1;
        std::size_t count = 0;
        for (std::uint32_t index = 0; index <= rows.size(); ++index) {
            const std::uint32_t mark = starts[index];
            starts[count] = index;
            count += mark;
        }
        starts.resize(count);
    }

    /// Subdivides the groups by one more integer of each segment's key.
    void refine(const Selection& rows, const auto& integer_of) {
        IntegerDictionary values;
        std::optional<IntegerDictionary> pairs;
        if (group_count > 1) pairs.emplace();
        for (std::size_t i = 0; i < groups.size(); ++i) {
            const std::uint32_t own = values.number_of(integer_of(rows[starts[i]]));
            groups[i] = pairs ? pairs->number_of(std::int64_t{groups[i]} << 32 | own) : own;
        }
        group_count = (pairs ? *pairs : values).integers().size();
    }
};

void keep_extreme(Value& extreme, const Value& value, Function function, ColumnType type) {
    const int order = compare_values(value, extreme, type == ColumnType::timestamp);
    if (!is_null(value) &&
        (is_null(extreme) || (function == Function::min ? order < 0 : order > 0))) {
        extreme = value;
    }
}

/// The number that the bytes start with, or 0. As in SQLite, "inf" and "nan" are not numbers.
double leading_number(std::string_view text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    double number = 0;
    if (text.find_first_of("iInN") > 1) std::from_chars(text.begin(), text.end(), number);
    return number;
}

/// Adds a value of any type but NULL, as SQLite's sum() does. Only an integer, or text that spells
/// one, leaves the sum an integer.
void add_coerced(Accumulator& sum, const Value& value) {
    const auto add_real = [&sum](double real) {
        sum.reals += real;
        sum.has_reals = true;
    };
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        sum.integers += *integer;
    } else if (const auto* real = std::get_if<double>(&value)) {
        add_real(*real);
    } else if (const auto* blob = std::get_if<Blob>(&value)) {
        add_real(leading_number(trim(blob->bytes)));
    } else if (const std::string_view text = trim(std::get<std::string>(value));
               const auto spelt = parse_integer(text)) {
        sum.integers += *spelt;
    } else {
        const auto whole = parse_real(text);
        add_real(whole ? *whole : leading_number(text));
    }
}

/// Computes one aggregate for every group.
class Aggregator {
public:
    Aggregator(const Selection& rows, const GroupSegments& segments)
        : results(segments.group_count), rows_(rows), segments_(segments) {}

    void run(const ColumnVector* vector, Function function, ColumnType type) {
        vector_ = vector;
        count();
        if (function == Function::count) return;
        const bool is_sum = function == Function::sum || function == Function::total;
        if (is_sum && vector->form == Form::integers) {
            fold(
                __int128{0}, [&](__int128& sum, std::size_t row) { sum += vector->raw[row]; },
                [](Accumulator& to, __int128 sum) { to.integers = sum; });
        } else if (is_sum && vector->form == Form::reals) {
            fold(
                0.0L, [&](long double& sum, std::size_t row) { sum += vector->real(row); },
                [](Accumulator& to, long double sum) {
                    to.reals = sum;
                    to.has_reals = to.count > 0;
                });
        } else if (is_sum) {
            for_each([&](std::size_t group, std::size_t row) {
                add_coerced(results[group], vector->value(row));
            });
        } else if (vector->form <= Form::instants) {
            find_extremes(function);
        } else {
            for_each([&](std::size_t group, std::size_t row) {
                keep_extreme(results[group].extreme, vector->value(row), function, type);
            });
        }
    }

    std::vector<Accumulator> results;

private:
    bool has_nulls() const { return vector_ != nullptr && !vector_->nulls.empty(); }

    void count() {
        if (has_nulls()) {
            return fold(
                std::int64_t{0}, [](std::int64_t& count, std::size_t) { ++count; },
                [](Accumulator& to, std::int64_t count) { to.count = count; });
        }
        for (std::size_t i = 0; i < segments_.groups.size(); ++i) {
            results[segments_.groups[i]].count += segments_.starts[i + 1] - segments_.starts[i];
        }
    }

    /// Visits the segment's rows that are not NULL.
    void for_each_in(std::size_t segment, const auto& visit) const {
        const std::size_t begin = segments_.starts[segment];
        const std::size_t end = segments_.starts[segment + 1];
        if (!has_nulls()) return rows_.for_each(begin, end, visit);
        rows_.for_each(begin, end, [&](std::size_t row) {
            if (vector_->nulls[row] == 0) visit(row);
        });
    }

    void for_each(const auto& visit) const {
        for (std::size_t i = 0; i < segments_.groups.size(); ++i) {
            for_each_in(i, [&](std::size_t row) { visit(segments_.groups[i], row); });
        }
    }

    /// Folds each group's rows with `step`. Everything is inlined, because any call would force the
    /// state out of its register.
    template <class State>
    [[gnu::flatten]] void fold(State start, const auto& step, const auto& store) {
        std::vector<State> states(results.size(), start);
        for (std::size_t i = 0; i < segments_.groups.size(); ++i) {
            State state = states[segments_.groups[i]];
            for_each_in(i, [&](std::size_t row) { step(state, row); });
            states[segments_.groups[i]] = state;
        }
        for (std::size_t i = 0; i < results.size(); ++i) store(results[i], states[i]);
    }

    void find_extremes(Function function) {
        struct Best {
            std::int64_t key = std::numeric_limits<std::int64_t>::max();
            std::size_t row = 0;
        };
        const ColumnVector& vector = *vector_;
        const std::int64_t flip = function == Function::max ? -1 : 0;
        fold(
            Best(),
            [&](Best& best, std::size_t row) {
                const std::int64_t key =
                    (vector.form == Form::reals ? ordered_bits(vector.raw[row]) : vector.raw[row]) ^
                    flip;
                if (key <= best.key) best = {key, row};
            },
            [&](Accumulator& to, Best best) {
                to.extreme = to.count > 0 ? vector.value(best.row) : Value();
            });
    }

    const Selection& rows_;
    const GroupSegments& segments_;
    const ColumnVector* vector_ = nullptr;
};

}  // namespace

void Accumulator::merge(const Accumulator& other, Function function, ColumnType type) {
    // Real rows cannot overflow these, but a node's reply is untrusted, so they wrap safely.
    __builtin_add_overflow(integers, other.integers, &integers);
    __builtin_add_overflow(count, other.count, &count);
    reals += other.reals;
    has_reals = has_reals || other.has_reals;
    if (function >= Function::min) keep_extreme(extreme, other.extreme, function, type);
}

Value Accumulator::result(Function function) const {
    if (function == Function::count) return count;
    if (function >= Function::min) return extreme;
    if (function == Function::total || has_reals) {
        return static_cast<double>(reals + static_cast<long double>(integers));
    }
    if (integers != static_cast<std::int64_t>(integers)) {
        throw Error(ErrorCode::invalid_argument, "integer overflow");
    }
    return count == 0 ? Value() : Value(static_cast<std::int64_t>(integers));
}

std::vector<Group> group_rows(const Batch& batch, const Selection& rows,
                              std::span<const std::size_t> keys,
                              std::span<const Aggregate> aggregates,
                              std::span<const ColumnType> types) {
    const GroupSegments segments(batch, rows, keys);
    std::vector<Group> groups(segments.group_count);
    for (std::size_t i = 0, next = 0; next < groups.size(); ++i) {
        if (segments.groups[i] != next) continue;
        for (const std::size_t key : keys) {
            groups[next].key.push_back(batch[key]->value(rows[segments.starts[i]]));
        }
        ++next;
    }
    for (Group& group : groups) group.accumulators.reserve(aggregates.size());
    for (const Aggregate aggregate : aggregates) {
        Aggregator aggregator(rows, segments);
        aggregator.run(aggregate.counts_rows() ? nullptr : batch[aggregate.column].get(),
                       aggregate.function, types[aggregate.column]);
        for (std::size_t i = 0; i < groups.size(); ++i) {
            groups[i].accumulators.push_back(std::move(aggregator.results[i]));
        }
    }
    return groups;
}

}  // namespace vicinity::storage
