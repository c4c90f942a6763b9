#include "sql/parser/find_syntax.h"

#include <algorithm>

#include "core/types/quantity.h"
#include "sql/parser/parser.h"

namespace vicinity::sql {
namespace {

using FindKind = FindSyntax::Kind;

constexpr std::string_view best_things = "LOCATION LOCATIONS SITE SITES";

/// The parts of the grammar that differ between kinds of FIND, besides the clauses' own syntax.
struct Grammar {
    std::string_view clause_words;  ///< For suggesting a correction of a misspelt one.
    std::string_view methods;       ///< What USING accepts.
    bool takes_reversed;
    bool weight_is_a_clause;  ///< If not, a stray WEIGHT was probably meant for a keyword.
};

Grammar grammar_of(FindKind kind) {
    switch (kind) {
        case FindKind::nearest:
        case FindKind::range:
            return {.clause_words = "TO OF MATCHING WHERE ALONG REVERSED WITHIN RANK USING",
                    .methods = "auto scan tree expand voronoi hierarchy",
                    .takes_reversed = true,
                    .weight_is_a_clause = false};
        case FindKind::location:
            return {.clause_words =
                        "NEAR MATCHING WHERE WEIGHT SCALED PLUS INSIDE OUTSIDE AMONG APART ALONG "
                        "TOLERANCE USING",
                    .methods = "auto bounds rrb mbrb ssc ssl",
                    .takes_reversed = false,
                    .weight_is_a_clause = true};
        case FindKind::matches:
            return {.clause_words = "FOR ABOUT AROUND ALONG REVERSED WHERE USING",
                    .methods = "auto scan threshold",
                    .takes_reversed = true,
                    .weight_is_a_clause = false};
        case FindKind::distances:
            return {.clause_words = "TO MATCHING WHERE ALONG WITHIN USING",
                    .methods = "auto scan tree expand hierarchy",
                    .takes_reversed = false,
                    .weight_is_a_clause = false};
        case FindKind::sites:
            return {
                .clause_words =
                    "AMONG SERVING BESIDES MATCHING WHERE WEIGHT COVERING ALONG TOLERANCE USING",
                .methods = "auto bounds scan",
                .takes_reversed = false,
                .weight_is_a_clause = true};
    }
    fail_invalid_find_kind();
}

class FindParser {
public:
    FindParser(Parser& in, FindSyntax& find) : in_(in), find_(find) {}

    void parse() {
        in_.expect("FIND");
        read_head();
        const Grammar grammar = grammar_of(find_.kind);
        while (!in_.is_at_close()) {
            clause_ = in_.peek();
            if (read_shared_clause() || read_clause_of_kind()) continue;
            if (clause_.is_any_of("ORDER LIMIT GROUP UNION")) {
                throw refusal(fmt::format("FIND takes no {}", clause_.text))
                    .with_hint("write SELECT ... FROM (FIND ...) and put it there");
            }
            if (clause_.is("WEIGHT") && !grammar.weight_is_a_clause) {
                throw refusal("a keyword takes WEIGHT only inside parentheses")
                    .with_hint("write MATCHING ANY ('pizza' WEIGHT 2)");
            }
            in_.fail("a clause of FIND", grammar.clause_words);
        }
        require_mandatory_clauses();
    }

    void parse_index(const std::optional<TableName>& table) {
        find_.kind = FindKind::location;
        if (table) {
            find_.sources.push_back({*table});
            while (read_filter(find_.sources.front()) ||
                   (in_.peek().is("ALONG") && read_shared_clause())) {
            }
        } else {
            do {
                read_criterion();
            } while (in_.accept(","));
        }
        if (!in_.is_at_close()) in_.fail("MATCHING, ALONG or the end", "MATCHING ALONG");
    }

private:
    Error refusal(std::string message) const {
        return Error(ErrorCode::syntax_error, std::move(message)).at(clause_.offset);
    }

    /// Accepts a clause's words, which must not have come before.
    bool starts(std::string_view words, bool is_absent) {
        clause_ = in_.peek();
        if (!in_.accept(words)) return false;
        if (!is_absent) throw refusal(fmt::format("{} is given twice", words));
        return true;
    }

