// generate_series, over integers, reals and timestamps.
#include <limits>

#include "sql/functions/functions.h"
#include "sql/functions/time_values.h"

namespace vicinity::sql {
namespace {

/// Rows of one column, each computed when it is read.
class SeriesRows final : public Rows {
public:
    SeriesRows(std::size_t size, std::function<Value(std::size_t)> term)
        : size_(size), term_(std::move(term)) {}

    std::size_t size() const override { return size_; }
    Value value(std::size_t row, std::size_t /*column*/) override { return term_(row); }

private:
    std::size_t size_;
    std::function<Value(std::size_t)> term_;
};

Error zero_step() {
    return {ErrorCode::invalid_argument, "generate_series's step cannot be zero"};
}

Error series_too_long() {
    return {ErrorCode::too_large, "the series would have too many rows to number"};
}

/// The integers from `start` to `stop`, each as `convert` gives it. The arithmetic is unsigned, so
/// that it cannot overflow however far apart they are.
std::shared_ptr<Rows> integer_series(std::int64_t start, std::int64_t stop, std::int64_t step,
                                     const auto& convert) {
    if (step == 0) throw zero_step();
    if (step > 0 ? start > stop : start < stop) return make_rows({});
    const auto first = static_cast<std::uint64_t>(start);
    const auto last = static_cast<std::uint64_t>(stop);
    const auto stride = static_cast<std::uint64_t>(step);
    const std::uint64_t steps = step > 0 ? (last - first) / stride : (first - last) / -stride;
    if (steps >= std::numeric_limits<std::int64_t>::max()) throw series_too_long();
    return std::make_shared<SeriesRows>(steps + 1, [=](std::size_t row) -> Value {
        return convert(static_cast<std::int64_t>(first + row * stride));
    });
}

/// Numbers that have a few decimals are counted in units of the last decimal, so that steps of 0.1
/// reach 0.3 and not 0.30000000000000004.
std::shared_ptr<Rows> real_series(double start, double stop, double step) {
    if (step == 0) throw zero_step();
    double scale = 1;
    for (int decimals = 0; decimals <= std::numeric_limits<double>::digits10;
         ++decimals, scale *= 10) {
        const auto is_whole = [scale](double number) {
            return std::abs(number * scale) < 0x1p53 &&
                   std::round(number * scale) / scale == number;
        };
        if (!is_whole(start) || !is_whole(stop) || !is_whole(step)) continue;
        return integer_series(
            std::llround(start * scale), std::llround(stop * scale), std::llround(step * scale),
            [scale](std::int64_t units) { return static_cast<double>(units) / scale; });
    }
    const double steps = std::floor((stop - start) / step);
    if (steps < 0) return make_rows({});
    if (steps >= 0x1p63) throw series_too_long();
    return std::make_shared<SeriesRows>(
        static_cast<std::size_t>(steps) + 1,
        [=](std::size_t row) -> Value { return start + static_cast<double>(row) * step; });
}

/// As in PostgreSQL each term is the one before plus the step, so a day that a short month has
/// clamped stays clamped. That rules out computing them on demand, but there are few.
std::shared_ptr<Rows> calendar_series(Instant start, Instant stop, Interval step,
                                      Cancellation& cancellation) {
    const bool rises = start + step > start;
    std::vector<Instant> terms;
    for (Instant term = start; rises ? term <= stop : term >= stop; cancellation.poll()) {
        terms.push_back(term);
        term = term + step;
        if (rises ? term <= terms.back() : term >= terms.back()) {
            throw Error(ErrorCode::invalid_argument,
                        "generate_series's step must always go in the same direction");
        }
    }
    const std::size_t size = terms.size();
    return std::make_shared<SeriesRows>(size, [held = std::move(terms)](std::size_t row) -> Value {
        return format_instant(held[row]);
    });
}

std::shared_ptr<Rows> timestamp_series(Arguments in, Cancellation& cancellation) {
    const Instant start = instant_argument(in[0]);
    const Instant stop = instant_argument(in[1]);
    if (in.size() < 3) {
        throw Error(ErrorCode::invalid_argument, "a series of timestamps needs a step")
            .with_hint("give a number of seconds, or an interval such as '1 hour'");
    }
    const Interval step = interval_argument(in[2]);
    if (step.months != 0) return calendar_series(start, stop, step, cancellation);
    return integer_series(start.time_since_epoch().count(), stop.time_since_epoch().count(),
                          step.fixed.count(), [](std::int64_t count) {
                              return format_instant(Instant(std::chrono::microseconds(count)));
                          });
}

std::optional<std::int64_t> series_integer(const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) return *integer;
    const auto* text = std::get_if<std::string>(&value);
    return text == nullptr ? std::nullopt : parse_integer(*text);
}

class SeriesFunction final : public TableFunction {
public:
    explicit SeriesFunction(Cancellation& cancellation) : cancellation_(cancellation) {}

    const std::vector<Column>& columns() const override { return columns_; }

    /// PostgreSQL's guess for a function that returns rows.
    double expected_rows() const override { return 1000; }

    std::shared_ptr<Rows> call(Arguments in) override {
        if (!spells_number(in[0])) return timestamp_series(in, cancellation_);
        const Value step = in.size() == 3 ? in[2] : Value(std::int64_t{1});
        const auto first = series_integer(in[0]);
        const auto last = series_integer(in[1]);
        const auto stride = series_integer(step);
        if (first && last && stride) return integer_series(*first, *last, *stride, std::identity());
        return real_series(to_number(in[0], "generate_series's start"),
                           to_number(in[1], "generate_series's stop"),
                           to_number(step, "generate_series's step"));
    }

private:
    Cancellation& cancellation_;
    std::vector<Column> columns_ = {{"value", ColumnType::any}};
};

}  // namespace

void define_series_function(FunctionRegistry& functions) {
    FunctionTable table = {
        {"generate_series",
         "start, stop [, step]",
         "A row for each number or timestamp from `start` up to and including `stop`. For numbers "
         "the step is 1 by default. For timestamps it is a number of seconds, or an interval such "
         "as `'1 month'`. A negative step counts down.",
         std::make_shared<SeriesFunction>(functions.cancellation()),
         {.result = ResultType::series}},
    };
    functions.define("Series", std::move(table));
}

}  // namespace vicinity::sql
