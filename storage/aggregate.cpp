#include "storage/aggregate.h"

#include <charconv>

#include "core/error.h"
#include "core/text.h"
#include "storage/word_table.h"

namespace vicinity::storage {
namespace {

using Function = Aggregate::Function;

/// For each selected row in turn, its group; empty while they are all in one.
using Membership = std::vector<std::uint32_t>;

/// Divides the groups by one more word of each row. Gives how many there are then.
std::size_t refine(Membership& groups, const Selection& rows, const auto& word_of) {
    WordTable words;
    WordTable pairs;
    const bool is_first = groups.empty();
    groups.resize(rows.size());
    std::uint32_t* group = groups.data();
    rows.for_each([&](std::size_t row) {
        const std::uint32_t own = words.number_of(word_of(row));
        *group = is_first ? own : pairs.number_of(std::int64_t{*group} << 32 | own);
        ++group;
    });
    return (is_first ? words : pairs).words().size();
}

std::size_t find_groups(const Batch& batch, const Selection& rows,
                        std::span<const std::size_t> keys, Membership& groups) {
    std::size_t count = 1;
    for (const std::size_t key : keys) {
        const ColumnVector& vector = *batch[key];
        if (!vector.nulls.empty()) {
            refine(groups, rows, [&](std::size_t row) { return vector.nulls[row]; });
        }
        count = refine(groups, rows, [&](std::size_t row) {
            return vector.is_null(row) ? 0 : vector.words[row];
        });
        if (vector.has_points()) {
            count = refine(groups, rows, [&](std::size_t row) {
                return vector.is_null(row) ? 0 : vector.y_words[row];
            });
        }
    }
    return count;
}

void keep_extreme(Value& extreme, const Value& value, Function function, ColumnType type) {
    const int order = compare_values(value, extreme, type == ColumnType::timestamp);
    if (!is_null(value) &&
        (is_null(extreme) || (function == Function::min ? order < 0 : order > 0))) {
        extreme = value;
    }
}

/// Text counts as the number that it starts with.
void add_loose(Accumulator& sum, const Value& value) {
    const Value number = with_affinity(
        value, std::holds_alternative<std::string>(value) ? Affinity::numeric : Affinity::none);
    if (const auto* integer = std::get_if<std::int64_t>(&number)) {
        sum.integers += *integer;
        return;
    }
    sum.has_reals = true;
    const auto* blob = std::get_if<Blob>(&number);
    const auto* real = std::get_if<double>(&number);
    std::string_view text =
        real != nullptr ? "" : trim(blob != nullptr ? blob->bytes : std::get<std::string>(number));
    if (text.starts_with('+')) text.remove_prefix(1);
    double start = 0;
    if (text.find_first_of("iInN") > 1) std::from_chars(text.begin(), text.end(), start);
    sum.reals += real != nullptr ? *real : start;
}

/// One aggregate of every group.
class Tally {
public:
    Tally(const Selection& rows, const Membership& groups, std::size_t count)
        : results(count), rows_(rows), groups_(groups) {}

    void run(const ColumnVector* vector, Function function, ColumnType type) {
        vector_ = vector;
        fold(
            std::int64_t{0}, [](std::int64_t& count, std::size_t) { ++count; },
            [](Accumulator& to, std::int64_t count) { to.count = count; });
        if (function == Function::count) return;
        const bool is_sum = function == Function::sum || function == Function::total;
        if (is_sum && vector->form == Form::integers) {
            fold(
                __int128{0}, [&](__int128& sum, std::size_t row) { sum += vector->words[row]; },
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
                add_loose(results[group], vector->value(row));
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

    void for_each(const auto& visit) const {
        std::size_t place = 0;
        rows_.for_each([&, skips = has_nulls()](std::size_t row) {
            const std::size_t group = groups_.empty() ? 0 : groups_[place++];
            if (!skips || !vector_->is_null(row)) visit(group, row);
        });
    }

    /// With one group and no NULLs, the state stays in a register.
    template <class State>
    void fold(State start, const auto& step, const auto& store) {
        if (groups_.empty() && !has_nulls()) {
            rows_.for_each([&](std::size_t row) { step(start, row); });
            return store(results.front(), start);
        }
        std::vector<State> states(results.size(), start);
        for_each([&](std::size_t group, std::size_t row) { step(states[group], row); });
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
                    (vector.form == Form::reals ? ordered_bits(vector.words[row])
                                                : vector.words[row]) ^
                    flip;
                if (key <= best.key) best = {key, row};
            },
            [&](Accumulator& to, Best best) {
                to.extreme = to.count > 0 ? vector.value(best.row) : Value();
            });
    }

    const Selection& rows_;
    const Membership& groups_;
    const ColumnVector* vector_ = nullptr;
};

}  // namespace

void Accumulator::merge(const Accumulator& other, Function function, ColumnType type) {
    // Real rows cannot overflow these, but a store's reply may say anything.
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
    Membership membership;
    std::vector<Group> groups(find_groups(batch, rows, keys, membership));
    // Groups are numbered as they are first met.
    for (std::size_t place = 0, next = 0; next < groups.size() && !membership.empty(); ++place) {
        if (membership[place] != next) continue;
        for (const std::size_t key : keys) {
            groups[next].key.push_back(batch[key]->value(rows[place]));
        }
        ++next;
    }
    for (Group& group : groups) group.accumulators.reserve(aggregates.size());
    for (const Aggregate aggregate : aggregates) {
        Tally tally(rows, membership, groups.size());
        tally.run(aggregate.counts_rows() ? nullptr : batch[aggregate.column].get(),
                  aggregate.function, types[aggregate.column]);
        for (std::size_t i = 0; i < groups.size(); ++i) {
            groups[i].accumulators.push_back(std::move(tally.results[i]));
        }
    }
    return groups;
}

}  // namespace vicinity::storage