    bool read_expression(std::string_view words, const Expression*& into) {
        if (!starts(words, into == nullptr)) return false;
        into = in_.clause_expression();
        return true;
    }

    bool read_distance(std::string_view words, DistanceSyntax& into) {
        if (!read_expression(words, into.amount)) return false;
        read_unit(into);
        return true;
    }

    void read_unit(DistanceSyntax& into) {
        if (in_.peek().kind == TokenKind::word && is_unit_word(in_.peek().text)) {
            into.unit = in_.next().text;
        } else if (in_.peek().is_any_of("meter meters metre metres kilometers kilometres mile "
                                        "miles feet sec seconds mins minute minutes hour hours")) {
            in_.fail("one of the units m, km, mi, ft, s, min and h");
        }
    }

    void read_head() {
        if (in_.accept("ALL")) {
            find_.kind = FindKind::range;
        } else if (in_.accept("DISTANCES FROM")) {
            find_.kind = FindKind::distances;
        } else {
            if (in_.peek(1).is("FROM")) in_.fail("DISTANCES", "DISTANCES");
            if (!in_.peek().is_any_of("NEAREST BEST MATCHES"))
                find_.count = in_.clause_expression();
            if (in_.accept("BEST")) {
                if (!in_.peek().is_any_of(best_things)) {
                    in_.fail("LOCATION or SITES", best_things);
                }
                find_.kind =
                    in_.next().is_any_of("SITE SITES") ? FindKind::sites : FindKind::location;
                return;
            }
            if (in_.accept("MATCHES")) {
                in_.expect("IN");
                find_.kind = FindKind::matches;
            } else if (!in_.accept("NEAREST")) {
                in_.fail("NEAREST, BEST LOCATIONS, BEST SITES or MATCHES", "NEAREST BEST MATCHES");
            }
        }
        if (in_.peek().is("TO")) in_.fail("a table's name");
        find_.sources.push_back({in_.table_name()});
    }

    bool read_clause_of_kind() {
        switch (find_.kind) {
            case FindKind::nearest:
            case FindKind::range: return read_nearest_clause();
            case FindKind::location: return read_location_clause();
            case FindKind::matches: return read_matches_clause();
            case FindKind::distances: return read_distances_clause();
            case FindKind::sites: return read_sites_clause();
        }
        fail_invalid_find_kind();
    }

    void require_mandatory_clauses() const {
        switch (find_.kind) {
            case FindKind::nearest:
                if (find_.origin == nullptr) in_.fail("TO and a point");
                break;
            case FindKind::range:
                if (find_.within.amount == nullptr) in_.fail("WITHIN and a distance");
                if (find_.origin == nullptr) in_.fail("OF and a point");
                break;
            case FindKind::location:
                if (find_.sources.empty()) in_.fail("NEAR and at least one table");
                break;
            case FindKind::matches:
                if (find_.origin != nullptr) break;
                if (find_.network != nullptr) in_.fail("AROUND and a point");
                if (find_.text == nullptr && find_.about.empty()) in_.fail("FOR, ABOUT or AROUND");
                break;
            case FindKind::distances:
                if (find_.sources.size() < 2) in_.fail("TO and a table");
                break;
            case FindKind::sites:
                if (!find_.among) in_.fail("AMONG and a table");
                if (find_.sources.empty()) in_.fail("SERVING and a table");
                break;
        }
    }

    bool read_shared_clause() {
        if (starts("ALONG", find_.network == nullptr)) {
            // A network's stored definition has each parameter's value in parentheses.
            const bool is_enclosed = in_.accept("(");
            find_.network = &in_.peek();
            if (find_.network->kind == TokenKind::parameter) {
                in_.next();
            } else {
                in_.name("a network's name");
            }
            if (is_enclosed) in_.expect(")");
            find_.is_reversed = grammar_of(find_.kind).takes_reversed && in_.accept("REVERSED");
            return true;
        }
        if (!starts("USING", !has_method_)) return false;
        has_method_ = true;
        const std::string_view methods = grammar_of(find_.kind).methods;
        if (!in_.peek().is_any_of(methods)) {
            in_.fail(fmt::format("a method ({})", methods), methods);
        }
        find_.method = planner::method_named(in_.name("a method")).value();
        if (find_.method == planner::Method::ssl) {
            in_.expect("(");
            find_.step.amount = in_.clause_expression();
            read_unit(find_.step);
            in_.expect(")");
        }
        return true;
    }

