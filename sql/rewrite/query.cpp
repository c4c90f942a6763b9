#include "sql/rewrite/query.h"

#include <sqlite3.h>

#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Up to this many rows are held back, to infer the types of columns that are expressions. A free
/// choice: more would see past more NULLs, and delay the first row.
constexpr std::size_t rows_for_types = 200;

/// SQLite names an expression's column by its text, which is the translated text.
std::string original_name(const std::string& name, const MappedText& sql, const Script& script) {
    const bool was_rewritten = name.find('?') != std::string::npos ||
                               name.find(storage::reserved_prefix) != std::string::npos;
    const std::size_t begin = was_rewritten ? sql.text().find(name) : std::string::npos;
    if (begin == std::string::npos) return name;
    const std::size_t first = sql.source_offset(begin);
    const auto after = std::ranges::upper_bound(
        script.tokens, sql.source_offset(begin + name.size() - 1), {}, &Token::offset);
    if (after == script.tokens.begin() || (after - 1)->end_offset() <= first) return name;
    return script.text.substr(first, (after - 1)->end_offset() - first);
}

ColumnType common_type(const std::vector<Row>& rows, std::size_t column) {
    ColumnType common = ColumnType::any;
    for (const Row& row : rows) {
        const ColumnType type = type_of(row[column]);
        if (type == ColumnType::any || type == common) continue;
        const auto is_number = [](ColumnType one) {
            return one == ColumnType::integer || one == ColumnType::real;
        };
        if (common != ColumnType::any && !(is_number(type) && is_number(common))) {
            return ColumnType::any;
        }
        common = common == ColumnType::any ? type : ColumnType::real;
    }
    return common;
}

}  // namespace

Query::Query(TableAccess& tables, FindRegistry& registry, const Script& script, Span span,
             std::string_view prefix)
    : Query(tables, registry, script, span, [span, prefix](Translator& translator) {
          MappedText sql;
          sql += prefix;
          return sql += translator.statement(span);
      }) {}

Query::Query(TableAccess& tables, FindRegistry& registry, const Script& script, Span span,
             const std::function<MappedText(Translator&)>& translate)
    : script_(script) {
    Translator translator(tables, registry, script);
    const MappedText sql = translate(translator);
    parameter_slots_ = translator.parameter_slots();
    has_scans_ = translator.has_scans();
    try {
        statement_.emplace(tables.connection().prepare(sql.text(), storage::Author::user));
    } catch (Error& error) {
        if (error.offset) error.offset = sql.source_offset(*error.offset);
        if (error.message == "incomplete input") {
            error.offset = script.tokens[span.end - 1].end_offset();
        }
        throw;
    }
    columns_ = statement_->columns();
    for (Column& column : columns_) column.name = original_name(column.name, sql, script);
}

Query::Run::Run(Query& query, const Parameters& parameters)
    : query_(query), statement_(*query.statement_) {
    int number = 0;
    for (const Translator::ParameterSlot& slot : query.parameter_slots_) {
        const Parameter& parameter = parameters.of(query.script_.tokens[slot.token]);
        if (slot.takes_list && parameter.is_list) {
            statement_.bind(++number, Blob{to_text(parameter.value)});
        } else {
            statement_.bind(++number, parameter.value);
        }
    }
}

// A cached query would otherwise keep its bound values, which no memory budget counts any more.
Query::Run::~Run() {
    statement_.reset();
    sqlite3_clear_bindings(statement_.handle());
}

bool Query::Run::next(Row& row) {
    is_done_ = is_done_ || !statement_.step();
    if (!is_done_) statement_.read(row);
    return !is_done_;
}

void Query::Run::send_to(ResultSink& sink) {
    Result first_rows{query_.columns_, {}};
    const bool needs_values =
        std::ranges::count(first_rows.columns, ColumnType::any, &Column::type) > 0;
    Row row;
    while (first_rows.rows.size() < (needs_values ? rows_for_types : 1) && next(row)) {
        first_rows.rows.push_back(std::move(row));
    }
    for (std::size_t i = 0; i < first_rows.columns.size(); ++i) {
        if (first_rows.columns[i].type == ColumnType::any) {
            first_rows.columns[i].type = common_type(first_rows.rows, i);
        }
    }
    first_rows.send_to(sink);
    while (!sink.is_full() && next(row)) sink.add(row);
}

}  // namespace vicinity::sql
