#include "sql/find/source_queries.h"

#include <sqlite3.h>

#include "sql/parser/lexer.h"

namespace vicinity::sql {

using storage::Author;
using storage::Statement;

const Value& argument_at(Arguments arguments, Argument argument) {
    if (argument >= arguments.size()) {
        throw Error(ErrorCode::invalid_argument, "a stored FIND lacks an argument");
    }
    return arguments[argument];
}

SourceQueries::SourceQueries(storage::Connection& connection, const SourceSpec& spec,
                             std::string id)
    : connection_(connection), spec_(spec), id_(std::move(id)) {
    for (const std::string* sql : spec.sql()) {
        for (const Token& token : tokenize(*sql)) {
            if (token.kind == TokenKind::parameter) used_arguments_.push_back(token.link - 1);
        }
    }
    std::ranges::sort(used_arguments_);
}

bool SourceQueries::take(Arguments arguments) {
    Row values;
    for (const Argument argument : used_arguments_)
        values.push_back(argument_at(arguments, argument));
    return std::exchange(values_, std::move(values)) != values_;
}

void SourceQueries::release() {
    if (std::exchange(values_, {}).empty()) return;
    for (auto& statement : statements_) {
        if (statement) sqlite3_clear_bindings(statement->handle());
    }
}

std::string SourceQueries::sql_for(Kind kind) const {
    const auto select = [this](std::string_view columns, std::string_view condition) {
        return fmt::format("{}SELECT {} FROM {} WHERE {}", spec_.with, columns, spec_.from(),
                           condition);
    };
    const auto either = [](const std::string& sql, const char* absent) {
        return "(" + (sql.empty() ? absent : sql) + ")";
    };
    const std::string where = either(spec_.where, "1");
    const std::string has_id = fmt::format("{} = ?{}", id_, id_parameter());
    std::string terms =
        fmt::format("{}, {}, {}", id_, either(spec_.scale, "1"), either(spec_.plus, "0"));
    for (const std::string& term : spec_.terms) terms += ", (" + term + ")";
    switch (kind) {
        case all_rows: return select("*, " + id_, "1");
        case row_range:
            return fmt::format("SELECT *, {0} FROM {1} WHERE {0} BETWEEN ? AND ?", id_,
                               spec_.from());
        case one_row: return fmt::format("SELECT * FROM {} WHERE {} = ?", spec_.from(), id_);
        case all_ids: return select(id_, where);
        case one_id: return select("1", has_id + " AND " + where);
        case all_terms: return select(terms, where);
        case one_terms: break;
    }
    return select(terms, has_id);
}

Statement& SourceQueries::prepared(Kind kind) {
    std::optional<Statement>& statement = statements_[kind];
    if (!statement) {
        statement.emplace(
            connection_.prepare(sql_for(kind), kind == row_range ? Author::engine : Author::user));
        if (statement->writes()) {
            statement.reset();
            throw Error(ErrorCode::forbidden, "a FIND cannot write");
        }
    }
    return *statement;
}

Statement& SourceQueries::with_arguments(Kind kind, std::optional<RowId> id) {
    Statement& statement = prepared(kind);
    for (std::size_t i = 0; i < used_arguments_.size(); ++i) {
        statement.bind(static_cast<int>(used_arguments_[i]) + 1, values_[i]);
    }
    if (id) statement.bind(id_parameter(), id->value);
    return statement;
}

Statement& SourceQueries::every_row() {
    return with_arguments(all_rows);
}

Statement& SourceQueries::rows_in(storage::RowRange ids) {
    return prepared(row_range).with(ids.first.value, ids.last.value);
}

Statement& SourceQueries::row(RowId id) {
    return prepared(one_row).with(id.value);
}

Statement& SourceQueries::passing() {
    return with_arguments(all_ids);
}

Statement& SourceQueries::passing(RowId id) {
    return with_arguments(one_id, id);
}

Statement& SourceQueries::terms_of_passing() {
    return with_arguments(all_terms);
}

Statement& SourceQueries::terms_of(RowId id) {
    return with_arguments(one_terms, id);
}

bool SourceQueries::where_has_index() {
    if (!where_has_index_) {
        Statement plan =
            connection_.prepare("EXPLAIN QUERY PLAN " + sql_for(all_ids), Author::user);
        where_has_index_ = plan.step() && (plan.text(3).starts_with("SEARCH") ||
                                           plan.text(3).starts_with("MULTI-INDEX"));
    }
    return *where_has_index_;
}

}  // namespace vicinity::sql
