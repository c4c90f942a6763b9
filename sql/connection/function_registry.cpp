// The half of FunctionRegistry that presents scalar, aggregate and window functions to SQLite.
#include "sql/connection/function_registry.h"

#include <sqlite3.h>

#include <algorithm>

#include "core/types/geometry_blob.h"

namespace vicinity::sql {
namespace {

using Function = FunctionRegistry::Function;

void run_function(sqlite3_context* call, const auto& body) {
    const auto& function = *static_cast<const Function*>(sqlite3_user_data(call));
    if (guarded(function.registry.connection(), [&] { body(function); }) != SQLITE_OK) {
        sqlite3_result_error(call, "failed", -1);
    }
}

/// Whether the body is to see these arguments.
/// @throws Error `invalid_argument` if there are too many or too few.
bool accepts(const Function& function, Arguments arguments) {
    const FunctionDefinition& definition = function.definition;
    if (!function.arity.allows(arguments.size())) {
        throw Error(ErrorCode::invalid_argument, "write {}({})", definition.name,
                    definition.parameters);
    }
    return definition.traits.takes_null || std::ranges::none_of(arguments, is_null);
}

Row arguments_of(int count, sqlite3_value** values) {
    Row arguments(count);
    std::transform(values, values + count, arguments.begin(), storage::value_of);
    return arguments;
}

void give_result(sqlite3_context* call, const Function& function, const Value& result) {
    require_vertices_within(function.registry.max_vertices(), result);
    set_result(call, result);
}

void call_scalar(sqlite3_context* call, int count, sqlite3_value** values) {
    run_function(call, [&](const Function& function) {
        const Row arguments = arguments_of(count, values);
        if (!accepts(function, arguments)) return;
        give_result(call, function, std::get<Scalar>(function.definition.body)(arguments));
    });
}

/// What SQLite keeps, zeroed at first, for each group or partition.
struct AggregateState {
    Accumulator* accumulator;  // Owned. `finish_aggregate` deletes it.
    bool is_in_window;
};

AggregateState& state_of(sqlite3_context* call, const Function& function) {
    auto* state =
        static_cast<AggregateState*>(sqlite3_aggregate_context(call, sizeof(AggregateState)));
    if (state == nullptr) throw std::bad_alloc();
    if (state->accumulator == nullptr) {
        state->accumulator = std::get<Aggregate>(function.definition.body).start().release();
    }
    return *state;
}

void step_aggregate(sqlite3_context* call, int count, sqlite3_value** values) {
    run_function(call, [&](const Function& function) {
        Row arguments = arguments_of(count, values);
        if (!accepts(function, arguments)) return;
        Accumulator& accumulator = *state_of(call, function).accumulator;
        accumulator.add(arguments);
        for (int i = 0; function.definition.traits.passes_json && i < count; ++i) {
            if (sqlite3_value_subtype(values[i]) == json_subtype) accumulator.mark_as_json(i);
        }
    });
}

void invert_step(sqlite3_context* call, int count, sqlite3_value** values) {
    run_function(call, [&](const Function& function) {
        Row arguments = arguments_of(count, values);
        if (accepts(function, arguments)) state_of(call, function).accumulator->remove(arguments);
    });
}

void give_window_value(sqlite3_context* call) {
    run_function(call, [&](const Function& function) {
        AggregateState& state = state_of(call, function);
        state.is_in_window = true;
        function.registry.cancellation().poll();
        give_result(call, function, state.accumulator->result());
    });
}

// SQLite calls this only to clean up, too: after a failure, and at the end of a window's partition.
void finish_aggregate(sqlite3_context* call) {
    run_function(call, [&](const Function& function) {
        auto* state = static_cast<AggregateState*>(sqlite3_aggregate_context(call, 0));
        const std::unique_ptr<Accumulator> accumulator(state ? state->accumulator : nullptr);
        if (!accumulator || state->is_in_window) return;
        // If time or memory has run out, the work would only be thrown away.
        function.registry.cancellation().check();
        if (function.definition.traits.sees_whole_partition) {
            throw Error(ErrorCode::invalid_argument, "{} is a window function, and needs OVER",
                        function.definition.name);
        }
        give_result(call, function, accumulator->result());
        if (accumulator->gave_json()) sqlite3_result_subtype(call, json_subtype);
    });
}

/// `count` is -1 for any number of arguments.
void create_function(Function& function, int count) {
    const FunctionDefinition& definition = function.definition;
    sqlite3* database = function.registry.connection().handle();
    int flags = SQLITE_UTF8 | (definition.traits.is_deterministic ? SQLITE_DETERMINISTIC : 0);
    if (definition.traits.passes_json) flags |= SQLITE_SUBTYPE;
#ifdef SQLITE_RESULT_SUBTYPE  // Since SQLite 3.45.
    if (definition.traits.passes_json) flags |= SQLITE_RESULT_SUBTYPE;
#endif
    if (const auto* aggregate = std::get_if<Aggregate>(&definition.body)) {
        sqlite3_create_window_function(database, definition.name, count, flags, &function,
                                       step_aggregate, finish_aggregate,
                                       aggregate->can_remove ? give_window_value : nullptr,
                                       aggregate->can_remove ? invert_step : nullptr, nullptr);
    } else {
        sqlite3_create_function(database, definition.name, count, flags, &function, call_scalar,
                                nullptr, nullptr);
    }
}

/// Checks the arguments of a table function as those of any other function are checked.
class CheckedTableFunction final : public TableFunction {
public:
    explicit CheckedTableFunction(const Function& function)
        : function_(function), body_(*std::get<TableValued>(function.definition.body)) {}