    bool read_nearest_clause() {
        if (starts("RANK BY", !find_.has_rank)) {
            find_.has_rank = true;
            add_rank_terms(*in_.clause_expression(), false);
            return true;
        }
        return read_expression("TO", find_.origin) || read_expression("OF", find_.origin) ||
               read_distance("WITHIN", find_.within) || read_filter(find_.sources.front());
    }

    bool read_matches_clause() {
        if (!starts("ABOUT", find_.about.empty())) {
            return read_expression("FOR", find_.text) || read_expression("AROUND", find_.origin) ||
                   read_expression("WHERE", find_.sources.front().where);
        }
        do {
            require_room_after(find_.about.size());
            std::string column = in_.name("a column's name");
            in_.expect("=");
            const Expression* value = in_.clause_expression();
            if (in_.tokens()[value->token].is_any_of("AND OR")) {
                throw refusal("ABOUT's conditions are separated by commas");
            }
            find_.about.emplace_back(std::move(column), value);
        } while (in_.accept(","));
        return true;
    }

    bool read_location_clause() {
        if (starts("NEAR", find_.sources.empty())) {
            do {
                read_criterion();
            } while (in_.accept(","));
            return true;
        }
        return read_table("AMONG", find_.among) || read_expression("INSIDE", find_.inside) ||
               read_expression("OUTSIDE", find_.outside) || read_distance("APART", find_.apart) ||
               read_expression("TOLERANCE", find_.tolerance);
    }

    bool read_distances_clause() {
        if (!starts("TO", find_.sources.size() < 2)) {
            return read_distance("WITHIN", find_.within) || read_filter(find_.sources.back());
        }
        find_.sources.push_back({in_.table_name()});
        return true;
    }

    bool read_sites_clause() {
        if (starts("SERVING", find_.sources.empty())) {
            SourceSyntax& source = find_.sources.emplace_back(SourceSyntax{in_.table_name()});
            while (read_filter(source) || read_expression("WEIGHT", source.row_weight)) {
            }
            return true;
        }
        if (in_.peek().is("WEIGHT")) throw refusal("WEIGHT goes after SERVING and its table");
        return read_table("AMONG", find_.among) || read_table("BESIDES", find_.besides) ||
               read_distance("COVERING", find_.covering) ||
               read_distance("LIMIT TIME", find_.time_limit) ||
               read_expression("TOLERANCE", find_.tolerance);
    }

    bool read_table(std::string_view word, std::optional<SourceSyntax>& into) {
        if (!starts(word, !into)) return false;
        SourceSyntax& source = into.emplace(SourceSyntax{in_.table_name()});
        while (read_filter(source)) {
        }
        return true;
    }

    /// This is the fixed ceiling. A session's lower limit is checked when the FIND is compiled.
    void require_room_after(std::size_t criteria) const {
        if (const Limit limit = Limits().criteria; limit.is_exceeded_by(criteria + 1)) {
            throw limit.refusal().at(in_.peek().offset);
        }
    }

    void read_criterion() {
        require_room_after(find_.sources.size());
        SourceSyntax& source = find_.sources.emplace_back(SourceSyntax{in_.table_name()});
        for (;;) {
            if (starts("AS", source.alias.empty())) {
                source.alias = in_.name("a name for the criterion");
            } else if (!read_filter(source) && !read_expression("WEIGHT", source.weight) &&
                       !read_expression("SCALED BY", source.scale) &&
                       !read_expression("PLUS", source.plus)) {
                return;
            }
        }
    }

    bool read_filter(SourceSyntax& source) {
        if (!starts("MATCHING", !source.has_matching)) {
            return read_expression("WHERE", source.where);
        }
        source.has_matching = true;
        source.matches_any = in_.accept("ANY");
        const bool has_mode = source.matches_any || in_.accept("ALL");
        if (!has_mode || !in_.accept("(")) {
            source.keywords.push_back({in_.clause_expression()});
            if (source.keywords.back().text->kind == Expression::Kind::row) {
                throw refusal("a list of keywords needs ALL or ANY")
                    .with_hint("write MATCHING ANY ('a', 'b')");
            }
            return true;
        }
        if (in_.is_at_query()) {
            source.keywords.push_back({.query = in_.select()});
        } else {
            do {
                source.keywords.push_back({in_.clause_expression()});
                if (in_.accept("WEIGHT")) source.keywords.back().weight = in_.clause_expression();
            } while (in_.accept(","));
        }
        if (!in_.accept(")")) in_.fail("a comma or WEIGHT", "WEIGHT");
        return true;
    }

