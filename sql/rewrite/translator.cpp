#include "sql/rewrite/translator.h"

#include "core/types/quantity.h"
#include "sql/connection/authorizer.h"
#include "sql/find/find_spec.h"
#include "sql/parser/type_syntax.h"
#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/find_call.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

constexpr std::string_view after_from = "WHERE GROUP HAVING WINDOW ORDER LIMIT RETURNING";
constexpr std::string_view not_aliases =
    "ON USING JOIN LEFT RIGHT FULL INNER CROSS NATURAL INDEXED NOT SET";

/// The first token at the span's own level that `matches`, or the span's end.
std::size_t find_token(const Tokens& tokens, Span span, const auto& matches) {
    std::size_t i = span.begin;
    while (i < span.end && !matches(i)) i = skip_group(tokens, i);
    return i;
}

std::optional<std::size_t> hash_if_trigger(const Tokens& tokens, Span statement) {
    TokenReader in(tokens, statement);
    if (!in.accept("CREATE")) return std::nullopt;
    if (in.peek().is_any_of("TEMP TEMPORARY")) in.skip();
    if (!in.peek().is("TRIGGER")) return std::nullopt;
    return std::hash<std::string_view>()(
        {tokens[statement.begin].text.data(), tokens[statement.end - 1].text.data()});
}

std::optional<std::string> read_alias(TokenReader& in) {
    const bool is_bare = (in.peek().is_name() || in.peek().kind == TokenKind::string) &&
                         !in.peek().is_any_of(not_aliases);
    return in.accept("AS") || is_bare ? std::optional(in.name("an alias")) : std::nullopt;
}

}  // namespace

/// Copies the token with the spaces and comments before it, so that untouched text comes out
/// unchanged.
void Translator::copy(MappedText& out, std::size_t token) const {
    const std::size_t begin = token == 0 ? tokens_[0].offset : tokens_[token - 1].end_offset();
    out.copy(std::string_view(script_.text).substr(begin, tokens_[token].end_offset() - begin),
             begin);
}

std::string Translator::bind(std::size_t token, bool takes_list) {
    parameter_slots_.push_back({token, takes_list});
    return fmt::format("?{}", parameter_slots_.size());
}

MappedText Translator::statement(Span span) {
    Scope scope(tables_.connection(), tables_.cancellation());
    MappedText out;
    trigger_hash_ = hash_if_trigger(tokens_, span);
    redirect_write(span);
    if (add_table_definition(out, span, scope)) return out;
    return translate_query_block(span, scope);
}

MappedText Translator::nested(Span span, const Scope& outer) {
    Scope scope(&outer);
    return translate_query_block(span, scope);
}

MappedText Translator::aggregated(std::string_view aggregate, Span query, const Scope& outer) {
    MappedText out;
    out += "(WITH _vicinity_rows(item) AS (";
    out += nested(query, outer);
    out += fmt::format(") SELECT {}(item) FROM _vicinity_rows)", aggregate);
    return out;
}

/// Translates one level of parentheses: perhaps CTEs, then SELECTs or a trigger's statements.
MappedText Translator::translate_query_block(Span span, Scope& scope) {
    MappedText out;
    for (std::size_t i = span.begin; i < span.end;) {
        const Token& first = tokens_[i];
        const bool starts_statement =
            i == 0 || tokens_[i - 1].is_any_of("; EXPLAIN ANALYZE PLAN AS");
        if (first.is("WITH")) {
            i = add_ctes(out, {i, span.end}, scope);
        } else if (first.is("FIND") &&
                   ((starts_statement && i == span.begin) || is_find(tokens_, {i, span.end}))) {
            const std::size_t end = find_token(
                tokens_, {i, span.end}, [this](std::size_t at) { return tokens_[at].is(";"); });
            out.replace(" SELECT * FROM ", first.offset);
            add_find(out, {i, end}, scope);
            i = end;
        } else {
            const std::size_t end =
                find_token(tokens_, {skip_group(tokens_, i), span.end}, [&](std::size_t at) {
                    return tokens_[at].is_any_of("SELECT UNION INTERSECT EXCEPT UPDATE ;") ||
                           (tokens_[at].is("WITH") && !tokens_[at - 1].is(".")) ||
                           is_find(tokens_, {at, span.end});
                });
            translate_select_core(out, {i, end}, scope);
            i = end;
        }
    }
    return out;
}

