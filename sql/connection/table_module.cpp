// The half of FunctionRegistry that presents a TableFunction to SQLite as a virtual table.
#include <sqlite3.h>

#include "sql/connection/function_registry.h"
#include "sql/connection/packing.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Through SQL views FINDs can nest without end, and each level takes much of the stack. The number
/// is a free choice.
constexpr int max_call_depth = 16;

/// The number that SQLite gives the rowid among the columns.
constexpr int rowid_column = -1;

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

    void skip_ended_batches() {
        while (!found && position >= rows->size() && rows->next_batch()) position = 0;
    }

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
            fits(constraint.iColumn, i)) {
            return i;
        }
    }
    return -1;
}

/// The first value of a plan is the packed arguments. A second is one to find, in the column that
/// is the plan's number. A function without arguments may instead be given a rowid, which for it is
/// a row's position.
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
    if (arguments < 0 && table.module.takes_arguments) return SQLITE_CONSTRAINT;
    if (arguments < 0) {
        const int id =
            find_equality(request, [](int column, int) { return column == rowid_column; });
        if (id < 0) return SQLITE_OK;
        request->aConstraintUsage[id] = {1, 0};
        request->idxNum = rowid_column;
        request->estimatedCost = 1;
        request->estimatedRows = 1;
        return SQLITE_OK;
    }
    request->aConstraintUsage[arguments] = {1, 1};
    const int wanted = find_equality(request, [&](int column, int constraint) {
        return column >= 0 && function.can_find(column) &&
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
        const bool has_arguments = count > 0 && column != rowid_column;
        Value packed = has_arguments ? storage::value_of(values[0]) : Value();
        // As the inner table of a join it is restarted for each outer row, often with the same
        // arguments.
        if (!cursor.rows || packed != cursor.packed) {
            cursor.rows = module.function->call(has_arguments ? unpack(packed) : Row());
            cursor.packed = std::move(packed);
        }
        cursor.found =
            count > 1 ? cursor.rows->find(column, storage::value_of(values[1])) : std::nullopt;
        if (column != rowid_column) {
            if (!cursor.found) cursor.rows->rewind();
            return cursor.skip_ended_batches();
        }
        const auto row = static_cast<std::size_t>(sqlite3_value_int64(values[0])) - 1;
        cursor.found.emplace(row < cursor.rows->size() ? 1 : 0, row);
    });
    --cursor.table().calls_running;
    module.statement.leave_call();
    return result;
}

int advance(sqlite3_vtab_cursor* base) {
    auto& cursor = *static_cast<Cursor*>(base);
    ++cursor.position;
    return guarded(cursor.table().module.connection, [&cursor] { cursor.skip_ended_batches(); });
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
    .xNext = advance,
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

void FunctionRegistry::define_table(const std::string& name,
                                    std::shared_ptr<TableFunction> function, bool takes_arguments) {
    tables_[to_lower(name)] = function.get();
    sqlite3_create_module_v2(
        connection_.handle(), name.c_str(), &table_function_module,
        new Module{connection_, statement_, std::move(function), takes_arguments},
        [](void* module) { delete static_cast<Module*>(module); });
}

void FunctionRegistry::remove_table(const std::string& name) {
    tables_.erase(to_lower(name));
    sqlite3_create_module(connection_.handle(), name.c_str(), nullptr, nullptr);
}

const TableFunction* FunctionRegistry::find_table(std::string_view name) const {
    const auto found = tables_.find(to_lower(name));
    return found == tables_.end() ? nullptr : found->second;
}

}  // namespace vicinity::sql