    const std::vector<Column>& columns() const override { return body_.columns(); }
    std::shared_ptr<Rows> call(Arguments arguments) override {
        return accepts(function_, arguments) ? body_.call(arguments) : make_rows({});
    }
    double expected_rows() const override { return body_.expected_rows(); }
    bool can_find(std::size_t column) const override { return body_.can_find(column); }
    void begin() override { body_.begin(); }

private:
    const Function& function_;
    TableFunction& body_;
};

}  // namespace

void set_result(sqlite3_context* call, const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        sqlite3_result_int64(call, *integer);
    } else if (const auto* real = std::get_if<double>(&value)) {
        sqlite3_result_double(call, *real);
    } else if (const auto* text = std::get_if<std::string>(&value)) {
        sqlite3_result_text64(call, text->data(), text->size(), SQLITE_TRANSIENT, SQLITE_UTF8);
    } else if (const auto* blob = std::get_if<Blob>(&value)) {
        sqlite3_result_blob64(call, blob->bytes.data(), blob->bytes.size(), SQLITE_TRANSIENT);
    }
}

void FunctionRegistry::define(std::string_view topic, FunctionTable table) {
    for (FunctionDefinition& definition : table) {
        const Arity arity(definition.parameters);
        Function& function =
            functions_.emplace_back(Function{*this, topic, std::move(definition), arity});
        if (std::holds_alternative<TableValued>(function.definition.body)) {
            define_table(fmt::format("_vicinity_{}", function.definition.name),
                         std::make_shared<CheckedTableFunction>(function), true);
        } else if (arity.is_variadic()) {
            create_function(function, -1);
        } else {
            for (std::size_t count = 0; count <= arity.listed(); ++count) {
                if (arity.allows(count)) create_function(function, static_cast<int>(count));
            }
        }
    }
}

const FunctionTraits* FunctionRegistry::traits_of(std::string_view name) const {
    const auto found = std::ranges::find_if(functions_, [name](const Function& function) {
        return equal_ignoring_case(function.definition.name, name);
    });
    return found == functions_.end() ? nullptr : &found->definition.traits;
}

bool FunctionRegistry::find_overload(const char* name,
                                     void (**call)(sqlite3_context*, int, sqlite3_value**),
                                     void** data) {
    const auto found = std::ranges::find_if(functions_, [name](const Function& function) {
        return function.arity.allows(2) &&
               std::holds_alternative<Scalar>(function.definition.body) &&
               equal_ignoring_case(function.definition.name, name);
    });
    if (found == functions_.end()) return false;
    *call = call_scalar;
    *data = &*found;
    return true;
}

}  // namespace vicinity::sql
