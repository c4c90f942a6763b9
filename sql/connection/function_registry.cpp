#include "sql/connection/function_registry.h"

#include <sqlite3.h>

#include <algorithm>

#include "core/types/geometry_blob.h"
#include "sql/connection/packing.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Through SQL views FINDs can nest without end, and each level takes much of the stack. The number
/// is a free choice.
constexpr int max_call_depth = 16;

struct Function {
    storage::Connection& connection;
    Cancellation& cancellation;
    const Limit& max_vertices;
    std::function<Value(Arguments)> body;
    FunctionTraits traits;
};

template <class Owned>
void destroy(void* owned) {
    delete static_cast<Owned*>(owned);
}

void run_function(sqlite3_context* call, const auto& body) {
    auto& function = *static_cast<Function*>(sqlite3_user_data(call));
    if (guarded(function.connection, [&] { body(function); }) != SQLITE_OK) {
        sqlite3_result_error(call, "failed", -1);
    }
}

void give_result(sqlite3_context* call, const Function& function, Arguments arguments) {
    const Value result = function.body(arguments);
    require_vertices_within(function.max_vertices, result);
    set_result(call, result);
}

void call_scalar(sqlite3_context* call, int count, sqlite3_value** values) {
    run_function(call, [&](Function& function) {
        Row arguments(count);
        std::transform(values, values + count, arguments.begin(), storage::value_of);
        if (function.traits.takes_null || std::ranges::none_of(arguments, is_null)) {
            give_result(call, function, arguments);
        }
    });
}

void step_aggregate(sqlite3_context* call, int /*count*/, sqlite3_value** values) {
    run_function(call, [&](Function&) {
        auto** held = static_cast<Row**>(sqlite3_aggregate_context(call, sizeof(void*)));
        if (held == nullptr) throw std::bad_alloc();
        if (sqlite3_value_type(values[0]) == SQLITE_NULL) return;
        if (*held == nullptr) *held = new Row();
        (*held)->push_back(storage::value_of(values[0]));
    });
}

// SQLite calls this to clean up after a failure too.
void finish_aggregate(sqlite3_context* call) {
    run_function(call, [&](Function& function) {
        auto** held = static_cast<Row**>(sqlite3_aggregate_context(call, 0));
        const std::unique_ptr<Row> values(held == nullptr ? nullptr : *held);
        if (!values) return;
        // If time or memory has run out, the work would only be thrown away.
        function.cancellation.check();
        give_result(call, function, *values);
    });
}

struct Module {
    storage::Connection& connection;
    StatementLifetime& statement;
    std::shared_ptr<TableFunction> function;
    bool takes_arguments;
};

struct Table : sqlite3_vtab {
    explicit Table(Module of) : sqlite3_vtab{}, module(std::move(of)) {}

    Module module;
    int hidden_column = 0;
    int calls_running = 0;
    int cursors = 0;
};

struct Cursor : sqlite3_vtab_cursor {
    Table& table() const { return *static_cast<Table*>(pVtab); }

    bool is_at_end() const { return !rows || position >= (found ? found->size() : rows->size()); }
    std::size_t row() const { return found ? (*found)[position] : position; }

    Value packed;
    std::shared_ptr<Rows> rows;
    std::optional<std::vector<std::size_t>> found;  // The rows to visit, unless all are.
    std::size_t position = 0;
};

int connect(sqlite3* database, void* data, int /*count*/, const char* const* /*words*/,
            sqlite3_vtab** out, char** /*message*/) {
    const auto& module = *static_cast<Module*>(data);
    return guarded(module.connection, [&] {
        auto table = std::make_unique<Table>(module);
        std::string declaration = "CREATE TABLE x(";
        for (const Column& column : module.function->columns()) {
            declaration += fmt::format("{} {},", storage::quote_name(column.name),
                                       storage::declaration_of(column));
            ++table->hidden_column;
        }
        if (sqlite3_declare_vtab(database,
                                 (declaration + "_vicinity_arguments BLOB HIDDEN)").c_str()) !=
            SQLITE_OK) {
            throw Error(ErrorCode::invalid_argument, sqlite3_errmsg(database));
        }
        *out = table.release();
    });
}

/// The first equality that SQLite can supply a value for, on a column that `fits`; else -1.
int find_equality(sqlite3_index_info* request, const auto& fits) {
    for (int i = 0; i < request->nConstraint; ++i) {
        const auto& constraint = request->aConstraint[i];
        if (constraint.op == SQLITE_INDEX_CONSTRAINT_EQ && constraint.usable != 0 &&
            constraint.iColumn >= 0 && fits(constraint.iColumn, i)) {
            return i;
        }
    }
    return -1;
}

/// The first value of a plan is the packed arguments. A second is one to find, in the column that
/// is the plan's number.
int plan(sqlite3_vtab* base, sqlite3_index_info* request) {
    const Table& table = *static_cast<Table*>(base);
    const TableFunction& function = *table.module.function;
    const auto expect = [request](double rows) {
        request->estimatedCost = 10 * rows;
        request->estimatedRows = static_cast<sqlite3_int64>(rows);
    };
    expect(function.expected_rows());
    const int arguments =
        find_equality(request, [&](int column, int) { return column == table.hidden_column; });
    // Refusing makes SQLite run the tables that the arguments come from first.
    if (arguments < 0) return table.module.takes_arguments ? SQLITE_CONSTRAINT : SQLITE_OK;
    request->aConstraintUsage[arguments] = {1, 1};
    const int wanted = find_equality(request, [&](int column, int constraint) {
        return function.can_find(column) &&
               equal_ignoring_case(sqlite3_vtab_collation(request, constraint), "BINARY");
    });
    if (wanted < 0) return SQLITE_OK;
    request->aConstraintUsage[wanted] = {2, 0};
    request->idxNum = request->aConstraint[wanted].iColumn;
    expect(2);
    return SQLITE_OK;
}