std::size_t Translator::add_ctes(MappedText& out, Span span, Scope& scope) {
    TokenReader in(tokens_, span);
    in.expect("WITH");
    in.accept("RECURSIVE");
    add_tokens(out, {span.begin, in.position()}, scope);
    for (;;) {
        const std::size_t begin = in.position();
        std::string name = in.name("a name for the common table");
        const Span listed = in.peek().is("(") ? in.group() : Span{};
        in.expect("AS");
        if (!in.accept("NOT MATERIALIZED")) in.accept("MATERIALIZED");
        const Span body = in.group();

        // A recursive CTE reads itself. Inside its body, a stand-in with its listed columns
        // represents it.
        Scope inner(&scope, false);
        if (!listed.empty()) {
            MappedText stand_in;
            add_tokens(stand_in, {begin, listed.end + 1}, scope);
            stand_in += " AS (SELECT NULL";
            for (std::size_t i = split_at_commas(tokens_, listed).size(); i > 1; --i) {
                stand_in += ", NULL";
            }
            inner.add_stand_in(name, std::move(stand_in += ")"));
        }
        MappedText definition;
        for (std::size_t i = begin; i < body.begin; ++i) copy(definition, i);
        definition += translate_query_block(body, inner);
        copy(definition, body.end);
        out += definition;
        scope.add_cte(std::move(name), std::move(definition));
        if (!in.accept(",")) return in.position();
        copy(out, in.position() - 1);
    }
}

/// Its FROM is read first, since subqueries before that may use its tables.
void Translator::translate_select_core(MappedText& out, Span span, const Scope& outer) {
    Scope scope(&outer);
    if (TokenReader in(tokens_, span); in.accept("UPDATE")) {
        if (in.accept("OR")) in.skip();
        if (in.peek().is_name() && !in.peek().is_any_of("SET OF ON")) {
            const TableName table = in.table_name();
            scope.add_table({in.accept("AS") ? in.name("an alias") : table.name,
                             SourceSpec{table.database, table.name}.from()});
        }
    }
    const std::size_t from = find_token(tokens_, span, [this](std::size_t at) {
        return tokens_[at].is("FROM") && (at == 0 || !tokens_[at - 1].is("DISTINCT"));
    });
    if (from == span.end) return add_tokens(out, span, scope);
    const std::size_t end = find_token(tokens_, {from, span.end}, [this](std::size_t at) {
        return tokens_[at].is_any_of(after_from) && !tokens_[at - 1].is_any_of(". FROM JOIN ,");
    });
    MappedText tables;
    if (replacements_.contains(from + 1)) {  // The table that a DELETE writes.
        add_tokens(tables, {from + 1, end}, scope);
        TokenReader in(tokens_, {from + 1, end});
        const TableName table = in.table_name();
        if (in.accept("@")) in.skip();
        scope.add_table(
            {read_alias(in).value_or(table.name), SourceSpec{table.database, table.name}.from()});
    } else {
        add_from(tables, {from + 1, end}, scope, tokens_[span.begin].is("SELECT") ? span : Span());
    }
    add_result_columns(out, {span.begin, from}, scope);
    add_tokens(out, {from, from + 1}, scope);
    out += tables;
    add_tokens(out, {end, span.end}, scope);
}

