#include "sql/probe/probe_table.h"

#include <sqlite3.h>

namespace vicinity::sql {
namespace {

enum ProbeColumn : int {
    spec_column,
    other_column,
    amount_column,
    id_column,
    distance_column,
    count_column
};

struct ProbeModule {
    storage::Connection& connection;
    Probe::Dependencies dependencies;
};

struct ProbeTable : sqlite3_vtab {
    explicit ProbeTable(const ProbeModule& own) : sqlite3_vtab{}, module(own) {}

    const ProbeModule& module;
};

struct ProbeCursor : sqlite3_vtab_cursor {
    const ProbeModule& module() const { return static_cast<ProbeTable*>(pVtab)->module; }

    std::optional<Probe> probe;
    bool has_row = false;
};

int connect(sqlite3* database, void* data, int /*count*/, const char* const* /*words*/,
            sqlite3_vtab** out, char** /*message*/) {
    const auto& module = *static_cast<ProbeModule*>(data);
    return guarded(module.connection, [&] {
        if (sqlite3_declare_vtab(
                database,
                "CREATE TABLE x(_vicinity_spec HIDDEN, _vicinity_other HIDDEN, _vicinity_amount "
                "HIDDEN, _vicinity_id INTEGER HIDDEN PRIMARY KEY, _vicinity_distance HIDDEN, "
                "_vicinity_count HIDDEN) WITHOUT ROWID") != SQLITE_OK) {
            throw Error(ErrorCode::internal, sqlite3_errmsg(database));
        }
        *out = new ProbeTable(module);
    });
}

/// Whether the rows come as the query orders them. A search by a predicate gives ascending ids.
bool is_in_order(const ProbeSpec& probe, const sqlite3_index_info& request) {
    return (probe.kind == ProbeSpec::Kind::related ||
            probe.kind == ProbeSpec::Kind::within_distance) &&
           request.nOrderBy == 1 && request.aOrderBy[0].iColumn == id_column &&
           request.aOrderBy[0].desc == 0;
}

/// A plan takes the three arguments. If SQLite has found the row some other way, it takes that
/// row's id too, and only tests it. Either is priced below any look-up in a B-tree.
int plan(sqlite3_vtab* base, sqlite3_index_info* request) {
    std::array<int, id_column + 1> constraints{-1, -1, -1, -1};
    for (int i = 0; i < request->nConstraint; ++i) {
        const auto& constraint = request->aConstraint[i];
        if (constraint.op == SQLITE_INDEX_CONSTRAINT_EQ && constraint.usable != 0 &&
            constraint.iColumn >= 0 && constraint.iColumn <= id_column) {
            constraints.at(constraint.iColumn) = i;
        }
    }
    for (int column = 0; column <= id_column; ++column) {
        const int constraint = constraints.at(column);
        if (constraint < 0 && column != id_column) return SQLITE_CONSTRAINT;
        if (constraint < 0) continue;
        request->aConstraintUsage[constraint] = {column + 1,
                                                 static_cast<unsigned char>(column != id_column)};
    }
    const bool tests_one = constraints[id_column] >= 0;
    request->estimatedCost = tests_one ? 1 : 2;
    request->estimatedRows = tests_one ? 1 : 2;
    sqlite3_value* spec = nullptr;
    if (sqlite3_vtab_rhs_value(request, constraints[spec_column], &spec) != SQLITE_OK) {
        return SQLITE_OK;
    }
    return guarded(static_cast<ProbeTable*>(base)->module.connection, [&] {
        const ProbeSpec probe = ProbeSpec::from_text(to_text(storage::value_of(spec)));
        request->orderByConsumed = static_cast<int>(is_in_order(probe, *request));
        // This text is what EXPLAIN shows.
        request->idxStr =
            sqlite3_mprintf("%s of %s", tests_one ? "one row" : "tree", probe.subject().c_str());
        request->needToFreeIdxStr = 1;
    });
}

void start(ProbeCursor& cursor, std::span<sqlite3_value*> values) {
    cursor.has_row = false;
    const auto* bytes = static_cast<const char*>(sqlite3_value_blob(values[spec_column]));
    const std::string_view spec(bytes, sqlite3_value_bytes(values[spec_column]));
    const Probe::Dependencies& dependencies = cursor.module().dependencies;
    const IndexedColumns::Target& target = dependencies.columns.open(spec);
    if (!cursor.probe || &cursor.probe->spec() != &target.spec) {
        cursor.probe.emplace(dependencies, target);
    }
    std::optional<RowId> only;
    if (values.size() > id_column) only = RowId{sqlite3_value_int64(values[id_column])};
    cursor.probe->start(storage::value_of(values[other_column]),
                        storage::value_of(values[amount_column]), only);
    cursor.has_row = !cursor.probe->is_at_end();
}

int on_cursor(sqlite3_vtab_cursor* base, const auto& body) {
    auto& cursor = *static_cast<ProbeCursor*>(base);
    return guarded(cursor.module().connection, [&] { body(cursor); });
}

constexpr sqlite3_module probe_module = {
    .xConnect = connect,
    .xBestIndex = plan,
    .xDisconnect =
        [](sqlite3_vtab* table) {
            delete static_cast<ProbeTable*>(table);
            return SQLITE_OK;
        },
    .xOpen =
        [](sqlite3_vtab* /*table*/, sqlite3_vtab_cursor** out) {
            *out = new (std::nothrow) ProbeCursor{};
            return *out == nullptr ? SQLITE_NOMEM : SQLITE_OK;
        },
    .xClose =
        [](sqlite3_vtab_cursor* cursor) {
            delete static_cast<ProbeCursor*>(cursor);
            return SQLITE_OK;
        },
    .xFilter =
        [](sqlite3_vtab_cursor* base, int /*plan*/, const char* /*plan_text*/, int count,
           sqlite3_value** values) {
            return on_cursor(base, [&](ProbeCursor& cursor) {
                start(cursor, {values, values + count});
            });
        },
    .xNext =
        [](sqlite3_vtab_cursor* base) {
            return on_cursor(base, [](ProbeCursor& cursor) {
                cursor.probe->next();
                cursor.has_row = !cursor.probe->is_at_end();
            });
        },
    .xEof =
        [](sqlite3_vtab_cursor* base) {
            return static_cast<int>(!static_cast<ProbeCursor*>(base)->has_row);
        },
    .xColumn =
        [](sqlite3_vtab_cursor* base, sqlite3_context* call, int column) {
            Probe& probe = *static_cast<ProbeCursor*>(base)->probe;
            if (column == id_column) sqlite3_result_int64(call, probe.id().value);
            if (column == count_column)
                sqlite3_result_int64(call, static_cast<sqlite3_int64>(probe.count()));
            if (column == distance_column) set_result(call, probe.take_distance());
            return SQLITE_OK;
        },
};

}  // namespace

void define_probe_table(storage::Connection& connection, const Probe::Dependencies& dependencies) {
    sqlite3_create_module_v2(connection.handle(), std::string(probe_table).c_str(), &probe_module,
                             new ProbeModule{connection, dependencies},
                             [](void* module) { delete static_cast<ProbeModule*>(module); });
}

}  // namespace vicinity::sql
