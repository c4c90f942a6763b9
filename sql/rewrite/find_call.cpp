// A FIND, as the call of a table function whose name is its definition (sql/find/find_spec.h).
#include "sql/find/find_spec.h"
#include "sql/pairs/pair_compiler.h"
#include "sql/parser/find_syntax.h"
#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/rewrites.h"
#include "sql/rewrite/security_barrier.h"

namespace vicinity::sql {
namespace {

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
        case FindSyntax::Kind::distances: return {FindSpec::Kind::distances, ""};
        case FindSyntax::Kind::sites: return {FindSpec::Kind::sites, ""};
    }
    fail_invalid_find_kind();
}

/// `(SELECT aggregate(...))` over the rows of a query of one column.
Sql aggregated(std::string_view aggregate, const Select& query) {
    return Sql::of("(WITH _vicinity_rows(item) AS (", query, ") SELECT ", aggregate,
                   "(item) FROM _vicinity_rows)");
}

class CallWriter {
public:
    CallWriter(Rewriting& rewriting, const FindSyntax& find, const Scope& scope)
        : rewriting_(rewriting), find_(find), scope_(scope) {}

    FindCall write(const PairSummary* summary) && {
        const Translation translation = translation_of(find_.kind);
        spec_.kind = translation.kind;
        spec_.method = find_.method;
        if (find_.network != nullptr) spec_.network = network();
        spec_.is_reversed = find_.is_reversed;
        // The summary's programs take its constants to be the first arguments.
        if (summary != nullptr) arguments_ = summary->constants;
        add_clauses(translation.default_count);
        for (const SourceSyntax* source : find_.all_sources()) add_source(*source);
        spec_.sources.back().is_among = find_.among.has_value();
        if (summary != nullptr) {
            spec_.aggregates = summary->aggregates;
            for (const Sql& term : summary->terms) {
                spec_.sources.back().terms.push_back(inner_text(term).text());
            }
        }
        set_apart();
        FindCall call{spec_.to_name(), packed(arguments_)};
        try {
            if (call.function.size() > max_name_bytes) {
                throw Error(ErrorCode::too_large, "the FIND is too long or too deeply nested");
            }
            call.result = RowType::with(rewriting_.compiler.finds.require(call.function).columns());
        } catch (Error& error) {
            // The error's offset is into generated SQL. For a missing table, add_position_and_hint
            // finds the position by the table's name.
            error.offset =
                error.code == ErrorCode::not_found ? std::nullopt : std::optional(offset());
            throw;
        }
        qualify_names(rewriting_, find_.span, scope_, call.result);
        return call;
    }

private:
    std::size_t offset() const { return rewriting_.tokens[find_.span.begin].offset; }

    Argument add(const auto&... parts) {
        arguments_.push_back(Sql::of(parts...));
        return arguments_.size() - 1;
    }

    /// Which network it is decides the FIND's methods and its name, so a parameter is read now.
    std::string network() {
        if (find_.network->kind == TokenKind::parameter) rewriting_.fix_parameter(*find_.network);
        return network_named(*find_.network, rewriting_.parameters);
    }

    /// A function reads its rows once in a statement, so two FINDs whose CTEs differ only in their
    /// parameters need a function each. So does a FIND in a trigger: it sees the rows of earlier
    /// firings only if no cursor of another FIND is open on its function.
    void set_apart() {
        const SqlStatement* statement = rewriting_.statement;
        const bool is_in_trigger =
            statement != nullptr && statement->kind == SqlStatement::Kind::create_trigger;
        if (!is_in_trigger && !has_parameter_in_cte_) return;
        const std::size_t trigger =
            is_in_trigger
                ? std::hash<std::string_view>()(text_of(rewriting_.tokens, statement->span))
                : 0;
        spec_.instance = fmt::format("{:x}", trigger + offset());
    }