void Translator::add_from(MappedText& out, Span span, Scope& scope, Span select) {
    while (!span.empty()) {
        const std::size_t rest = add_table(out, span, scope, std::exchange(select, {}));
        const std::size_t separator = find_token(tokens_, {rest, span.end}, [this](std::size_t at) {
            return tokens_[at].is_any_of(", JOIN");
        });
        span.begin = std::min(separator + 1, span.end);
        add_tokens(out, {rest, span.begin}, scope);
    }
}

/// Returns the token after the table and its alias.
std::size_t Translator::add_table(MappedText& out, Span span, Scope& scope, Span select) {
    TokenReader in(tokens_, span);
    Scope::Table table;
    if (!in.peek().is("(")) {
        table = add_named_table(out, in, scope, select);
    } else if (const Span inside = in.group();
               is_find(tokens_, inside) ||
               (tokens_[inside.begin].is("FIND") && inside.end - inside.begin > 2)) {
        table = add_find(out, inside, scope);
    } else if (is_query(tokens_, inside)) {
        Scope inner(&scope, false);
        MappedText query;
        copy(query, span.begin);
        query += translate_query_block(inside, inner);
        copy(query, inside.end);
        out += query;
        table.from = query.text();
    } else {
        copy(out, span.begin);
        add_from(out, inside, scope);
        copy(out, inside.end);
        return in.position();
    }
    const std::size_t alias_begin = in.position();
    if (auto alias = read_alias(in)) {
        table.alias = std::move(*alias);
        add_tokens(out, {alias_begin, in.position()}, scope);
    } else if (table.alias.empty() || table.columns) {
        if (table.alias.empty()) {
            table.alias = fmt::format("{}_{}", storage::reserved_prefix, ++aliases_);
        }
        out += " AS " + storage::quote_name(table.alias) + " ";
    }
    scope.add_table(std::move(table));
    return in.position();
}

Scope::Table Translator::add_named_table(MappedText& out, TokenReader& in, const Scope& scope,
                                         Span select) {
    const std::size_t begin = in.position();
    const TableName name = in.table_name();
    if (auto call = add_own_function(out, name, in, scope)) return std::move(*call);
    Scope::Table table{name.name, SourceSpec{name.database, name.name}.from()};
    const bool is_call = in.peek().is("(");
    if (is_call) in.skip();
    const Span spelt{begin, in.position()};
    const auto record = is_call || (name.database.empty() && scope.has_cte(name.name))
                            ? std::nullopt
                            : storage_of(name);
    const std::string view = in.accept("@") ? read_view_name(in, name, record) : "";
    TokenReader rest = in;
    read_alias(rest);
    const auto single_table_select =
        !select.empty() && rest.at_end()
            ? std::optional(std::pair(select, Span{begin, rest.position()}))
            : std::nullopt;
    if (record && add_scan(out, name, *record, view, single_table_select, scope)) {
        table.columns = tables_.stored_table(record->id)->backing_table.columns;
    } else {
        add_tokens(out, spelt, scope);
    }
    return table;
}

Scope::Table Translator::add_find(MappedText& out, Span span, const Scope& scope) {
    FindCall call = translate_find(*this, parse_find(tokens_, span), scope);
    out += call.text;
    return {{}, {}, std::move(call.columns)};
}

void Translator::add_tokens(MappedText& out, Span span, const Scope& scope) {
    for (std::size_t i = span.begin; i < span.end; ++i) {
        const Token& token = tokens_[i];
        if (const auto replaced = replacements_.find(i); replaced != replacements_.end()) {
            out += replaced->second.second;
            i = replaced->second.first - 1;
        } else if (token.kind == TokenKind::parameter) {
            if (i > 0 && tokens_[i - 1].end_offset() < token.offset) out += " ";
            out.replace(bind(i, false), token.offset);
        } else if (token.is("(")) {
            copy(out, i);
            out += nested({i + 1, token.link}, scope);
            i = token.link;
            copy(out, i);
        } else if (i + 1 < span.end && tokens_[i + 1].is("(") &&
                   token.is_any_of("CAST ST_DWithin ST_Buffer network_distance")) {
            i = add_call(out, i, scope);
        } else {
            copy(out, i);
        }
    }
}

