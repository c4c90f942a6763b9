// One entry of the table that defines an SQL function. The same entry gives the function's row in
// `sys_functions`, and from that come docs/functions.md and the shell's completions.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <variant>
#include <vector>

#include "core/spatial/relation.h"
#include "sql/connection/table_function.h"

namespace vicinity::sql {

/// What the translator must know of a function's result, to compare timestamps as instants.
enum class ResultType {
    other,
    timestamp,
    timestamp_or_seconds,
    first_argument,
    series,  ///< Timestamps if an argument is one, or is text such as an interval.
};

struct FunctionTraits {
    /// If false, the body never sees a NULL argument: a scalar function gives NULL, an aggregate
    /// skips the row, and a table-valued function gives no rows.
    bool takes_null = false;
    bool is_deterministic = true;
    ResultType result = ResultType::other;

    /// For a window function whose body is `over_partition`. The translator gives each call the
    /// frame ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING.
    bool sees_whole_partition = false;

    /// For an aggregate that passes on the subtype with which SQLite tells JSON from other text.
    bool passes_json = false;

    /// For a predicate of two geometries that an index can serve, the relation that it tests.
    std::optional<Relation> relation;
};

/// The state of an aggregate for one group, or of a window function for one partition.
class Accumulator {
public:
    virtual ~Accumulator() = default;

    /// Takes in a row. It may move from the arguments.
    virtual void add(std::span<Value> arguments) = 0;

    /// Takes out the oldest row, which had these arguments. It is called only if the Aggregate
    /// `can_remove`.
    virtual void remove(Arguments /*arguments*/) {}

    /// The value for the rows that it holds. In a window it is asked repeatedly, and there may be
    /// none.
    virtual Value result() = 0;

    /// If the traits say `passes_json`: notes that an argument of the row just added is JSON, and
    /// tells whether the last result was.
    virtual void mark_as_json(std::size_t /*argument*/) {}
    virtual bool gave_json() const { return false; }
};

using Scalar = std::function<Value(Arguments)>;

/// A group without rows gives NULL, and starts no Accumulator.
struct Aggregate {
    std::function<std::unique_ptr<Accumulator>()> start;
    bool can_remove = false;  ///< Whether it can be used with OVER.
};

using TableValued = std::shared_ptr<TableFunction>;

/// Its texts are string literals. A name may have several entries, if they take different numbers
/// of arguments.
struct FunctionDefinition {
    const char* name;

    /// As the manual shows them: "x, y [, srid]", "a [, b [, c]]", or "format, value..." for any
    /// number of values, even none.
    std::string_view parameters;

    /// What it returns, in a sentence or two of Markdown.
    std::string_view description;

    std::variant<Scalar, Aggregate, TableValued> body;
    FunctionTraits traits;
};

using FunctionTable = std::vector<FunctionDefinition>;

/// The topic of the functions that only the translator writes, which `sys_functions` leaves out.
inline constexpr std::string_view internal_topic;

/// An aggregate of one argument. `function` is given all the values of a group or of a window's
/// frame. If there are none, the result is NULL without a call.
Aggregate over_values(Scalar function);

/// A window function that is given the arguments of every row of a partition, and returns a value
/// for each row. Its traits must say `takes_null` and `sees_whole_partition`.
Aggregate over_partition(std::function<std::vector<Value>(std::span<const Row>)> function);

/// The numbers of arguments that a list of parameters allows.
class Arity {
public:
    explicit Arity(std::string_view parameters);

    bool allows(std::size_t count) const {
        return count <= listed_ ? (allowed_ >> count & 1) != 0 : is_variadic_;
    }
    std::size_t listed() const { return listed_; }
    bool is_variadic() const { return is_variadic_; }

private:
    std::uint32_t allowed_ = 0;  // A bit for each count up to `listed_`.
    std::size_t listed_ = 0;
    bool is_variadic_;
};

}  // namespace vicinity::sql
