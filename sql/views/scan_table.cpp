// The virtual table that reads a table's storage views. Its module's arguments are the storage's id
// and the columns' declarations. Hidden columns come before the table's own: two for the
// translator's call (sql/views/scan_call.h), and one for each partial aggregate. It also prunes by
// the constraints that SQLite offers to xBestIndex. Without a call, those are its only filters.
#include "sql/views/scan_table.h"

#include <sqlite3.h>

#include "sql/connection/authorizer.h"
#include "sql/views/scan_call.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {
namespace {

using Test = storage::Filter::Test;

constexpr int call_columns = 2;
constexpr int hidden_columns = call_columns + max_aggregates;

// xFindFunction returns one of these, and SQLite passes it to xBestIndex as a constraint's
// operator.
constexpr int intersects_operator = SQLITE_INDEX_CONSTRAINT_FUNCTION;
constexpr int within_operator = SQLITE_INDEX_CONSTRAINT_FUNCTION + 1;

/// SQLite owns it, and destroys it after the last of the module's tables.
struct Module {
    FunctionRegistry& functions;
    TableAccess& tables;
    DeltaTables& delta_tables;
    ScanCursor::Dependencies scans;
};

struct Table : sqlite3_vtab {
    Table(const Module& own_module, storage::Serial id)
        : sqlite3_vtab{}, module(own_module), storage(id) {}

    storage::Connection& connection() const { return module.tables.connection(); }

    const Module& module;
    storage::Serial storage;
};

struct Cursor : sqlite3_vtab_cursor {
    Table& table() const { return *static_cast<Table*>(pVtab); }

    std::shared_ptr<const storage::StoredTable> state;
    std::optional<ScanCursor> scan;