/// Returns the last token that it has dealt with.
std::size_t Translator::add_call(MappedText& out, std::size_t name, const Scope& scope) {
    const Span inside{name + 2, tokens_[name + 1].link};
    if (tokens_[name].is("CAST")) {
        const std::size_t as =
            find_token(tokens_, inside, [this](std::size_t at) { return tokens_[at].is("AS"); });
        TokenReader in(tokens_, {std::min(as + 1, inside.end), inside.end});
        const auto type = read_own_type(in);
        if (!type) {
            copy(out, name);
            return name;
        }
        in.expect_end();
        out.replace(" (_vicinity_cast(", tokens_[name].offset);
        out += nested({inside.begin, as}, scope);
        out += type->type == ColumnType::timestamp
                   ? ", 'TIMESTAMP TEXT') COLLATE instant)"
                   : fmt::format(", '{}'))", storage::declaration_of(type->type, type->plane_srid));
        return inside.end;
    }
    copy(out, name);
    copy(out, name + 1);
    for (const Span argument : split_at_commas(tokens_, inside)) {
        const bool is_first = argument.begin == inside.begin;
        if (!is_first) copy(out, argument.begin - 1);
        out += tokens_[name].is("network_distance") && !is_first
                   ? trip_end(argument, scope)
                   : distance_argument(argument, scope);
    }
    copy(out, inside.end);
    return inside.end;
}

/// An argument that may end in a unit. A column called `m` comes after an operator, never after
/// an operand.
MappedText Translator::distance_argument(Span span, const Scope& scope) {
    if (span.end - span.begin < 2) return nested(span, scope);
    const Token& last = tokens_[span.end - 1];
    const Token& before = tokens_[span.end - 2];
    const bool follows_operand = before.kind != TokenKind::symbol || before.is(")");
    if (last.kind != TokenKind::word || !is_unit_word(last.text) || !follows_operand) {
        return nested(span, scope);
    }
    return with_unit(nested({span.begin, span.end - 1}, scope), last.text);
}

/// Handles CREATE TABLE and ALTER TABLE, where GEOMETRY and TIMESTAMP may follow a column's name.
bool Translator::add_table_definition(MappedText& out, Span span, const Scope& scope) {
    TokenReader in(tokens_, span);
    std::vector<Span> definitions;
    if (in.accept("ALTER TABLE")) {
        in.table_name();
        if (in.accept("RENAME TO") && storage::is_reserved(in.peek().name())) {
            throw reserved_name().at(in.peek().offset);
        }
        if (in.accept("ADD COLUMN") || in.accept("ADD")) definitions.push_back(in.rest());
    } else if (in.accept("CREATE TABLE") || in.accept("CREATE TEMP TABLE") ||
               in.accept("CREATE TEMPORARY TABLE")) {
        in.accept("IF NOT EXISTS");
        in.table_name();
        definitions = split_at_commas(tokens_, in.group());
    } else {
        return false;
    }
    std::size_t done = span.begin;
    if (const auto target = replacements_.find(span.begin + 2); target != replacements_.end()) {
        add_tokens(out, {done, target->second.first}, scope);
        done = target->second.first;
    }
    for (const Span definition : definitions) {
        if (definition.empty() || tokens_[definition.begin].is("CONSTRAINT")) continue;
        for (; done <= definition.begin; ++done) copy(out, done);
        TokenReader column(tokens_, {done, definition.end});
        if (const auto type = read_own_type(column)) {
            out.replace(fmt::format(" {} ", storage::declaration_of(type->type, type->plane_srid)),
                        tokens_[done].offset);
        }
        add_tokens(out, column.rest(), scope);
        done = definition.end;
    }
    for (; done < span.end; ++done) copy(out, done);
    return true;
}

}  // namespace vicinity::sql
