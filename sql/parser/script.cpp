#include "sql/parser/script.h"

#include "sql/parser/parser.h"

namespace vicinity::sql {
namespace {

using Form = decltype(StatementSyntax::form);
using Effect = PlainStatement::Effect;
using Action = TransactionControl::Action;

constexpr std::string_view first_words =
    "SELECT FIND INSERT UPDATE DELETE REPLACE WITH VALUES CREATE DROP ALTER LOAD REFRESH RESET "
    "SHOW DESCRIBE EXPLAIN ADVISE CHECKPOINT "
    "BEGIN COMMIT END ROLLBACK SAVEPOINT RELEASE PRAGMA VACUUM ANALYZE REINDEX ATTACH DETACH";

OptionsSyntax read_options(Parser& in, std::string_view word = "WITH") {
    OptionsSyntax options;
    if (!in.accept(word)) return options;
    in.expect("(");
    do {
        std::string name = in.name("an option's name");
        in.expect("=");
        options.emplace_back(std::move(name), in.option_value());
    } while (in.accept(","));
    if (!in.accept(")")) in.fail("a comma");
    return options;
}

Form read_load(Parser& in) {
    if (in.accept("NETWORK")) {
        MakeNetwork network{in.name("a network's name")};
        in.expect("FROM");
        network.file = in.clause_expression();
        network.options = read_options(in);
        return network;
    }
    if (!in.accept("TABLE")) in.fail("TABLE or NETWORK", "TABLE NETWORK");
    LoadTable load{in.table_name()};
    in.expect("FROM");
    load.file = in.clause_expression();
    load.options = read_options(in);
    return load;
}

const Select* read_query(Parser& in) {
    if (!in.peek().is_any_of("SELECT WITH VALUES FIND")) in.fail("a query", "SELECT FIND");
    const Select* query = in.select();
    if (!in.at_end()) in.refuse();
    return query;
}

/// One of SQLite's statements, whose first tokens may have been looked at but not parsed.
PlainStatement read_plain(Parser& in, std::size_t begin, Effect effect) {
    in.go_back_to(begin);
    const SqlStatement* statement = in.statement();
    if (!in.at_end()) in.refuse();
    return {effect, statement};
}

Form read_tree_index(Parser& in, CreateTreeIndex create) {
    in.expect("(");
    create.column.offset = in.peek().offset;
    // PostGIS needs a cast to index in metres. Here the one tree serves both.
    const bool is_enclosed = in.accept("(");
    create.column.name = in.name("a column's name");
    if (is_enclosed && in.accept("::") && !in.accept("geography")) in.expect("geometry");
    if (is_enclosed) in.expect(")");
    in.expect(")");
    return create;
}

Form read_create_index(Parser& in, std::size_t begin) {
    const bool if_not_exists = in.accept("IF NOT EXISTS");
    const bool is_unnamed = in.peek().is("ON");
    const TableName name = is_unnamed ? TableName() : in.table_name();
    const auto table = in.accept("ON") ? std::optional(in.table_name()) : std::nullopt;
    if (table && in.accept("USING gist")) return read_tree_index(in, {name, if_not_exists, *table});
    if (is_unnamed || !in.accept("USING")) return read_plain(in, begin, Effect::changes_schema);
    if (!in.accept(table ? "voronoi" : "movd")) {
        in.fail("ON a table USING gist or voronoi, or USING movd without ON", "gist voronoi movd");
    }
    if (!table) in.expect("(");
    const CreateSpatialIndex create{name.name, if_not_exists, parse_index_sources(in, table)};
    if (!table) in.expect(")");
    return create;
}

Form read_storage_view(Parser& in) {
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

Form read_advise(Parser& in) {
    if (in.accept("PLACEMENT")) {
        in.expect("ON");
        return AdvisePlacement{in.table_name(), in.accept("APPLY")};
    }
    in.expect("VIEWS ON");
    AdviseViews advise{in.table_name()};
    in.expect("BUDGET");
    advise.budget = in.clause_expression();
    if (in.accept("USING")) {
        advise.is_exact = in.accept("exact");
        if (!advise.is_exact && !in.accept("greedy")) in.fail("greedy or exact", "greedy exact");
    }
    advise.applies = in.accept("APPLY");
    return advise;
}

Form read_create(Parser& in) {
    const std::size_t begin = in.position() - 1;
    if (in.accept("INDEX")) return read_create_index(in, begin);
    if (in.accept("KEY")) return CreateKey{in.name("a key's name"), read_options(in)};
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
        in.go_back_to(begin);
        const SqlStatement* definition = in.statement();
        if (in.at_end()) return PlainStatement{Effect::changes_schema, definition};
        if (create.is_temporary) create.table.database = "temp";
        return CreateTableWith{create.table, definition, read_options(in)};
    }
    if (!in.peek().is_any_of("VIEW TRIGGER UNIQUE VIRTUAL")) {
        in.fail("TABLE, VIEW, INDEX, TRIGGER, NETWORK or KEY",
                "TABLE VIEW INDEX TRIGGER NETWORK KEY");
    }
    return read_plain(in, begin, Effect::changes_schema);
}

Form read_alter(Parser& in) {
    const std::size_t begin = in.position() - 1;
    in.expect("TABLE");
    SetKeywords set{in.table_name()};
    if (!in.accept("SET")) return read_plain(in, begin, Effect::changes_schema);
    if (in.accept("PROMINENCE")) {
        in.expect("(");
        const SetProminence prominence{set.table, in.clause_expression()};
        if (!in.accept(")")) in.fail("a closing parenthesis");
        return prominence;
    }
    if (!in.accept("KEYWORDS")) in.fail("KEYWORDS or PROMINENCE", "KEYWORDS PROMINENCE");
    in.expect("(");
    for (bool has_more = !in.peek().is(")"); has_more; has_more = in.accept(",")) {
        set.columns.push_back(in.name("a column's name"));
    }
    if (!in.accept(")")) in.fail("a comma");
    return set;
}

Form read_transaction_control(Parser& in) {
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

/// Whether UPDATE NETWORK or RESET NETWORK comes next, and not an UPDATE of a table of that name.
bool changes_a_network(const Parser& in) {
    if (!in.peek(1).is("NETWORK")) return false;
    return in.peek().is("RESET") ||
           (in.peek().is("UPDATE") && !in.peek(2).is_any_of("SET AS INDEXED NOT . @"));
}

ChangeNetwork::Assignment read_assignment(Parser& in) {
    if (!in.peek().is_name() || !is_one_of(in.peek().name(), "cost reverse_cost")) {
        in.fail("cost or reverse_cost", "cost reverse_cost");
    }
    const bool is_reverse = !equal_ignoring_case(in.name("a column"), "cost");
    in.expect("=");
    const Expression* value = in.expression_with_unit();
    // A unit applies to the whole expression, so `cost + 1 min` would take `cost` as minutes too.
    if (value->kind == Expression::Kind::quantity &&
        value->operands.front()->kind == Expression::Kind::sum) {
        throw Error(ErrorCode::syntax_error, "a unit cannot follow a sum")
            .with_hint("write the amount in the network's own unit, or the sum in parentheses")
            .at(in.tokens()[value->token].offset);
    }
    return {is_reverse, value};
}

Form read_network_change(Parser& in, CommonTables with) {
    const bool resets = in.accept("RESET NETWORK");
    if (!resets) in.expect("UPDATE NETWORK");
    ChangeNetwork change{std::move(with), in.name("a network's name")};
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
        if (in.at_end() || is_reserved_word(in.peek())) in.fail("a table");
        change.from = in.joins();
    }
    if (in.accept("WHERE")) change.where = in.clause_expression();
    return change;
}

/// A statement that starts with SELECT, WITH, INSERT and the like.
Form read_query_or_write(Parser& in) {
    const std::size_t begin = in.position();
    CommonTables with = in.common_tables();
    if (changes_a_network(in)) return read_network_change(in, std::move(with));
    const SqlStatement* statement = in.statement(begin, std::move(with));
    if (!in.at_end()) in.refuse();
    return PlainStatement{statement->writes_rows() ? Effect::writes_rows : Effect::reads,
                          statement};
}

Form read_explain(Parser& in) {
    // ANALYZE with no query after it is SQLite's statement, which is then the one explained.
    const bool analyzes = in.peek().is("ANALYZE") &&
                          in.peek(1).is_any_of("SELECT WITH VALUES FIND INSERT UPDATE DELETE");
    if (analyzes) in.next();
    const bool is_sqlites = !analyzes && in.accept("QUERY PLAN");
    // SQLite carries out some pragmas while it compiles them.
    if (in.peek().is("PRAGMA")) in.fail("a query");
    const std::size_t begin = in.position();
    const PlainStatement plain = read_plain(in, begin, Effect::reads);
    if (!is_sqlites && plain.statement->kind == SqlStatement::Kind::query) {
        return Explain{plain.statement, analyzes};
    }
    if (!analyzes) return plain;
    in.go_back_to(begin);
    in.fail("a query that only reads");
}

Form read_form(Parser& in) {
    const std::size_t begin = in.position();
    if (in.peek().is_any_of("SELECT FIND WITH VALUES INSERT UPDATE DELETE REPLACE")) {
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
    if (in.accept("DROP KEY")) {
        const bool if_exists = in.accept("IF EXISTS");
        return DropKey{in.name("a key's name"), if_exists};
    }
    if (in.accept("DROP INDEX")) {
        in.accept("IF EXISTS");
        TableName index = in.table_name();
        in.expect_end();
        return DropIndex{std::move(index), read_plain(in, begin, Effect::changes_schema).statement};
    }
    if (in.accept("VACUUM")) {
        if (!in.peek().is("INTO")) in.skip();
        if (!in.accept("INTO")) return Vacuum{};
        while (!in.at_end()) in.skip();
        return Vacuum{true};
    }
    if (in.peek().is_any_of("DROP ANALYZE REINDEX"))
        return read_plain(in, begin, Effect::changes_schema);
    if (in.peek().is_any_of("PRAGMA ATTACH DETACH"))
        return read_plain(in, begin, Effect::changes_connection);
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
    return !is_any<Explain, TransactionControl, ShowTables, ShowNetworks, Describe>(*this);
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
        Parser in(tokens, span, tree);
        statements.push_back({span, read_form(in)});
        in.expect_end();
    }
}

}  // namespace vicinity::sql