    /// SQLite reads it back, to test the constraint again, where it splits an OR into several
    /// scans.
    Value call;
};

int connect(sqlite3* database, void* data, int count, const char* const* words, sqlite3_vtab** out,
            char** /*message*/) {
    const auto& module = *static_cast<Module*>(data);
    return guarded(module.tables.connection(), [&] {
        std::string declaration =
            "CREATE TABLE x(_vicinity_call BLOB HIDDEN, _vicinity_grouped HIDDEN";
        for (std::size_t i = 0; i < max_aggregates; ++i) {
            declaration += fmt::format(", _vicinity_{} BLOB HIDDEN", i);
        }
        for (int i = 4; i < count; ++i) declaration.append(", ").append(words[i]);
        if (count < 5 || sqlite3_declare_vtab(database, (declaration + ")").c_str()) != SQLITE_OK) {
            throw Error(ErrorCode::corrupt, "a table's storage views cannot be declared: {}",
                        sqlite3_errmsg(database));
        }
        *out = new Table(module, parse_integer(words[3]).value_or(0));
    });
}

/// LIMIT and OFFSET also come as constraints on column 0.
bool is_call(const sqlite3_index_info::sqlite3_index_constraint& constraint) {
    return constraint.iColumn == 0 && constraint.op == SQLITE_INDEX_CONSTRAINT_EQ;
}

std::optional<Test> test_for(int operation) {
    switch (operation) {
        case SQLITE_INDEX_CONSTRAINT_EQ: return Test::equal;
        case SQLITE_INDEX_CONSTRAINT_LT: return Test::less;
        case SQLITE_INDEX_CONSTRAINT_LE: return Test::at_most;
        case SQLITE_INDEX_CONSTRAINT_GT: return Test::greater;
        case SQLITE_INDEX_CONSTRAINT_GE: return Test::at_least;
        case intersects_operator: return Test::intersects;
        case within_operator: return Test::within;
        default: return std::nullopt;
    }
}

/// The plan's text is the mask of columns in use, then a column and a test for each value after the
/// call. SQLite tests the comparisons again, but not the spatial constraints.
///
/// The costs and selectivities are free choices. They only rank SQLite's alternatives: a look-up by
/// id first, then a spatial test, then a range of ids or times.
void choose_plan(Table& table, sqlite3_index_info& request) {
    const auto state = table.module.tables.views().table(table.storage);
    std::string text = std::to_string(static_cast<std::int64_t>(request.colUsed));
    const auto constraints = std::span(request.aConstraint, request.nConstraint);
    int values = 0;
    for (int i = 0; i < request.nConstraint && values == 0; ++i) {
        if (is_call(constraints[i]) && constraints[i].usable != 0) {
            request.aConstraintUsage[i] = {request.idxNum = ++values, 1};
        }
    }
    // Partial aggregates have no ids, which SQLite needs to merge the scans of an OR. A scan for
    // them has one cost whatever its constraints, so that one is always cheaper than several.
    const bool is_grouped = (request.colUsed & 2) != 0;
    double rows = 1e6;
    request.estimatedCost = 1e7;
    for (int i = 0; i < request.nConstraint; ++i) {
        const int own = constraints[i].iColumn;
        const auto test = test_for(constraints[i].op);
        if (!test || constraints[i].usable == 0 || (own >= 0 && own < hidden_columns)) continue;
        const std::size_t column = own < 0 ? 0 : state->column_for(own - hidden_columns);
        const bool is_spatial = test >= Test::intersects;
        const bool compares_as_we_do =
            state->is_comparable[column] &&
            equal_ignoring_case(
                sqlite3_vtab_collation(&request, i),
                state->types[column] == ColumnType::timestamp ? "instant" : "BINARY");
        // IN would be a scan for each of its values.
        if (is_spatial
                ? !is_geometry(state->types[column])
                : !compares_as_we_do || (column != 0 && sqlite3_vtab_in(&request, i, -1) != 0)) {
            continue;
        }
        request.aConstraintUsage[i] = {++values, static_cast<unsigned char>(is_spatial)};
        text += fmt::format(" {} {}", column, static_cast<int>(*test));
        const double selectivity = column == 0 && test == Test::equal     ? 1e-5
                                   : is_spatial                           ? 0.01
                                   : column == 0 || column == state->time ? 0.6
                                                                          : 0.95;
        if (!is_grouped) request.estimatedCost *= selectivity;
        rows *= selectivity;
    }
    request.estimatedRows = static_cast<sqlite3_int64>(std::max(rows, 1.0));
    request.idxStr = sqlite3_mprintf("%s", text.c_str());
    request.needToFreeIdxStr = 1;
    if (request.idxStr == nullptr) throw std::bad_alloc();
}

/// Whether the value is compared as it stands, whatever the affinity of what it came from.
bool is_safe_to_prune_by(const Value& value, Test test, const storage::StoredTable& table,
                         std::size_t column) {
    if (is_null(value) || test >= Test::intersects) return true;
    if (const auto* text = std::get_if<std::string>(&value)) {
        return table.types[column] == ColumnType::timestamp ||
               (table.types[column] == ColumnType::text && test == Test::equal && !text->empty());
    }
    return table.affinities[column] >= storage::Affinity::numeric &&
           !std::holds_alternative<Blob>(value);
}

void start_scan(Cursor& cursor, bool has_call, std::string_view plan,
                std::span<sqlite3_value*> values) {
    const Module& module = cursor.table().module;
    cursor.scan.reset();
    const storage::StoredTable& table =
        *(cursor.state = module.tables.stored_table(cursor.table().storage));
    cursor.call = has_call ? storage::value_of(values.front()) : Value();
    ScanCall call = has_call ? ScanCall::read(cursor.call) : ScanCall();
    storage::ScanSpec& spec = call.spec;
    std::string key =
        fmt::format("{} {} {} {}", table.record.id, call.view, plan, ScanCall::describe(spec));
    for (storage::Filter& filter : spec.filters) {
        if (filter.test >= Test::intersects || filter.column >= table.types.size()) continue;
        // A comparison leaves an integer as it is, where a REAL column would round it.
        const storage::Affinity affinity =
            std::min(table.affinities[filter.column], storage::Affinity::numeric);
        for (Value& operand : filter.operands) {
            operand = with_affinity(std::move(operand), affinity);
        }
    }
    const auto words = split(plan, ' ');
    for (std::size_t i = 1, next = has_call ? 1 : 0; i < words.size(); i += 2) {
        const auto column = static_cast<std::size_t>(*parse_integer(words[i]));
        const auto test = static_cast<Test>(*parse_integer(words[i + 1]));
        Value value = storage::value_of(values[next++]);
        if (is_safe_to_prune_by(value, test, table, column)) {
            spec.filters.push_back({column, test, {std::move(value)}});
        }
    }
    if (spec.kind != storage::ScanSpec::Kind::groups) spec.columns.push_back(0);
    const auto used = static_cast<std::uint64_t>(*parse_integer(words.front()));
    for (std::size_t i = 0; i < table.backing_table.columns.size(); ++i) {
        if ((used >> std::min<std::size_t>(i + hidden_columns, 63) & 1) != 0) {
            spec.columns.push_back(table.column_for(i));
        }
    }
    cursor.scan.emplace(module.scans, cursor.state, std::move(spec), call.view, std::move(key));
}

/// `values` are the old id, the new one, and the columns.
void write_row(Table& table, std::span<sqlite3_value*> values, sqlite3_int64& new_id) {
    DeltaTable& delta_table = table.module.delta_tables.of(table.storage);
    const storage::StoredTable& state = delta_table.table();
    const Value old_id = storage::value_of(values[0]);
    ShapesTracker& shapes = table.module.tables.changes().shapes();
    const std::string& name = state.backing_table.name;
    bool keeps_shapes = false;
    if (const auto* id = std::get_if<std::int64_t>(&old_id)) {
        const auto geometry = values.size() > 1 ? shapes.geometry_column(name) : std::nullopt;
        keeps_shapes = geometry && delta_table.value({*id}, *geometry) ==
                                       storage::value_of(values[2 + hidden_columns + *geometry]);
        if (!keeps_shapes) shapes.note_fate(name, {*id}, std::nullopt);
        delta_table.erase({*id});
    }
    if (values.size() == 1) return delta_table.restore_max_rowid_row();
    Row row{storage::value_of(values[1])};
    std::ranges::transform(values.subspan(2 + hidden_columns), std::back_inserter(row),
                           storage::value_of);
    if (state.backing_table.key && row[0] == old_id) row[0] = row[*state.backing_table.key + 1];
    row[0] = with_affinity(std::move(row[0]), storage::Affinity::numeric);
    if (!is_null(old_id) && is_null(row[0])) {
        throw Error(ErrorCode::constraint, "datatype mismatch");
    }
    for (std::size_t column = 1; column < row.size() && is_null(old_id); ++column) {
        if (!is_null(row[column]) || is_null(state.defaults[column])) continue;
        throw Error(ErrorCode::unsupported,
                    "a trigger must give {}.{} a value, since it has a default and no rows view",
                    state.record.name, state.backing_table.columns[column - 1].name);
    }
    const bool keeps_id = !is_null(old_id) && row[0] == old_id;
    const std::int64_t last_id = table.connection().last_inserted_id();
    try {
        new_id = delta_table.insert(row, keeps_id);
    } catch (const Error& error) {
        // The old row has gone by now, so the conflict can only end the statement.
        const int policy = sqlite3_vtab_on_conflict(table.connection().handle());
        if (error.code != ErrorCode::constraint || is_null(old_id) ||
            (policy != SQLITE_IGNORE && policy != SQLITE_REPLACE)) {
            throw;
        }
        throw needs_rows_view(state.record.name, "a conflict in UPDATE OR IGNORE or OR REPLACE");
    }
    if (keeps_shapes) shapes.note_fate(name, {std::get<std::int64_t>(old_id)}, RowId{new_id});
    table.connection().set_last_inserted_id(last_id);
    delta_table.restore_max_rowid_row();
}

Table& table_of(sqlite3_vtab* base) {
    return *static_cast<Table*>(base);
}

int on_cursor(sqlite3_vtab_cursor* base, const auto& body) {
    auto& cursor = *static_cast<Cursor*>(base);
    return guarded(cursor.table().connection(), [&] { body(cursor); });
}

int read_column(sqlite3_vtab_cursor* base, sqlite3_context* call, int column) {
    return on_cursor(base, [&](const Cursor& cursor) {
        if (column == 0) return set_result(call, cursor.call);
        if (column < call_columns) return sqlite3_result_int(call, 1);
        const storage::StoredTable& table = *cursor.state;
        set_result(call, cursor.scan->value(column < hidden_columns
                                                ? table.types.size() + column - call_columns
                                                : table.column_for(column - hidden_columns)));
    });
}

int disconnect(sqlite3_vtab* table) {
    delete &table_of(table);
    return SQLITE_OK;
}

constexpr sqlite3_module scan_table_module = {
    // If xCreate and xConnect were the same function, SQLite would make the module an eponymous
    // virtual table, which any query could read without CREATE VIRTUAL TABLE.
    .xCreate = [](sqlite3* database, void* data, int count, const char* const* words,
                  sqlite3_vtab** out,
                  char** message) { return connect(database, data, count, words, out, message); },
    .xConnect = connect,
    .xBestIndex =
        [](sqlite3_vtab* base, sqlite3_index_info* request) {
            const auto constraints = std::span(request->aConstraint, request->nConstraint);
            if (std::ranges::any_of(
                    constraints, [](const auto& one) { return is_call(one) && one.usable == 0; })) {
                return SQLITE_CONSTRAINT;
            }
            return guarded(table_of(base).connection(),
                           [&] { choose_plan(table_of(base), *request); });
        },
    .xDisconnect = disconnect,
    .xDestroy = disconnect,
    .xOpen =
        [](sqlite3_vtab* /*table*/, sqlite3_vtab_cursor** out) {
            *out = new (std::nothrow) Cursor{};
            return *out == nullptr ? SQLITE_NOMEM : SQLITE_OK;
        },
    .xClose =
        [](sqlite3_vtab_cursor* cursor) {
            delete static_cast<Cursor*>(cursor);
            return SQLITE_OK;
        },
    .xFilter =
        [](sqlite3_vtab_cursor* base, int has_call, const char* plan, int count,
           sqlite3_value** values) {
            return on_cursor(base, [&](Cursor& cursor) {
                start_scan(cursor, has_call != 0, plan, {values, values + count});
            });
        },
    .xNext =
        [](sqlite3_vtab_cursor* base) {
            return on_cursor(base, [](Cursor& cursor) { cursor.scan->next(); });
        },
    .xEof =
        [](sqlite3_vtab_cursor* base) {
            const auto& scan = static_cast<Cursor*>(base)->scan;
            return static_cast<int>(!scan || scan->is_at_end());
        },
    .xColumn = read_column,
    .xRowid =
        [](sqlite3_vtab_cursor* base, sqlite3_int64* out) {
            return on_cursor(base, [out](const Cursor& cursor) {
                const Value id = cursor.scan->value(0);
                *out = is_null(id) ? 0 : std::get<std::int64_t>(id);
            });
        },
    .xUpdate =
        [](sqlite3_vtab* base, int count, sqlite3_value** values, sqlite3_int64* new_id) {
            return guarded(table_of(base).connection(), [&] {
                write_row(table_of(base), {values, values + count}, *new_id);
            });
        },
    .xFindFunction =
        [](sqlite3_vtab* base, int count, const char* name,
           void (**call)(sqlite3_context*, int, sqlite3_value**), void** data) {
            if (count != 2 || !is_scan_constraint(name) ||
                !table_of(base).module.functions.find_overload(name, call, data)) {
                return 0;
            }
            return is_one_of(name, "ST_Within") ? within_operator : intersects_operator;
        },
};

}  // namespace

bool is_scan_constraint(std::string_view function) {
    return is_one_of(function, "ST_Intersects ST_Within");
}

void define_scan_tables(FunctionRegistry& functions, TableAccess& tables, DeltaTables& delta_tables,
                        const ScanCursor::Dependencies& scans) {
    sqlite3_create_module_v2(tables.connection().handle(),
                             std::string(storage::scan_module).c_str(), &scan_table_module,
                             new Module{functions, tables, delta_tables, scans},
                             [](void* module) { delete static_cast<Module*>(module); });
    const auto thaw = [&tables, &delta_tables](Arguments in) {
        const auto* storage = std::get_if<std::int64_t>(in.data());
        const auto* id = std::get_if<std::int64_t>(&in[1]);
        if (storage == nullptr || id == nullptr || !tables.connection().is_writing()) {
            throw reserved_name();
        }
        delta_tables.of(*storage).copy_from_views({*id});
        return Value();
    };
    functions.define(internal_topic, {{"_vicinity_thaw",
                                       "storage, id",
                                       "Copies a row from its storage views to the delta table.",
                                       thaw,
                                       {.is_deterministic = false}}});
}

}  // namespace vicinity::sql
