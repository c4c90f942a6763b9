#include "sql/commands/commands.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

std::vector<Column> text_columns(std::string_view names) {
    std::vector<Column> columns;
    for (const std::string_view name : split(names, ' ')) {
        columns.push_back({std::string(name), ColumnType::text});
    }
    return columns;
}

Value text_or_null(std::string text) {
    return text.empty() ? Value() : Value(std::move(text));
}

Value describe_work(const search::SearchStats& work) {
    std::vector<std::string> parts;
    for (const auto& [count, name] : {std::pair(work.vertices, "vertices"),
                                      {work.rows, "rows"},
                                      {work.boxes, "boxes"},
                                      {work.regions, "regions"},
                                      {work.groups, "groups"}}) {
        if (count > 0) parts.push_back(fmt::format("{} {}", count, name));
    }
    return text_or_null(join(parts, ", "));
}

double to_microsecond(double milliseconds) {
    return std::round(milliseconds * 1000) / 1000;
}

void add_scan_rows(const ScanReport& report, bool analyzes, Result& result) {
    const storage::ScanWork& work = report.work;
    std::vector<std::string> parts{
        fmt::format("{} of {} partitions", work.partitions, report.partitions)};
    for (const auto& [count, name] : {std::pair(work.values, "values"),
                                      {work.blocks_read, "blocks read"},
                                      {work.bytes_read, "bytes read"},
                                      {work.blocks_cached, "blocks cached"},
                                      {work.blocks_shared, "blocks from memcached"},
                                      {work.prefetched, "partitions prefetched"},
                                      {work.delta_rows, "rows from SQLite"}}) {
        if (count > 0) parts.push_back(fmt::format("{} {}", count, name));
    }
    if (!report.store.empty()) {
        parts.push_back(fmt::format("{} partitions offloaded to {} as {}", work.offloaded,
                                    report.store, report.function));
        for (const auto& [count, name] : {std::pair(work.calls, "calls"),
                                          {work.failed_calls, "failed"},
                                          {work.shards, "parcels"},
                                          {work.workers.count(), "nodes"},
                                          {work.bytes_scanned, "bytes scanned"},
                                          {work.bytes_shipped, "bytes shipped"}}) {
            parts.push_back(fmt::format("{} {}", count, name));
        }
    }
    parts.push_back(fmt::format("{:.3f} ms of threads' time", work.seconds * 1000));
    for (const auto& estimate : report.microseconds) {
        const bool is_chosen = &estimate == report.microseconds.data();
        Row& row = result.rows.emplace_back(
            Row{report.pushed.empty() ? report.table
                                      : fmt::format("{} ({})", report.table, report.pushed),
                estimate.first, std::int64_t{is_chosen ? 1 : 0},
                to_microsecond(estimate.second / 1000)});
        if (analyzes && is_chosen) {
            row.insert(row.end(), {to_microsecond(report.milliseconds),
                                   static_cast<std::int64_t>(report.calls),
                                   static_cast<std::int64_t>(report.rows), join(parts, ", ")});
        }
        row.resize(result.columns.size());
    }
}

/// SQLite's own listing of its program.
Result explain_plainly(const Command& command, const Explain& explain) {
    if (explain.analyzes) {
        throw Error(
            ErrorCode::syntax_error,
            "EXPLAIN ANALYZE needs a query with a FIND, a spatial index or a scan of storage views")
            .at(command.script.tokens[explain.query->span.begin].offset);
    }
    Query query = command.compile(command.translator().statement(*explain.query, command.span));
    Result result;
    Query::Run(query, command.parameters).send_to(result);
    return result;
}

}  // namespace

Result run(const Command& command, const ShowTables& /*show*/) {
    Result result{text_columns("name type"), {}};
    for (auto rows = command.state.connection().cached(
             "SELECT name, CASE WHEN name IN (SELECT name FROM _vicinity_indexes) THEN 'index' "
             "WHEN type = 'view' THEN type ELSE 'table' END FROM pragma_table_list "
             "WHERE schema IN ('main', 'temp') AND type <> 'shadow' AND name NOT GLOB 'sqlite_*' "
             "ORDER BY name");
         rows.step();) {
        if (!storage::is_reserved(rows.text(0)) && command.state.privileges().sees(rows.text(0))) {
            rows.read(result.rows.emplace_back());
        }
    }
    return result;
}

Result run(const Command& command, const ShowNetworks& /*show*/) {
    Result result{text_columns("name vertices edges unit source"), {}};
    result.columns[1].type = result.columns[2].type = ColumnType::integer;
    for (const storage::NetworkRecord& network : command.state.catalog().networks()) {
        // The source names tables, or the server's files.
        const bool shows_source = command.state.privileges().is_owner();
        result.rows.push_back({network.name, network.vertices, network.edges,
                               text_or_null(network.unit),
                               shows_source ? network.source : Value()});
    }
    return result;
}

Result run(const Command& command, const Describe& describe) {
    storage::Connection& connection = command.state.connection();
    const auto table =
        storage::require_table(connection, describe.table.name, describe.table.database);
    Result result{text_columns("column_name column_type null key default"), {}};
    auto rows = connection.cached(
        "SELECT name, replace(type, 'TIMESTAMP TEXT', 'TIMESTAMP'), iif(\"notnull\" OR pk, 'NO', "
        "'YES'), "
        "iif(pk, 'PRI', NULL), dflt_value FROM pragma_table_xinfo(?, ?) WHERE hidden <> 1");
    for (rows.with(table.backing_table, table.database); rows.step();) {
        rows.read(result.rows.emplace_back());
    }
    return result;
}

Result run(const Command& command, const Explain& explain) {
    ExplainProfile& profile = command.state.profile();
    Query query = command.compile(*explain.query);
    const Findings& findings = query.findings();
    if (!findings.has_finds && !findings.has_scans && !(findings.has_probes && explain.analyzes)) {
        return explain_plainly(command, explain);
    }
    profile.start(explain.analyzes);
    {
        Query::Run rows(query, command.parameters);
        for (Row row; rows.next(row);) {
        }
    }
    Result result{{{"find", ColumnType::text},
                   {"method", ColumnType::text},
                   {"chosen", ColumnType::integer},
                   {"estimated_ms", ColumnType::real}},
                  {}};
    if (explain.analyzes) {
        result.columns.insert(result.columns.end(), {{"actual_ms", ColumnType::real},
                                                     {"calls", ColumnType::integer},
                                                     {"rows", ColumnType::integer},
                                                     {"work", ColumnType::text}});
    }
    for (const FindReport& report : profile.finds()) {
        const planner::Method chosen = report.plan.chosen;
        std::vector<planner::Estimate> estimates = report.plan.estimates;
        std::ranges::sort(estimates, {}, [chosen](const planner::Estimate& one) {
            return std::pair(one.method != chosen, one.microseconds);
        });
        for (const planner::Estimate& estimate : estimates) {
            Row& row =
                result.rows.emplace_back(Row{report.subject, std::string(name_of(estimate.method)),
                                             std::int64_t{estimate.method == chosen ? 1 : 0},
                                             to_microsecond(estimate.microseconds / 1000)});
            if (explain.analyzes && estimate.method == chosen) {
                row.insert(
                    row.end(),
                    {to_microsecond(report.milliseconds), static_cast<std::int64_t>(report.calls),
                     static_cast<std::int64_t>(report.rows), describe_work(report.work)});
            }
            row.resize(result.columns.size());
        }
    }
    for (const ScanReport& report : profile.scans()) {
        add_scan_rows(report, explain.analyzes, result);
    }
    return result;
}

}  // namespace vicinity::sql