    /// A sum has at most two terms, so one with more is refused before the recursion gets deep.
    void add_rank_terms(const Expression& whole, bool is_subtracted, int depth = 0) {
        const Expression& term = without_parentheses(whole);
        if (term.kind == Expression::Kind::sum && depth == 0) {
            add_rank_terms(*term.operands[0], false, 1);
            add_rank_terms(*term.operands[1], in_.tokens()[term.token].is("-"), 1);
            return;
        }
        const Expression* word = ranked_factor(term);
        RankTerm& target = word != nullptr && in_.tokens()[word->token].is("relevance")
                               ? find_.relevance
                               : find_.distance;
        if (word == nullptr || target.term != nullptr) {
            throw refusal("RANK BY takes the form a * relevance - b * distance");
        }
        target = {&term, word, is_subtracted};
    }

    /// The one factor of a product that is `relevance` or `distance`, so that the rest is its
    /// coefficient. Null if there is not exactly one.
    const Expression* ranked_factor(const Expression& product) const {
        const Expression* found = nullptr;
        std::vector<std::pair<const Expression*, bool>> factors{{&product, false}};
        while (!factors.empty()) {
            const auto [factor, is_divisor] = factors.back();
            factors.pop_back();
            const Token& token = in_.tokens()[factor->token];
            if (factor->span.end == factor->span.begin + 1 &&
                token.is_any_of("relevance distance")) {
                if (is_divisor || found != nullptr) return nullptr;
                found = factor;
            } else if (factor->kind == Expression::Kind::unary && token.is_any_of("+ -")) {
                factors.emplace_back(factor->operands[0], is_divisor);
            } else if (factor->kind == Expression::Kind::binary && token.is_any_of("* /")) {
                factors.emplace_back(factor->operands[0], is_divisor);
                factors.emplace_back(factor->operands[1], is_divisor != token.is("/"));
            }
        }
        return found;
    }

    Parser& in_;
    FindSyntax& find_;
    Token clause_;
    bool has_method_ = false;
};

}  // namespace

std::vector<const SourceSyntax*> FindSyntax::all_sources() const {
    std::vector<const SourceSyntax*> all;
    all.reserve(sources.size() + 2);
    for (const SourceSyntax& source : sources) all.push_back(&source);
    if (besides) all.push_back(&*besides);
    if (among) all.push_back(&*among);
    return all;
}

bool is_at_find(const TokenReader& in, std::size_t ahead) {
    if (!in.peek(ahead).is("FIND")) return false;
    TokenReader rest(in.tokens(), {in.position() + ahead + 1, in.rest().end});
    if (rest.peek().is("DISTANCES") && rest.peek(1).is("FROM")) return true;
    if (rest.peek().is("ALL") || rest.peek().kind == TokenKind::literal ||
        rest.peek().kind == TokenKind::parameter) {
        return true;
    }
    // Otherwise the words that show it follow the count, which may be absent or an expression.
    for (; !rest.at_end() && !rest.peek().is_any_of(") , AS JOIN AND OR"); rest.skip()) {
        const Token& next = rest.peek(1);
        const bool is_table = can_be_name(next) && !is_join_word(next);
        if ((rest.peek().is("NEAREST") && is_table) ||
            (rest.peek().is("MATCHES") && next.is("IN")) ||
            (rest.peek().is("BEST") && next.is_any_of(best_things))) {
            return true;
        }
    }
    return false;
}

const FindSyntax* parse_find(Parser& in) {
    auto find = in.start<FindSyntax>();
    FindParser(in, *find).parse();
    return in.finish(std::move(find));
}

const FindSyntax* parse_index_sources(Parser& in, const std::optional<TableName>& table) {
    auto find = in.start<FindSyntax>();
    FindParser(in, *find).parse_index(table);
    return in.finish(std::move(find));
}

}  // namespace vicinity::sql
