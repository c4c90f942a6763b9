#include "sql/rewrite/find_call.h"

#include "sql/find/find_spec.h"
#include "sql/rewrite/call_arguments.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Whether an explicit COLLATE on the reference would act as a column's own collation does. Unlike
/// that, an explicit one propagates through `||`, a branch of CASE and a function call to the
/// result.
bool takes_collation(const Tokens& tokens, const Scope::Reference& reference) {
    const auto index_at = [&tokens](std::size_t offset) -> std::size_t {
        return std::ranges::lower_bound(tokens, offset, {}, &Token::offset) - tokens.begin();
    };
    const auto before = [&tokens](std::size_t index) {
        return index == 0 ? Token() : tokens[index - 1];
    };
    const auto opens_a_call = [&](std::size_t index) {
        return before(index).is_name() && !before(index).is_any_of(
                                              "AND OR NOT IS IN BETWEEN CASE WHEN THEN ELSE SELECT "
                                              "FROM WHERE ON VALUES CAST MIN MAX NULLIF");
    };
    std::size_t first = index_at(reference.begin);
    std::size_t end = index_at(reference.end);
    for (; before(first).is("(") && tokens[end].is(")") && !opens_a_call(first - 1); ++end) --first;
    if (before(first).is_any_of("|| THEN ELSE") || tokens[end].is("||")) return false;
    const bool is_whole_argument = before(first).is_any_of("( ,") && tokens[end].is_any_of(") ,");
    if (!is_whole_argument) return true;
    std::size_t group = first;
    while (group > 0 && (!before(group).is("(") || before(group).link < end)) --group;
    return group == 0 || !opens_a_call(group - 1);
}

/// A nested FIND is quoted once more at each level, so a short statement can grow a long name.
constexpr std::size_t max_name_bytes = std::size_t{16} << 20;

struct Translation {
    FindSpec::Kind kind;
    std::string_view default_count;  ///< SQL for an omitted count; empty leaves it to the function.
};

Translation translation_of(FindSyntax::Kind kind) {
    switch (kind) {
        case FindSyntax::Kind::nearest: return {FindSpec::Kind::nearest, "1"};
        case FindSyntax::Kind::range: return {FindSpec::Kind::nearest, ""};
        case FindSyntax::Kind::location: return {FindSpec::Kind::location, ""};
        case FindSyntax::Kind::matches: return {FindSpec::Kind::matches, ""};
    }
    fail_invalid_find_kind();
}

class CallWriter {
public:
    CallWriter(Translator& translator, const Scope& scope)
        : translator_(translator), scope_(scope), tokens_(translator.tokens()) {}

    FindCall write(const FindSyntax& find) && {
        const Translation translation = translation_of(find.kind);
        spec_.kind = translation.kind;
        spec_.method = find.method;
        if (find.network) spec_.network = find.network->name;
        spec_.is_reversed = find.is_reversed;
        add_clauses(find, translation.default_count);
        for (const SourceSyntax& source : find.sources) add_source(source);
        if (find.among) {
            add_source(*find.among);
            spec_.sources.back().is_among = true;
        }
        // A function reads its rows once in a statement, so two FINDs whose CTEs differ only in
        // their parameters need a function each. So does a FIND in a trigger: it sees the rows of
        // earlier firings only if no cursor of another FIND is open on its function.
        if (const auto trigger = translator_.trigger_hash(); trigger || has_parameter_in_cte_) {
            spec_.instance = fmt::format("{:x}", trigger.value_or(0) + find.offset);
        }
        const std::string name = spec_.to_name();
        FindCall call;
        try {
            if (name.size() > max_name_bytes) {
                throw Error(ErrorCode::too_large, "the FIND is too long or too deeply nested");
            }
            call.columns = translator_.registry().require(name).columns();
        } catch (Error& error) {
            // The error's offset is into generated SQL. For a missing table, add_position_and_hint
            // finds the position by the table's name.
            error.offset =
                error.code == ErrorCode::not_found ? std::nullopt : std::optional(find.offset);
            throw;
        }
        for (MappedText& argument : arguments_) {
            argument = qualified(argument, scope_, call.columns);
        }
        call.text.replace(" " + storage::quote_name(name), find.offset);
        call.text += packed_arguments(arguments_);
        return call;
    }

private:
    Argument add(MappedText argument) {
        arguments_.push_back(std::move(argument));
        return arguments_.size() - 1;
    }

    Argument add(std::string_view sql) { return add(std::move(MappedText() += sql)); }
    MappedText outer(Span span) { return translator_.nested(span, scope_); }

