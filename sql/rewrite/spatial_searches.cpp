// A spatial predicate becomes a probe of a table's tree (sql/probe/probe_table.h), which gives the
// ids of exactly the rows that pass:
//
//   FROM zones z JOIN stops s ON ST_Contains(z.geom, s.geom)
//   FROM zones z JOIN _vicinity_probe(..., z.geom, NULL) p JOIN stops s ON p._vicinity_id = s.rowid
//
// Where no table can be added, it is `s.rowid IN (SELECT _vicinity_id FROM _vicinity_probe(...))`.
// If the query reads nothing of the table but its ids, the probe takes the table's place. If it
// only counts the rows, so does the probe.
#include "sql/probe/probe_table.h"
#include "sql/rewrite/filter_extractor.h"
#include "sql/rewrite/index_only.h"
#include "sql/rewrite/pushdown.h"
#include "sql/rewrite/rewrites.h"

namespace vicinity::sql {
namespace {

/// The hidden column of a table without a `rows` view takes a scan's call in a condition too.
void search_partitions(Rewriting& rewriting, const SpatialAccess& access) {
    const Source& source = *access.source;
    const auto table =
        rewriting.compiler.tables.stored_table(storage_of(rewriting, *source.row_type)->id);
    Pushdown pushed;
    FilterExtractor(rewriting.names, source, *table)
        .add(*access.predicate, pushed.spec.filters, pushed.operands);
    rewriting.printer.replace(*access.conjunct, Sql::of(rewriting.name_of(source),
                                                        "._vicinity_call = +", pushed.call("")));
}

Sql probe_for(const SpatialAccess& access, bool counts = false) {
    const storage::TableSchema& table = access.column.table();
    ProbeSpec spec{.database = table.database,
                   .table = table.name,
                   .function = access.column.stored->index_function,
                   .column = table.columns[access.column.column].name,
                   .counts = counts};
    Sql arguments;
    if (access.order) {
        const OrderAndLimit& clauses = *access.order->clauses;
        spec.kind = clauses.order[0].nulls_come_first ? ProbeSpec::Kind::nearest_after_nulls
                                                      : ProbeSpec::Kind::nearest;
        arguments.add(*access.order->other, ", _vicinity_pack(", *clauses.limit, ", ",
                      clauses.offset != nullptr ? Sql::of(*clauses.offset) : Sql::of("0"), ")");
    } else if (access.predicate->distance != nullptr) {
        spec.kind = ProbeSpec::Kind::within_distance;
        arguments.add(*access.predicate->other, ", ", *access.predicate->distance);
    } else {
        spec.relation = access.predicate->relation;
        arguments.add(*access.predicate->other, ", NULL");
    }
    return Sql::of(probe_table, "(", enclose(spec.to_text(), '\''), ", ", arguments, ")");
}

void add_condition(Rewriting& rewriting, const SelectCore& core, const Sql& condition) {
    if (core.where != nullptr) {
        rewriting.printer.wrap(*core.where, Sql::of(condition, " AND ("), Sql::of(")"));
    } else {
        rewriting.printer.wrap(*core.from.back(), {}, Sql::of(" WHERE ", condition));
    }
}

void search_tree_alone(Rewriting& rewriting, const SpatialAccess& access, bool counts) {
    const Source& source = *access.source;
    rewriting.replace_table(source, probe_for(access, counts));
    for (const Expression* name : source.names) {
        rewriting.printer.replace(*name, Sql::of(rewriting.name_of(source), "._vicinity_id"));
    }
    rewriting.printer.replace(*access.conjunct, Sql::of("1"));
    if (!counts) return;
    for (const Call* count : source.scope->aggregates) {
        rewriting.printer.replace(
            *count, Sql::of("coalesce(sum(", rewriting.name_of(source), "._vicinity_count), 0)"));
    }
}

void search_tree(Rewriting& rewriting, const SpatialAccess& access) {
    Printer& printer = rewriting.printer;
    const Source& source = *access.source;
    if (const std::string& function = source.row_type->index_function; !function.empty()) {
        rewriting.replace_table(source, Sql::of(storage::quote_name(function)));
    }
    const Sql id = Sql::of(rewriting.name_of(source), ".", access.column.id);
    if (!access.can_join) {
        return printer.replace(*access.conjunct, Sql::of(id, " IN (SELECT _vicinity_id FROM ",
                                                         probe_for(access), ")"));
    }
    const SelectCore& core = *source.scope->core;
    const std::string probe = fmt::format("_vicinity_probe_{}", source.syntax->number);
    const Sql table = Sql::of(probe_for(access), " AS ", probe);
    printer.wrap(
        *source.join,
        source.join == core.from.front() ? Sql::of(table, ", ") : Sql::of(" JOIN ", table, " "),
        {});
    const Sql is_found = Sql::of(probe, "._vicinity_id = ", id);
    if (!access.order) return printer.replace(*access.conjunct, is_found);
    add_condition(rewriting, core, is_found);
    printer.replace(*access.order->clauses->order[0].key, Sql::of(probe, "._vicinity_distance"));
}

}  // namespace

void rewrite_spatial_searches(Rewriting& rewriting, const Scope& scope,
                              std::span<const Source* const> scanned) {
    if (rewriting.purpose == Rewriting::Purpose::store ||
        (scope.core == nullptr && scope.statement == nullptr)) {
        return;
    }
    bool is_counted = false;  // By one probe at most, since counts would have to be multiplied.
    for (const SpatialAccess& access : plan_spatial_accesses(rewriting, scope, scanned)) {
        rewriting.findings.has_probes = true;
        if (access.predicate && is_partitioned(*access.source)) {
            search_partitions(rewriting, access);
            continue;
        }
        // SQLite looks nothing up by a condition that has a unary plus around it.
        for (const Expression* filter : access.filters) {
            rewriting.printer.wrap(*filter, Sql::of("+("), Sql::of(")"));
        }
        if (const Need need = need_of(rewriting, access); need == Need::rows) {
            search_tree(rewriting, access);
        } else {
            search_tree_alone(rewriting, access,
                              need == Need::count && !std::exchange(is_counted, true));
        }
    }
}

}  // namespace vicinity::sql