    void add_clauses(std::string_view default_count) {
        if (find_.network != nullptr && find_.origin != nullptr) {
            mark_trip_end(rewriting_, *find_.origin);
        }
        for (const auto& [clause, value] : {std::pair("count", find_.count),
                                            {"origin", find_.origin},
                                            {"for", find_.text},
                                            {"tolerance", find_.tolerance}}) {
            if (value != nullptr) spec_.clauses[clause] = add(*value);
        }
        for (const auto& [column, value] : find_.about) {
            spec_.about.emplace_back(column, add(*value));
        }
        if (find_.count == nullptr && !default_count.empty()) {
            spec_.clauses["count"] = add(default_count);
        }
        for (const auto& [clause, distance] : {std::pair("within", find_.within),
                                               {"apart", find_.apart},
                                               {"step", find_.step},
                                               {"covering", find_.covering},
                                               {"time", find_.time_limit}}) {
            if (distance.amount == nullptr) continue;
            spec_.clauses[clause] = add(with_unit(Sql::of(*distance.amount), distance.unit));
        }
        for (const auto& [clause, area] :
             {std::pair("inside", find_.inside), {"outside", find_.outside}}) {
            if (area == nullptr) continue;
            spec_.clauses[clause] = area->kind == Expression::Kind::subquery
                                        ? add(aggregated("ST_Union", *area->select))
                                        : add(*area);
        }
        if (find_.has_rank) {
            spec_.clauses["relevance"] =
                add_coefficient(find_.relevance, find_.relevance.is_subtracted);
            spec_.clauses["distance"] =
                add_coefficient(find_.distance, !find_.distance.is_subtracted);
        }
    }

    /// The term with 1.0 in place of its word.
    Argument add_coefficient(const RankTerm& rank, bool is_negated) {
        if (rank.term == nullptr) return add("0");
        rewriting_.printer.replace(*rank.word, Sql::of("1.0"));
        return add(is_negated ? "-(" : "(", *rank.term, ")");
    }

    Argument add_keyword(const KeywordSyntax& keyword) {
        if (keyword.query != nullptr) {
            return add("coalesce(", aggregated("_vicinity_keywords", *keyword.query), ", x'5b5d')");
        }
        if (keyword.text->kind == Expression::Kind::parameter) {
            rewriting_.list_parameters.insert(keyword.text->token);
        }
        return add(*keyword.text);
    }

    void add_source(const SourceSyntax& syntax) {
        SourceSpec source{syntax.table.database, syntax.table.name, syntax.alias};
        const CommonTableState* searched = scope_.common_table(syntax.table);
        source.is_cte = searched != nullptr;
        source.matches_any = syntax.matches_any;
        for (const KeywordSyntax& keyword : syntax.keywords) {
            source.keywords.push_back({add_keyword(keyword)});
            if (keyword.weight != nullptr) source.keywords.back().weight = add(*keyword.weight);
        }
        if (syntax.weight != nullptr) {
            require_one_weight(syntax);
            source.weight = add(*syntax.weight);
        }

        const std::size_t known = arguments_.size();
        Sql tables = common_tables_for(syntax);
        // A barrier takes the view's place, as a common table of its name.
        if (const RowType& rows = rewriting_.names.columns_of(syntax);
            hides_rows_from_caller(rewriting_, rows)) {
            tables.add(tables.empty() ? "" : ", ", storage::quote_name(source.table), " AS ",
                       barrier_around(rows.table->quoted()));
            source.database.clear();
            source.is_cte = true;
        }
        const MappedText with = inner_text(tables.empty() ? tables : Sql::of("WITH ", tables, " "));
        source.with = with.text();
        has_parameter_in_cte_ = has_parameter_in_cte_ || arguments_.size() > known;
        const auto on_row = [&](const Expression* clause) -> std::string {
            if (clause == nullptr) return {};
            for (const Expression* name : outer_names_in(rewriting_.names, clause->span, scope_)) {
                rewriting_.printer.replace(*name, Sql::of(fmt::format("?{}", add(*name) + 1)));
            }
            const MappedText text = inner_text(Sql::of(*clause));
            require_valid(with, source, text);
            return text.text();
        };
        source.where = on_row(syntax.where);
        source.scale = on_row(syntax.scale);
        source.plus = on_row(syntax.plus);
        if (syntax.row_weight != nullptr) source.terms.push_back(on_row(syntax.row_weight));
        spec_.sources.push_back(std::move(source));
    }

