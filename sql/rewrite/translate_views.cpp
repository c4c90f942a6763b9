// The part of the Translator that deals with tables that have storage views.
#include "sql/connection/authorizer.h"
#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/pushdown.h"
#include "sql/rewrite/translator.h"
#include "sql/views/delta_table.h"
#include "sql/views/scan_call.h"

namespace vicinity::sql {
namespace {

using storage::ScanSpec;

/// Whether the `rows` view does better: it has B-trees, and gives rows in order of id.
bool is_for_rows(const ScanSpec& spec, const storage::StoredTable& table,
                 storage::Connection& connection) {
    if (spec.filters.empty()) {
        return spec.kind == ScanSpec::Kind::rows ||
               (spec.kind == ScanSpec::Kind::top_k && spec.order.front().column == 0);
    }
    return std::ranges::any_of(spec.filters, [&](const storage::Filter& filter) {
        if (filter.column == 0) return true;
        return filter.test == storage::Filter::Test::equal &&
               connection
                   .cached(
                       "SELECT 1 FROM pragma_index_list(?, 'main') i, pragma_index_info(i.name, "
                       "'main') c WHERE c.seqno = 0 AND c.cid = ?")
                   .with(table.backing_table.name, static_cast<std::int64_t>(filter.column) - 1)
                   .step();
    });
}

}  // namespace

std::optional<storage::StorageRecord> Translator::storage_of(const TableName& name) const {
    auto record = storage::is_reserved(name.name)
                      ? std::nullopt
                      : storage::ViewCatalog(tables_.catalog()).find(name.name);
    const auto table =
        record ? storage::find_table(tables_.connection(), name.name, name.database) : std::nullopt;
    return table && table->database == "main" ? record : std::nullopt;
}

void Translator::redirect_write(Span statement) {
    TokenReader in(tokens_, statement);
    if (in.peek().is("CREATE")) is_to_be_stored_ = true;
    while (!is_to_be_stored_ && !in.at_end() &&
           !in.peek().is_any_of("INSERT REPLACE UPDATE DELETE ALTER SELECT VALUES FIND")) {
        in.skip();
    }
    const Token verb = in.peek();
    if (!verb.is_any_of("INSERT REPLACE UPDATE DELETE ALTER")) return;
    in.skip();
    if (in.accept("OR")) in.skip();
    if (!verb.is("UPDATE")) in.skip();
    if (!in.peek().is_name()) return;
    const std::size_t begin = in.position();
    const TableName name = in.table_name();
    if (storage::is_reserved(name.name)) {
        throw reserved_name().at(name.offset);
    }
    const auto record = storage_of(name);
    if (!record) return;
    written_ = record->id;
    // A write reaches every storage view, so the view in `table@view` is checked and then ignored.
    if (in.accept("@")) read_view_name(in, name, record);
    const bool goes_to_delta_table = !record->has_rows && !verb.is_any_of("UPDATE DELETE") &&
                                     !TokenReader(in).accept("RENAME TO");
    MappedText target;
    target.replace(
        " main." + storage::quote_name(goes_to_delta_table ? record->delta_table() : record->name),
        name.offset);
    replacements_[begin] = {in.position(), std::move(target)};
    const bool drops_a_column = verb.is("ALTER") && in.peek().is("DROP");
    for (; !record->has_rows && !in.at_end(); in.skip()) {
        const char* what = drops_a_column                                    ? "DROP COLUMN"
                           : in.peek().is("ON") && in.peek(1).is("CONFLICT") ? "an upsert"
                           : verb.is("ALTER") && in.peek().is_any_of("AS REFERENCES")
                               ? "a generated column or a foreign key"
                               : nullptr;
        if (what != nullptr) throw needs_rows_view(record->name, what).at(in.peek().offset);
    }
}

std::string Translator::read_view_name(TokenReader& in, const TableName& table,
                                       const std::optional<storage::StorageRecord>& record) const {
    const std::size_t offset = in.peek().offset;
    std::string view = in.name("a view's name");
    try {
        if (equal_ignoring_case(view, "rows") && (!record || record->has_rows)) return "rows";
        if (record) return tables_.stored_table(record->id)->view(view).name;
        storage::require_table(tables_.connection(), table.name, table.database);
        throw Error(ErrorCode::not_found, "{} has no storage view {}", table.name, view);
    } catch (Error& error) {
        throw std::move(error).at(offset);
    }
}

bool Translator::add_scan(MappedText& out, const TableName& name,
                          const storage::StorageRecord& record, const std::string& view,
                          std::optional<std::pair<Span, Span>> single_table_select,
                          const Scope& scope) {
    // A stored SQL view or trigger must keep working when storage views are dropped. And SQLite
    // cannot know that the scan table reads the rows that the statement is writing.
    if (is_to_be_stored_ || (record.has_rows && (view == "rows" || written_ == record.id))) {
        return false;
    }
    const auto table = tables_.stored_table(record.id);
    std::optional<Pushdown> pushed;
    if (single_table_select) {
        const bool has_alias = tokens_[single_table_select->second.end - 1].offset > name.offset &&
                               !tokens_[single_table_select->second.end - 2].is_any_of("@ .");
        pushed.emplace(tokens_, single_table_select->first, single_table_select->second, *table,
                       has_alias ? tokens_[single_table_select->second.end - 1].name() : name.name);
    }
    if (view.empty() && (!pushed || (record.has_rows &&
                                     (table->views.empty() ||
                                      is_for_rows(pushed->spec, *table, tables_.connection()))))) {
        return false;
    }

    std::vector<MappedText> arguments(2);
    arguments[0] += enclose(view, '\'');
    arguments[1] += enclose(ScanCall::describe(pushed ? pushed->spec : ScanSpec()), '\'');
    for (const Span operand : pushed ? pushed->operands : std::vector<Span>()) {
        arguments.push_back(distance_argument(operand, scope));
    }
    for (const auto& [span, none] : {std::pair(pushed ? pushed->limit : Span(), "NULL"),
                                     {pushed ? pushed->offset : Span(), "0"}}) {
        arguments.push_back(span.empty() ? MappedText() += none : nested(span, scope));
    }
    for (const auto& [span, sql] :
         pushed ? pushed->replacements : decltype(pushed->replacements)()) {
        // Ending where the user's text does lets a result keep the name that they gave it.
        MappedText text;
        text += " ";
        text.replace(sql, tokens_[span.begin].offset);
        text.replace(")", tokens_[span.end - 1].offset);
        replacements_[span.begin] = {span.end, std::move(text)};
    }
    out.replace(" main." + storage::quote_name(record.scan_table()), name.offset);
    out += packed_arguments(arguments);
    has_scans_ = true;
    return true;
}

}  // namespace vicinity::sql
