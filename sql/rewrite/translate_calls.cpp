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
    "ISNULL NOTNULL SELECT VALUES";

bool names_a_column(const Tokens& tokens, Span span) {
    for (std::size_t i = span.begin; i < span.end; ++i) {
        if (tokens[i].is_name() && !tokens[i].is_any_of(expression_words) &&
            !tokens[i + 1].is("(") && !tokens[i - 1].is_any_of("AS COLLATE") &&
            tokens[i - 1].kind != TokenKind::literal) {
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
    out += fmt::format(" SELECT {}.id", alias);
    for (const ChangeNetwork::Assignment& assignment : change.assignments) {
        out += ", (";
        out += distance_argument(assignment.value, scope);
        out += ")";
    }
    out += fmt::format(" FROM _vicinity_edges(_vicinity_pack({})) AS {}",
                       enclose(change.name, '\''), alias);
    if (!others.empty()) (out += ", ") += others;
    if (!change.where.empty()) (out += " WHERE ") += nested(change.where, scope);
    return out;
}

}  // namespace vicinity::sql