    void add_clauses(const FindSyntax& find, std::string_view default_count) {
        for (const auto& [clause, span] : {std::pair("count", find.count),
                                           {"origin", find.origin},
                                           {"for", find.text},
                                           {"tolerance", find.tolerance}}) {
            if (span.empty()) continue;
            const bool starts_a_trip = find.network && span.begin == find.origin.begin;
            spec_.clauses[clause] =
                add(starts_a_trip ? translator_.trip_end(span, scope_) : outer(span));
        }
        for (const auto& [column, value] : find.about) {
            spec_.about.emplace_back(column, add(outer(value)));
        }
        if (find.count.empty() && !default_count.empty()) {
            spec_.clauses["count"] = add(default_count);
        }
        for (const auto& [clause, distance] :
             {std::pair("within", find.within), {"apart", find.apart}, {"step", find.step}}) {
            if (!distance.amount.empty()) {
                spec_.clauses[clause] = add(with_unit(outer(distance.amount), distance.unit));
            }
        }
        for (const auto& [clause, span] :
             {std::pair("inside", find.inside), {"outside", find.outside}}) {
            if (span.empty()) continue;
            const Span held{span.begin + 1, span.end - 1};
            const bool is_subquery = tokens_[span.begin].is("(") &&
                                     tokens_[span.begin].link == held.end &&
                                     is_query(tokens_, held);
            spec_.clauses[clause] =
                add(is_subquery ? translator_.aggregated("ST_Union", held, scope_) : outer(span));
        }
        if (find.has_rank) {
            spec_.clauses["relevance"] =
                add(coefficient(find.relevance, find.relevance.is_subtracted));
            spec_.clauses["distance"] =
                add(coefficient(find.distance, !find.distance.is_subtracted));
        }
    }

    /// The term with 1.0 in place of its word.
    MappedText coefficient(const RankTerm& term, bool is_negated) {
        MappedText out;
        if (term.term.empty()) return out += "0";
        out += is_negated ? "-(" : "(";
        out += outer({term.term.begin, term.word});
        out += " 1.0 ";
        out += outer({term.word + 1, term.term.end});
        return out += ")";
    }

    MappedText keyword_text(const KeywordSyntax& keyword) {
        MappedText out;
        if (keyword.is_query) {
            out += "coalesce(";
            out += translator_.aggregated("_vicinity_keywords", keyword.text, scope_);
            return out += ", x'5b5d')";
        }
        const Token& first = tokens_[keyword.text.begin];
        if (first.kind != TokenKind::parameter || keyword.text.end != keyword.text.begin + 1) {
            return outer(keyword.text);
        }
        out.replace(translator_.list_parameter(keyword.text.begin), first.offset);
        return out;
    }

    void add_source(const SourceSyntax& syntax) {
        SourceSpec source{syntax.table.database, syntax.table.name, syntax.alias};
        source.is_cte = source.database.empty() && scope_.has_cte(source.table);
        source.matches_any = syntax.matches_any;
        for (const KeywordSyntax& keyword : syntax.keywords) {
            source.keywords.push_back({add(keyword_text(keyword))});
            if (!keyword.weight.empty()) source.keywords.back().weight = add(outer(keyword.weight));
        }
        if (!syntax.weight.empty()) source.weight = add(outer(syntax.weight));

        Scope row(&scope_);
        row.add_table({source.table, source.from()});
        for (const auto& [span, member] : {std::pair(syntax.where, &SourceSpec::where),
                                           {syntax.scale, &SourceSpec::scale},
                                           {syntax.plus, &SourceSpec::plus}}) {
            if (span.empty()) continue;
            const MappedText expression = translator_.nested(span, row);
            source.*member =
                with_arguments(expression, scope_.outer_references(expression, source.from()));
        }
        const std::size_t known = arguments_.size();
        source.with = with_arguments(
            scope_.with_clause_for(fmt::format("{}\n{}\n{}\n{}", source.from(), source.where,
                                               source.scale, source.plus),
                                   true),
            {});
        has_parameter_in_cte_ = has_parameter_in_cte_ || arguments_.size() > known;
        spec_.sources.push_back(std::move(source));
    }

    /// SQL that runs inside the function, with its parameters and `references` made arguments.
    std::string with_arguments(const MappedText& sql, std::vector<Scope::Reference> references) {
        if (sql.empty()) return {};
        const Tokens tokens = tokenize(sql.text());
        for (const Token& token : tokens) {
            if (token.kind == TokenKind::parameter) {
                references.push_back({token.offset, token.end_offset()});
            }
        }
        std::ranges::sort(references, {}, &Scope::Reference::begin);
        std::string text;
        std::size_t done = 0;
        for (const Scope::Reference& reference : references) {
            text.append(sql.text(), done, reference.begin - done);
            const MappedText value = sql.slice(reference.begin, reference.end);
            const bool is_instant = takes_collation(tokens, reference) &&
                                    scope_.type_of(value.text()) == ColumnType::timestamp;
            text += fmt::format("?{} {}", add(value) + 1, is_instant ? "COLLATE instant " : "");
            done = reference.end;
        }
        return text.append(sql.text(), done);
    }

    Translator& translator_;
    const Scope& scope_;
    const Tokens& tokens_;
    FindSpec spec_;
    std::vector<MappedText> arguments_;
    bool has_parameter_in_cte_ = false;
};

}  // namespace

FindCall translate_find(Translator& translator, const FindSyntax& find, const Scope& scope) {
    return CallWriter(translator, scope).write(find);
}

}  // namespace vicinity::sql
