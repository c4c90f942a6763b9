// The calls of Vicinity's own table functions, and the query behind UPDATE NETWORK.
#include "sql/functions/functions.h"
#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/translator.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

struct OwnFunction {
    std::string_view name;
    std::vector<Column> (*columns)();
    std::size_t trip_ends = 0;  ///< How many of the arguments after the first are ends of a trip.
    /// Whether it gives way to a user's virtual table of that name, which can be called too.
    bool gives_way = false;
};

constexpr std::array<OwnFunction, 5> own_functions = {{{"route", route_columns, 2},
                                                       {"isochrone", route_columns, 1},
                                                       {"suggestions", suggestion_columns},
                                                       {"edges", edge_columns, 0, true},
                                                       {"snap", snap_columns, 0, true}}};

/// The words that an expression can hold without naming a column.
constexpr std::string_view expression_words =
    "NULL TRUE FALSE AND OR NOT IS IN BETWEEN LIKE GLOB ESCAPE CASE WHEN THEN ELSE END AS COLLATE "
    "ISNULL NOTNULL SELECT VALUES DISTINCT FROM CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP";

bool names_a_column(const Tokens& tokens, Span span) {
    for (std::size_t i = span.begin; i < span.end; ++i) {
        if (tokens[i].is("AS")) {
            // A type's name may have several words.
            while (i + 1 < span.end && tokens[i + 1].is_name() &&
                   !tokens[i + 1].is_any_of("FROM WHERE")) {
                ++i;
            }
            continue;
        }
        if (tokens[i].is_name() && !tokens[i].is_any_of(expression_words) &&
            !tokens[i + 1].is("(") && !tokens[i - 1].is("COLLATE") &&
            tokens[i - 1].kind != TokenKind::literal) {
            return true;
        }
    }
    return false;
}

/// Whether a FROM clause has a join that takes in every table to its left.
bool joins_all_to_its_left(const Tokens& tokens, Span from) {
    for (TokenReader in(tokens, from); !in.at_end(); in.skip()) {
        if (in.peek().is_any_of("RIGHT FULL NATURAL USING") && !in.peek(1).is(".") &&
            !tokens[in.position() - 1].is(".")) {
            return true;
        }
    }
    return false;
}

}  // namespace

MappedText Translator::trip_end(Span span, const Scope& scope) {
    if (!names_a_column(tokens_, span)) return nested(span, scope);
    MappedText out;
    out += " _vicinity_from_column(";
    out += nested(span, scope);
    return out += ")";
}

void Translator::add_result_columns(MappedText& out, Span span, const Scope& scope) {
    TokenReader in(tokens_, span);
    if (!is_to_be_stored_ || !in.accept("SELECT")) return add_tokens(out, span, scope);
    if (in.peek().is_any_of("DISTINCT ALL")) in.skip();
    std::size_t done = span.begin;
    for (const Span column : split_at_commas(tokens_, in.rest())) {
        const auto own = std::span(tokens_).subspan(column.begin, column.end - column.begin);
        if (std::ranges::none_of(own,
                                 [](const Token& token) { return token.is("network_distance"); }) ||
            own.back().is("*") || TokenReader(tokens_, column).expression().end != column.end) {
            continue;
        }
        add_tokens(out, {std::exchange(done, column.end), column.end}, scope);
        out += " AS " + storage::quote_name(script_.text.substr(
                            own.front().offset, own.back().end_offset() - own.front().offset));
    }
    add_tokens(out, {done, span.end}, scope);
}

std::optional<Scope::Table> Translator::add_own_function(MappedText& out, const TableName& name,
                                                         TokenReader& in, const Scope& scope) {
    const auto* function = std::ranges::find_if(own_functions, [&](const OwnFunction& one) {
        return equal_ignoring_case(one.name, name.name);
    });
    if (function == own_functions.end() || !in.peek().is("(") || !name.database.empty()) {
        return std::nullopt;
    }
    if (function->gives_way &&
        tables_.connection()
            .cached("SELECT 1 FROM (SELECT name, sql FROM sqlite_schema UNION ALL SELECT name, sql "
                    "FROM sqlite_temp_schema) WHERE name = ?1 COLLATE NOCASE AND sql LIKE 'CREATE "
                    "VIRTUAL%' AND instr(sql, ?2) = 0")
            .with(name.name, std::string(storage::scan_module))
            .step()) {
        return std::nullopt;
    }
    const std::vector<Column> columns = function->columns();
    std::vector<MappedText> arguments;
    for (const Span argument : split_at_commas(tokens_, in.group())) {
        const bool is_trip_end = !arguments.empty() && arguments.size() <= function->trip_ends;
        arguments.push_back(
            qualified(is_trip_end ? trip_end(argument, scope) : distance_argument(argument, scope),
                      scope, columns));
    }
    out.replace(fmt::format(" _vicinity_{}", function->name), name.offset);
    out += packed_arguments(arguments);
    return Scope::Table{name.name, {}, columns};
}

MappedText Translator::network_changes(const ChangeNetwork& change) {
    Scope outer(tables_.connection(), tables_.cancellation());
    MappedText out;
    if (!change.ctes.empty()) add_ctes(out, change.ctes, outer);
    Scope scope(&outer);
    scope.add_table({change.alias, {}, edge_columns()});
    MappedText others;
    add_from(others, change.from, scope);

    const std::string alias = storage::quote_name(change.alias);
    MappedText select;
    bool may_aggregate = false;
    select += fmt::format(" SELECT {}.id", alias);
    for (const ChangeNetwork::Assignment& assignment : change.assignments) {
        select += ", (";
        select += distance_argument(assignment.value, scope);
        select += ")";
        for (std::size_t i = assignment.value.begin; i < assignment.value.end; ++i) {
            may_aggregate = may_aggregate || tokens_[i].is("(");
        }
    }
    select += fmt::format(" FROM _vicinity_edges(_vicinity_pack({})) AS {}",
                          enclose(change.name, '\''), alias);
    if (joins_all_to_its_left(tokens_, change.from)) {
        // As in SQLite's own UPDATE, the edges take no part in the joins of FROM.
        ((select += ", (") += others) += ")";
    } else if (!others.empty()) {
        (select += ", ") += others;
    }
    // An aggregate would fold all edges into one row. It gives itself away by also making a row out
    // of none, and that row has no id.
    if (may_aggregate) (out += select) += " WHERE 0 UNION ALL";
    out += select;
    if (!change.where.empty()) (out += " WHERE ") += nested(change.where, scope);
    return out;
}

}  // namespace vicinity::sql
