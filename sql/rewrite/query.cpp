#include "sql/rewrite/query.h"

#include <sqlite3.h>

#include "sql/rewrite/rewrites.h"

namespace vicinity::sql {
namespace {

/// Up to this many rows are held back, to infer the types of columns that are expressions. A free
/// choice: more would see past more NULLs, and delay the first row.
constexpr std::size_t rows_for_types = 200;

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

Query::Query(const Compiler& compiler, const Script& script, Translated translated)
    : script_(script),
      warnings_(compiler.warnings),
      privileges_(compiler.privileges),
      parameter_slots_(std::move(translated.parameters)),
      findings_(std::move(translated.findings)) {
    const MappedText& sql = translated.sql;
    try {
        statement_.emplace(compiler.tables.connection().prepare(sql.text(), storage::Author::user));
    } catch (Error& error) {
        if (error.message == "incomplete input") error.offset = sql.text().size();
        if (error.offset) error.offset = sql.source_offset(*error.offset);
        throw;
    }
    columns_ = statement_->columns();
    for (std::size_t i = 0; i < columns_.size() && columns_.size() == translated.types.size();
         ++i) {
        if (translated.types[i] == ColumnType::timestamp) columns_[i].type = ColumnType::timestamp;
    }
}

bool Query::is_good_for(const Parameters& parameters) const {
    if (findings_.is_for_limited_key == !privileges_.is_limited()) return false;
    return std::ranges::all_of(findings_.fixed_parameters, [&](const auto& fixed) {
        return parameters.of(script_.tokens[fixed.first]).value == fixed.second;
    });
}

Query::Run::Run(Query& query, const Parameters& parameters)
    : query_(query), statement_(*query.statement_) {
    for (const auto& [text, token] : query.findings_.warnings) {
        if (!token || spells_a_date(parameters.of(query.script_.tokens[*token]).value)) {
            query.warnings_.add(text);
        }
    }
    int number = 0;
    for (const Translated::ParameterSlot& slot : query.parameter_slots_) {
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