    /// A criterion's WEIGHT that names one of its own columns was meant for another kind of FIND.
    void require_one_weight(const SourceSyntax& source) const {
        const Resolution& names = rewriting_.names;
        for (const Expression* name : names.names_in(source.weight->span)) {
            const Facts& facts = names.of(*name);
            if (facts.source != nullptr || facts.aliased != nullptr ||
                !names.columns_of(source).find(names.token_of(*name).name())) {
                continue;
            }
            throw Error(ErrorCode::not_found, "no such column: {}",
                        text_of(rewriting_.tokens, name->span))
                .with_hint(fmt::format("NEAR finds a place near one row of {0}, and its WEIGHT is "
                                       "one number; to be near them all, write FIND 1 BEST SITES "
                                       "AMONG candidates SERVING {0} WEIGHT {1}",
                                       source.table.name,
                                       text_of(rewriting_.tokens, source.weight->span)))
                .at(rewriting_.tokens[name->span.begin].offset);
        }
    }

    /// SQL that runs inside the function, where the statement's parameters are arguments.
    MappedText inner_text(const Sql& sql) {
        return rewriting_.printer.print(sql, [this](std::size_t token) {
            return fmt::format("?{}", add(Sql::of_token(token)) + 1);
        });
    }

    /// The function compiles a clause only when it needs it, and then knows no positions.
    void require_valid(MappedText query, const SourceSpec& source, const MappedText& clause) const {
        query += fmt::format("SELECT 1 FROM {} WHERE (", source.from());
        (query += clause) += ")";
        try {
            rewriting_.compiler.tables.connection().prepare(query.text(), storage::Author::user);
        } catch (Error& error) {
            if (error.offset) error.offset = query.source_offset(*error.offset);
            throw;
        }
    }

    /// The definitions of the common tables outside the FIND that the source needs, if any.
    Sql common_tables_for(const SourceSyntax& source) const {
        std::vector<const CommonTableState*> needed;
        const auto need = [&](const CommonTableState* table) {
            const auto has_its_name = [table](const CommonTableState* other) {
                return equal_ignoring_case(other->syntax->name, table->syntax->name);
            };
            if (std::ranges::none_of(needed, has_its_name)) needed.push_back(table);
        };
        const auto need_those_in = [&](Span span) {
            for (const CommonTableState* table : rewriting_.names.common_tables_in(span)) {
                if (!span.contains(table->syntax->span)) need(table);
            }
        };
        if (const CommonTableState* searched = scope_.common_table(source.table)) need(searched);
        for (const Expression* clause : source.row_clauses()) {
            if (clause != nullptr) need_those_in(clause->span);
        }
        // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
        for (std::size_t i = 0; i < needed.size(); ++i) {
            if (!needed[i]->is_complete) {
                throw Error(ErrorCode::unsupported,
                            "a FIND cannot read {} inside its own definition",
                            needed[i]->syntax->name);
            }
            need_those_in(needed[i]->syntax->span);
        }
        Sql clause;
        for (const CommonTableState* table : needed) {
            clause.add(clause.empty() ? "" : ", ", *table->syntax);
        }
        return clause;
    }

    Rewriting& rewriting_;
    const FindSyntax& find_;
    const Scope& scope_;
    FindSpec spec_;
    std::vector<Sql> arguments_;
    bool has_parameter_in_cte_ = false;
};

}  // namespace

FindCall translate_find(Rewriting& rewriting, const FindSyntax& find, const Scope& scope,
                        const PairSummary* summary) {
    return CallWriter(rewriting, find, scope).write(summary);
}

}  // namespace vicinity::sql
