// Reading a table through its storage views.
#include "sql/rewrite/pushdown.h"
#include "sql/rewrite/rewrites.h"
#include "sql/rewrite/spatial_predicate.h"
#include "sql/views/scan_table.h"

namespace vicinity::sql {
namespace {

using storage::ScanSpec;

/// Whether the `rows` view does better: it has B-trees, and gives rows in order of id.
bool is_for_rows(const ScanSpec& spec, const RowType& table) {
    if (spec.filters.empty()) {
        return spec.kind == ScanSpec::Kind::rows ||
               (spec.kind == ScanSpec::Kind::top_k && spec.order.front().column == 0);
    }
    return std::ranges::any_of(spec.filters, [&table](const storage::Filter& filter) {
        return filter.column == 0 || (filter.test == storage::Filter::Test::equal &&
                                      table.columns[filter.column - 1].leads_an_index);
    });
}

/// SQLite cannot know that a scan table reads the rows that the statement is writing.
bool is_written(const Rewriting& rewriting, const storage::StorageRecord& record) {
    const SqlStatement* statement = rewriting.statement;
    return statement != nullptr && statement->writes_rows() &&
           equal_ignoring_case(statement->target->name.name, record.name);
}

void hide_left_columns(Rewriting& rewriting, const Expression& expression, const Join& join) {
    for (const Expression* operand : expression.operands) {
        hide_left_columns(rewriting, *operand, join);
    }
    if (expression.kind != Expression::Kind::call || expression.operands.size() != 2) return;
    const Resolution& names = rewriting.names;
    const Facts& first = names.of(names.meaning_of(*expression.operands[0]));
    const auto is_on_the_right = [&join](const Source* source) {
        return source->syntax != nullptr && join.span.contains(source->syntax->span);
    };
    if (first.source == nullptr || is_on_the_right(first.source) ||
        !is_scan_constraint(names.token_of(expression).name())) {
        return;
    }
    rewriting.printer.wrap(*expression.operands[0], Sql::of("+"), {});
}

}  // namespace

// SQLite 3.40 offers a call whose first argument is a virtual table's column to that table as a
// constraint, even if the join must keep the rows that fail it. A unary plus hides the column.
void protect_outer_rows(Rewriting& rewriting, const Join& join) {
    if (join.keeps_left && join.on != nullptr) hide_left_columns(rewriting, *join.on, join);
}

std::optional<storage::StorageRecord> storage_of(const Rewriting& rewriting,
                                                 const RowType& relation) {
    const auto& table = relation.table;
    if (!table || table->database != "main" || storage::is_reserved(table->name)) {
        return std::nullopt;
    }
    return storage::ViewCatalog(rewriting.compiler.tables.catalog()).find(table->name);
}

std::string storage_view_of(const Rewriting& rewriting, const Source& source) {
    const TableReference& table = *source.syntax;
    if (!table.view) return {};
    TableAccess& tables = rewriting.compiler.tables;
    const auto record = storage_of(rewriting, *source.row_type);
    const std::string& view = table.view->name;
    try {
        if (equal_ignoring_case(view, "rows") && (!record || record->has_rows)) return "rows";
        if (record) return tables.stored_table(record->id)->view(view).name;
        storage::require_table(tables.connection(), table.name.name, table.name.database);
        throw Error(ErrorCode::not_found, "{} has no storage view {}", table.name.name, view);
    } catch (Error& error) {
        throw std::move(error).at(table.view->offset);
    }
}

bool rewrite_as_scan(Rewriting& rewriting, const Source& source) {
    const TableReference& syntax = *source.syntax;
    const std::string view = storage_view_of(rewriting, source);
    if (syntax.view)
        rewriting.printer.replace(syntax, Sql::of(Span{syntax.span.begin, syntax.span.end - 2}));
    const auto record = storage_of(rewriting, *source.row_type);
    if (!record || source.join == nullptr || rewriting.purpose != Rewriting::Purpose::run ||
        (record->has_rows && (view == "rows" || is_written(rewriting, *record)))) {
        return false;
    }
    const Scope& scope = *source.scope;
    const bool is_alone =
        scope.core != nullptr && scope.sources.size() == 1 && !syntax.has_index_clause;
    if (view.empty() && !is_alone) return false;
    const auto table = rewriting.compiler.tables.stored_table(record->id);
    const Pushdown pushed = is_alone ? Pushdown::of(rewriting.names, source, *table) : Pushdown();
    const bool is_for_tree =
        pushed.spec.filters.empty() && NearestOrder::of(source, rewriting.names);
    if (view.empty() &&
        (is_for_tree || (record->has_rows &&
                         (table->views.empty() || is_for_rows(pushed.spec, *source.row_type))))) {
        return false;
    }
    for (const auto& [expression, sql] : pushed.replacements) {
        rewriting.printer.replace(*expression, Sql::of(sql));
    }
    Sql arguments = pushed.call(view);
    if (pushed.spec.kind == ScanSpec::Kind::groups) arguments.add(", 1");
    rewriting.replace_table_with_call(source, "main." + storage::quote_name(record->scan_table()),
                                      arguments);
    rewriting.findings.has_scans = true;
    return true;
}

}  // namespace vicinity::sql
