#include "sql/parser/script.h"

#include "core/types/quantity.h"

namespace vicinity::sql {
namespace {

using Form = decltype(StatementSyntax::form);
using Effect = PlainStatement::Effect;
using Action = TransactionControl::Action;

constexpr std::string_view first_words =
    "SELECT FIND INSERT UPDATE DELETE REPLACE WITH VALUES CREATE DROP ALTER LOAD REFRESH RESET "
    "SHOW DESCRIBE EXPLAIN ADVISE CHECKPOINT "
    "BEGIN COMMIT END ROLLBACK SAVEPOINT RELEASE PRAGMA VACUUM ANALYZE REINDEX ATTACH DETACH";

OptionsSyntax read_options(TokenReader& in, std::string_view word = "WITH") {
    OptionsSyntax options;
    if (!in.accept(word)) return options;
    TokenReader list(in.tokens(), in.group());
    do {
        std::string name = list.name("an option's name");
        list.expect("=");
        options.emplace_back(std::move(name), list.expression());
    } while (list.accept(","));
    if (!list.at_end()) list.fail("a comma");
    return options;
}

Form read_load(TokenReader& in) {
    if (in.accept("NETWORK")) {
        MakeNetwork network{in.name("a network's name")};
        in.expect("FROM");
        network.file = in.expression();
        network.options = read_options(in);
        return network;
    }
    if (!in.accept("TABLE")) in.fail("TABLE or NETWORK", "TABLE NETWORK");
    LoadTable load{in.table_name()};
    in.expect("FROM");
    load.file = in.expression();
    load.options = read_options(in);
    return load;
}

Span take_rest(TokenReader& in) {
    const Span rest = in.rest();
    while (!in.at_end()) in.skip();
    return rest;
}

Span read_query(TokenReader& in) {
    if (!in.peek().is_any_of("SELECT WITH VALUES FIND")) in.fail("a query", "SELECT FIND");
    return take_rest(in);
}

Form pass_on(TokenReader& in, Effect effect) {
    take_rest(in);
    return PlainStatement{effect};
}

Form read_create_index(TokenReader& in) {
    CreateSpatialIndex create;
    create.if_not_exists = in.accept("IF NOT EXISTS");
    create.name = in.table_name().name;
    const auto table = in.accept("ON") ? std::optional(in.table_name()) : std::nullopt;
    if (!in.accept("USING")) return pass_on(in, Effect::changes_schema);
    if (!in.accept(table ? "voronoi" : "movd")) {
        in.fail("ON a table USING voronoi, or USING movd without ON", "voronoi movd");
    }
    create.definition = parse_index_sources(in.tokens(), table ? take_rest(in) : in.group(), table);
    return create;
}

Form read_storage_view(TokenReader& in) {
    using Change = ChangeStorageView::Action;
    ChangeStorageView change{in.peek().is("CREATE")  ? Change::create
                             : in.peek().is("ALTER") ? Change::alter
                                                     : Change::drop};
    in.skip();
    in.expect("STORAGE VIEW");
    change.is_conditional =
        change.action != Change::alter &&
        in.accept(change.action == Change::create ? "IF NOT EXISTS" : "IF EXISTS");
    change.name = in.name("a view's name");
    in.expect("ON");
    change.table = in.table_name();
    if (change.action == Change::create) {
        in.expect("USING");
        if (!in.peek().is_any_of("packed log rows")) {
            in.fail("packed, log or rows", "packed log rows");
        }
        change.kind = to_lower(in.name("a kind of view"));
        change.options = read_options(in);
    } else if (change.action == Change::alter) {
        if (!in.peek().is("SET")) in.fail("SET");
        change.options = read_options(in, "SET");
    }
    return change;
}

Form read_advise(TokenReader& in) {
    if (in.accept("PLACEMENT")) {
        in.expect("ON");
        return AdvisePlacement{in.table_name(), in.accept("APPLY")};
    }
    in.expect("VIEWS ON");
    AdviseViews advise{in.table_name()};
    in.expect("BUDGET");
    advise.budget = in.expression();
    if (in.accept("USING")) {
        advise.is_exact = in.accept("exact");
        if (!advise.is_exact && !in.accept("greedy")) in.fail("greedy or exact", "greedy exact");
    }
    advise.applies = in.accept("APPLY");
    return advise;
}

Form read_create(TokenReader& in) {
    const std::size_t begin = in.position() - 1;
    if (in.accept("INDEX")) return read_create_index(in);
    if (in.accept("NETWORK")) {
        MakeNetwork network;
        network.if_not_exists = in.accept("IF NOT EXISTS");
        network.name = in.name("a network's name");
        network.options = read_options(in);
        in.expect("AS");
        network.query = read_query(in);
        return network;
    }
    CreateTableAs create;
    create.is_temporary = in.accept("TEMP") || in.accept("TEMPORARY");
    if (in.accept("TABLE")) {
        create.if_not_exists = in.accept("IF NOT EXISTS");
        create.table = in.table_name();
        create.options = read_options(in);
        if (!create.options.empty() && !in.peek().is("AS")) in.fail("AS");
        if (in.accept("AS")) {
            create.query = read_query(in);
            return create;
        }
        while (!in.at_end() && !in.peek().is("WITH")) in.skip();
        if (!in.at_end()) {
            if (create.is_temporary) create.table.database = "temp";
            return CreateTableWith{create.table, {begin, in.position()}, read_options(in)};
        }
    } else if (!in.peek().is_any_of("VIEW TRIGGER UNIQUE VIRTUAL")) {
        in.fail("TABLE, VIEW, INDEX, TRIGGER or NETWORK", "TABLE VIEW INDEX TRIGGER NETWORK");
    }
    return pass_on(in, Effect::changes_schema);
}

Form read_alter(TokenReader& in) {
    in.expect("TABLE");
    SetKeywords set{in.table_name()};
    if (!in.accept("SET")) return pass_on(in, Effect::changes_schema);
    if (in.accept("PROMINENCE")) {
        TokenReader inside(in.tokens(), in.group());
        SetProminence prominence{set.table, inside.expression()};
        if (!inside.at_end()) inside.fail("a closing parenthesis");
        return prominence;
    }
    if (!in.accept("KEYWORDS")) in.fail("KEYWORDS or PROMINENCE", "KEYWORDS PROMINENCE");
    for (const Span part : split_at_commas(in.tokens(), in.group())) {
        TokenReader column(in.tokens(), part);
        set.columns.push_back(column.name("a column's name"));
        if (!column.at_end()) column.fail("a comma");
    }
    return set;
}

Form read_transaction_control(TokenReader& in) {
    if (in.accept("SAVEPOINT")) {
        return TransactionControl{Action::savepoint, in.name("a savepoint's name")};
    }
    TransactionControl control{Action::commit};
    if (in.peek().is("BEGIN")) control.action = Action::begin;
    if (in.peek().is("ROLLBACK")) control.action = Action::rollback;
    if (in.peek().is("RELEASE")) control.action = Action::release;
    in.skip();
    if (control.action == Action::begin && in.peek().is_any_of("DEFERRED IMMEDIATE EXCLUSIVE")) {
        in.skip();
    }
    in.accept("TRANSACTION");
    if (control.action == Action::rollback && in.accept("TO")) control.action = Action::rollback_to;
    if (control.action == Action::release || control.action == Action::rollback_to) {
        in.accept("SAVEPOINT");
        control.name = in.name("a savepoint's name");
    }
    return control;
}

/// The effect of a statement that starts with WITH is that of the first verb after its CTEs.
Effect effect_of_query(TokenReader in) {
    for (; !in.at_end() && !in.peek().is_any_of("SELECT VALUES"); in.skip()) {
        if (is_find(in.tokens(), in.rest())) break;
        if (in.peek().is_any_of("INSERT UPDATE DELETE") || in.accept("REPLACE INTO")) {
            return Effect::writes_rows;
        }
    }
    return Effect::reads;
}

/// Whether UPDATE NETWORK or RESET NETWORK comes next, and not an UPDATE of a table of that name.
bool changes_a_network(const TokenReader& in) {
    if (!in.peek(1).is("NETWORK")) return false;
    return in.peek().is("RESET") ||
           (in.peek().is("UPDATE") && !in.peek(2).is_any_of("SET AS INDEXED NOT . @"));
}

/// A unit applies to the whole expression, so `cost + 1 min` would take `cost` as minutes too.
void refuse_unit_after_sum(const Tokens& tokens, Span value) {
    TokenReader in(tokens, value);
    for (in.skip(); !in.at_end(); in.skip()) {
        if (!in.peek().is_any_of("+ -")) continue;
        throw Error(ErrorCode::syntax_error, "a unit cannot follow a sum")
            .with_hint("write the amount in the network's own unit, or the sum in parentheses")
            .at(tokens[value.end].offset);
    }
}

ChangeNetwork::Assignment read_assignment(TokenReader& in) {
    if (!in.peek().is_name() || !is_one_of(in.peek().name(), "cost reverse_cost")) {
        in.fail("cost or reverse_cost", "cost reverse_cost");
    }
    const bool is_reverse = !equal_ignoring_case(in.name("a column"), "cost");
    in.expect("=");
    const Span value = in.expression();
    if (in.peek().kind == TokenKind::word && is_unit_word(in.peek().text)) {
        refuse_unit_after_sum(in.tokens(), value);
        in.skip();
    }
    return {is_reverse, {value.begin, in.position()}};
}

Form read_network_change(TokenReader& in, Span ctes) {
    const bool resets = in.accept("RESET NETWORK");
    if (!resets) in.expect("UPDATE NETWORK");
    ChangeNetwork change{ctes, in.name("a network's name")};
    change.alias = in.accept("AS") ? in.name("an alias") : change.name;
    if (!resets) in.expect("SET");
    for (bool has_more = !resets; has_more; has_more = in.accept(",")) {
        const ChangeNetwork::Assignment next = read_assignment(in);
        // As in SQLite, the last assignment to a column counts.
        std::erase_if(change.assignments, [&next](const auto& earlier) {
            return earlier.is_reverse == next.is_reverse;
        });
        change.assignments.push_back(next);
    }
    if (!resets && in.accept("FROM")) {
        change.from.begin = in.position();
        while (!in.at_end() &&
               !in.peek().is_any_of(
                   "WHERE GROUP HAVING ORDER LIMIT RETURNING UNION EXCEPT INTERSECT")) {
            in.skip();
        }
        change.from.end = in.position();
        if (change.from.empty()) in.fail("a table");
    }
    if (in.accept("WHERE")) change.where = in.expression();
    return change;
}

/// A statement that starts with SELECT, WITH, INSERT and the like.
Form read_query_or_write(TokenReader& in) {
    TokenReader verb = in;
    while (in.peek().is("WITH") && !verb.at_end() &&
           !(verb.peek().is_any_of("SELECT VALUES FIND INSERT REPLACE UPDATE DELETE RESET") &&
             in.tokens()[verb.position() - 1].is(")"))) {
        verb.skip();
    }
    if (!changes_a_network(verb)) return pass_on(in, effect_of_query(in));
    const Span ctes{in.position(), verb.position()};
    while (in.position() < ctes.end) in.skip();
    return read_network_change(in, ctes);
}

Form read_explain(TokenReader& in) {
    const bool analyzes = in.accept("ANALYZE");
    const Span query = in.rest();
    bool has_find = in.peek().is("FIND");
    for (std::size_t i = query.begin; i < query.end; ++i) {
        has_find = has_find || is_find(in.tokens(), {i, query.end});
    }
    const bool reads = is_query(in.tokens(), query) && effect_of_query(in) == Effect::reads;
    if ((!has_find && !reads) || in.peek().is("QUERY")) {
        if (analyzes && is_query(in.tokens(), query)) in.fail("a query that only reads");
        if (in.peek().is("PRAGMA")) {
            in.fail("a query");  // SQLite carries out some pragmas while it compiles them.
        }
        return pass_on(in, Effect::reads);
    }
    if (effect_of_query(in) != Effect::reads) in.fail("a query that only reads");
    return Explain{read_query(in), has_find, analyzes};
}

Form read_form(TokenReader& in) {
    if (in.peek().is("FIND")) return pass_on(in, Effect::reads);
    if (in.peek().is_any_of("SELECT WITH VALUES INSERT UPDATE DELETE REPLACE")) {
        return read_query_or_write(in);
    }
    if (in.peek().is("RESET")) {
        if (!changes_a_network(in)) in.expect("RESET NETWORK");
        return read_network_change(in, {});
    }
    if (in.peek().is_any_of("BEGIN COMMIT END ROLLBACK SAVEPOINT RELEASE")) {
        return read_transaction_control(in);
    }
    if (in.peek().is_any_of("CREATE ALTER DROP") && in.peek(1).is("STORAGE")) {
        return read_storage_view(in);
    }
    if (in.accept("ADVISE")) return read_advise(in);
    if (in.accept("CHECKPOINT")) return in.at_end() ? Checkpoint() : Checkpoint{in.table_name()};
    if (in.accept("LOAD")) return read_load(in);
    if (in.accept("CREATE")) return read_create(in);
    if (in.accept("ALTER")) return read_alter(in);
    if (in.accept("EXPLAIN")) return read_explain(in);
    if (in.accept("DESCRIBE")) return Describe{in.table_name()};
    if (in.accept("SHOW")) {
        if (in.accept("TABLES")) return ShowTables{};
        if (in.accept("NETWORKS")) return ShowNetworks{};
        in.fail("TABLES or NETWORKS", "TABLES NETWORKS");
    }
    if (in.accept("REFRESH")) {
        in.expect("NETWORK");
        return RefreshNetwork{in.name("a network's name")};
    }
    if (in.accept("DROP NETWORK")) {
        const bool if_exists = in.accept("IF EXISTS");
        return DropNetwork{in.name("a network's name"), if_exists};
    }
    if (in.accept("DROP INDEX")) {
        in.accept("IF EXISTS");
        return DropIndex{in.table_name()};
    }
    if (in.accept("VACUUM")) {
        if (!in.peek().is("INTO")) in.skip();
        if (!in.accept("INTO")) return Vacuum{};
        take_rest(in);
        return Vacuum{true};
    }
    if (in.peek().is_any_of("DROP ANALYZE REINDEX")) return pass_on(in, Effect::changes_schema);
    if (in.peek().is_any_of("PRAGMA ATTACH DETACH")) return pass_on(in, Effect::changes_connection);
    if (in.peek().is("{")) {
        throw Error(ErrorCode::syntax_error, "expected a statement, but found JSON")
            .with_hint("over HTTP, send it with Content-Type: application/json")
            .at(in.peek().offset);
    }
    in.fail("a statement", first_words);
}

}  // namespace

bool StatementSyntax::writes() const {
    if (const auto* plain = std::get_if<PlainStatement>(&form)) {
        return plain->effect == Effect::writes_rows || plain->effect == Effect::changes_schema;
    }
    if (const auto* advise = std::get_if<AdviseViews>(&form)) return advise->applies;
    if (const auto* advise = std::get_if<AdvisePlacement>(&form)) return advise->applies;
    return !std::holds_alternative<Explain>(form) &&
           !std::holds_alternative<TransactionControl>(form) &&
           !std::holds_alternative<ShowTables>(form) &&
           !std::holds_alternative<ShowNetworks>(form) && !std::holds_alternative<Describe>(form);
}

Script::Script(std::string sql, const Limits& limits)
    : text(std::move(sql)), tokens(tokenize(text, limits)) {
    for (std::size_t begin = 0; begin + 1 < tokens.size();) {
        StatementEnd end;
        Span span{begin, begin};
        while (tokens[span.end].kind != TokenKind::end && !end.is_at(tokens[span.end])) ++span.end;
        begin = span.end + 1;
        if (span.empty()) continue;
        limits.statements.require(statements.size() + 1);
        TokenReader in(tokens, span);
        statements.push_back({span, read_form(in)});
        in.expect_end();
    }
}

}  // namespace vicinity::sql