// SQLite keeps a cursor open, or opens its successor first, until the statement or the trigger's
// firing ends. So opening the only cursor, outside any other table function, marks the start of
// one.
int open(sqlite3_vtab* base, sqlite3_vtab_cursor** out) {
    auto& table = *static_cast<Table*>(base);
    return guarded(table.module.connection, [&] {
        if (table.cursors == 0 && table.module.statement.call_depth() == 0)
            table.module.function->begin();
        *out = new Cursor{};
        ++table.cursors;
    });
}

int close(sqlite3_vtab_cursor* base) {
    --static_cast<Cursor*>(base)->table().cursors;
    delete static_cast<Cursor*>(base);
    return SQLITE_OK;
}

int filter(sqlite3_vtab_cursor* base, int column, const char* /*plan_text*/, int count,
           sqlite3_value** values) {
    auto& cursor = *static_cast<Cursor*>(base);
    Module& module = cursor.table().module;
    module.statement.enter_call();
    ++cursor.table().calls_running;
    const int result = guarded(module.connection, [&] {
        if (cursor.table().calls_running > 1) {
            throw Error(ErrorCode::invalid_argument, "a FIND depends on itself, through a view");
        }
        if (module.statement.call_depth() > max_call_depth) {
            throw Error(ErrorCode::too_large, "FINDs are nested more than {} deep", max_call_depth);
        }
        cursor.position = 0;
        Value packed = count > 0 ? storage::value_of(values[0]) : Value();
        // As the inner table of a join it is restarted for each outer row, often with the same
        // arguments.
        if (!cursor.rows || packed != cursor.packed) {
            cursor.rows = module.function->call(count > 0 ? unpack(packed) : Row());
            cursor.packed = std::move(packed);
        }
        cursor.found =
            count > 1 ? cursor.rows->find(column, storage::value_of(values[1])) : std::nullopt;
    });
    --cursor.table().calls_running;
    module.statement.leave_call();
    return result;
}

int read_column(sqlite3_vtab_cursor* base, sqlite3_context* call, int column) {
    auto& cursor = *static_cast<Cursor*>(base);
    return guarded(cursor.table().module.connection, [&] {
        set_result(call, column == cursor.table().hidden_column
                             ? cursor.packed
                             : cursor.rows->value(cursor.row(), column));
    });
}

constexpr sqlite3_module table_function_module = {
    .xConnect = connect,
    .xBestIndex = plan,
    .xDisconnect =
        [](sqlite3_vtab* table) {
            delete static_cast<Table*>(table);
            return SQLITE_OK;
        },
    .xOpen = open,
    .xClose = close,
    .xFilter = filter,
    .xNext =
        [](sqlite3_vtab_cursor* cursor) {
            ++static_cast<Cursor*>(cursor)->position;
            return SQLITE_OK;
        },
    .xEof =
        [](sqlite3_vtab_cursor* base) {
            return static_cast<int>(static_cast<Cursor*>(base)->is_at_end());
        },
    .xColumn = read_column,
    .xRowid =
        [](sqlite3_vtab_cursor* base, sqlite3_int64* out) {
            const auto& cursor = *static_cast<Cursor*>(base);
            *out = cursor.rows->rowid(cursor.row());
            return SQLITE_OK;
        },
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

void FunctionRegistry::define(const char* name, int min_arguments, int max_arguments,
                              const std::function<Value(Arguments)>& function,
                              FunctionTraits traits) {
    for (int count = min_arguments; count <= max_arguments; ++count) {
        auto* own = new Function{connection_, cancellation_, max_vertices_, function, traits};
        if (count == 2) binary_functions_[to_lower(name)] = own;
        sqlite3_create_function_v2(
            connection_.handle(), name, count,
            SQLITE_UTF8 | (traits.is_deterministic ? SQLITE_DETERMINISTIC : 0), own, call_scalar,
            nullptr, nullptr, destroy<Function>);
    }
}

bool FunctionRegistry::find_overload(const char* name,
                                     void (**call)(sqlite3_context*, int, sqlite3_value**),
                                     void** data) const {
    const auto found = binary_functions_.find(to_lower(name));
    if (found == binary_functions_.end()) return false;
    *call = call_scalar;
    *data = found->second;
    return true;
}

void FunctionRegistry::define_aggregate(const char* name,
                                        std::function<Value(Arguments)> function) {
    sqlite3_create_function_v2(
        connection_.handle(), name, 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC,
        new Function{connection_, cancellation_, max_vertices_, std::move(function)}, nullptr,
        step_aggregate, finish_aggregate, destroy<Function>);
}

void FunctionRegistry::define_table(const std::string& name,
                                    std::shared_ptr<TableFunction> function, bool takes_arguments) {
    sqlite3_create_module_v2(
        connection_.handle(), name.c_str(), &table_function_module,
        new Module{connection_, statement_, std::move(function), takes_arguments}, destroy<Module>);
}

void FunctionRegistry::remove_table(const std::string& name) {
    sqlite3_create_module(connection_.handle(), name.c_str(), nullptr, nullptr);
}

}  // namespace vicinity::sql
