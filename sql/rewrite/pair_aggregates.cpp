// Aggregates over a FIND DISTANCES, run below SQLite. The FIND gives one row of partial aggregates
// for each origin, and SQLite combines those. That is right if nothing else in the query can tell
// one origin's pairs apart. A table that is joined to the destinations by its key is the FIND's
// own, so the FIND reads its columns and the join is dropped.
#include "sql/matrix/matrix_rows.h"
#include "sql/pairs/partial_aggregates.h"
#include "sql/parser/find_syntax.h"
#include "sql/rewrite/index_only.h"
#include "sql/rewrite/rewrites.h"
#include "sql/rewrite/spatial_predicate.h"

namespace vicinity::sql {
namespace {

/// The join of the destinations' own table on its key.
struct DestinationJoin {
    const Source* source = nullptr;
    const Expression* conjunct = nullptr;
};

Expressions conditions_in(const Scope& scope) {
    Expressions all = conjuncts_of(scope.where);
    for (const Source* source : scope.sources) {
        std::ranges::copy(conjuncts_of(source->join->on), std::back_inserter(all));
    }
    return all;
}

/// Whether the name is that by which a FIND knows the rows of its relation.
bool is_row_id(const Facts& name) {
    const RowType& relation = *name.source->row_type;
    const bool has_rowid = relation.table && !relation.table->rowid.empty();
    if (!name.column) return has_rowid;
    return name.column == (has_rowid ? relation.table->key : relation.find("id"));
}

DestinationJoin find_destination_join(const Resolution& names, const Source& pairs) {
    const TableName& wanted = pairs.syntax->find->sources.back().table;
    for (const Expression* conjunct : conditions_in(*pairs.scope)) {
        if (conjunct->kind != Expression::Kind::comparison ||
            !names.token_of(*conjunct).is_any_of("= ==")) {
            continue;
        }
        const Facts* own = &names.of(without_parentheses(*conjunct->operands[0]));
        const Facts* other = &names.of(without_parentheses(*conjunct->operands[1]));
        if (own->source != &pairs) std::swap(own, other);
        const Source* source = other->source;
        if (own->source != &pairs || own->column != MatrixRows::destination_id ||
            source == nullptr || source->scope != pairs.scope) {
            continue;
        }
        const TableReference& table = *source->syntax;
        if (table.kind == TableReference::Kind::named && !table.view && is_row_id(*other) &&
            equal_ignoring_case(table.name.name, wanted.name) &&
            equal_ignoring_case(table.name.database, wanted.database)) {
            return {source, conjunct};
        }
    }
    return {};
}

class PairPushdown {
public:
    PairPushdown(Rewriting& rewriting, const Source& pairs)
        : rewriting_(rewriting),
          names_(rewriting.names),
          pairs_(pairs),
          scope_(*pairs.scope),
          joined_(find_destination_join(names_, pairs)),
          partials_(names_, pairs, joined_.source) {}

    bool plan() {
        if (!take_conditions()) return false;
        partials_.start();
        for (const Call* call : scope_.aggregates) {
            const bool ignores_repeats = names_.token_of(*call).is_any_of("min max");
            if (ignores_repeats && !reads_pairs(*call)) continue;
            const std::optional<std::string> sql = partials_.split(*call);
            if (!sql) return false;
            replacements_.emplace_back(call, *sql);
        }
        return std::ranges::none_of(scope_.core->groups,
                                    [this](const Expression* key) { return reads_pairs(*key); }) &&
               reads_no_other_pairs();
    }

    /// Returns the source that the FIND has taken the place of, if any.
    const Source* apply() {
        Printer& printer = rewriting_.printer;
        if (joined_.source != nullptr) {
            // A term runs on the table alone, which has no alias there.
            for (const Expression* name : joined_.source->names) {
                printer.replace(*name, Sql::of_token(name->token));
            }
        }
        const FindCall call =
            translate_find(rewriting_, *pairs_.syntax->find, scope_, &partials_.summary());
        rewriting_.replace_table_with_call(pairs_, storage::quote_name(call.function),
                                           call.arguments);
        rewriting_.name_of(pairs_);
        for (const auto& [expression, sql] : replacements_) {
            printer.replace(*expression, Sql::of(sql));
        }
        if (joined_.source != nullptr) {
            rewriting_.replace_table(*joined_.source, Sql::of("(SELECT 1 AS _vicinity_one)"));
        }
        return joined_.source;
    }

private:
    bool is_of_a_pair(const Expression& name) const {
        const Facts& facts = names_.of(name);
        if (facts.source == &pairs_) return facts.column != MatrixRows::origin_id;
        return facts.source != nullptr && facts.source == joined_.source;
    }

    /// Whether it can differ between the pairs of one origin.
    bool reads_pairs(const Expression& expression) const {
        const Expression& own = names_.meaning_of(expression);
        return names_.of(own).is_volatile ||
               std::ranges::any_of(names_.names_in(own.span), [this](const Expression* name) {
                   const Expression* aliased = names_.of(*name).aliased;
                   return aliased != nullptr ? reads_pairs(*aliased) : is_of_a_pair(*name);
               });
    }

    /// Takes the conditions on pairs. Under an outer join, only those of the FIND's own ON can go.
    bool take_conditions() {
        const auto is_outer = [](const Source* source) { return source->join->is_outer(); };
        const bool has_outer_join = std::ranges::any_of(scope_.sources, is_outer);
        if (joined_.source != nullptr && has_outer_join) return false;
        for (const Expression* conjunct : conditions_in(scope_)) {
            if (conjunct != joined_.conjunct) {
                const auto is_searched = [&](const Source* source) {
                    return SpatialPredicate::on(*source, *conjunct, names_).has_value();
                };
                if (std::ranges::any_of(scope_.sources, is_searched)) return false;
                if (!reads_pairs(*conjunct)) continue;
                const bool is_in_own_join = pairs_.join->span.contains(conjunct->span);
                const bool is_in_where =
                    scope_.where != nullptr && scope_.where->span.contains(conjunct->span);
                if (has_outer_join && !(pairs_.join->keeps_left ? is_in_own_join : is_in_where)) {
                    return false;
                }
                if (!partials_.keep_only(*conjunct)) return false;
            }
            replacements_.emplace_back(conjunct, "1");
        }
        return true;
    }

    /// Beside a query's only aggregate, if that is a `min` or a `max`, SQLite takes other columns
    /// from the row that gave it. The FIND does the same, though not for `length`.
    bool reads_no_other_pairs() const {
        const Call* only = scope_.aggregates.size() == 1 ? scope_.aggregates.front() : nullptr;
        const bool has_best_pair =
            only != nullptr && is_plain_call(*only, 1) &&
            names_.token_of(*only).is_any_of("min max") &&
            partials_.compiler().pair_column(*only->operands[0]) >= MatrixRows::distance;
        const auto is_accounted_for = [&](const Expression* name) {
            const auto holds_it = [name](const auto& one) {
                return one.first->span.contains(name->span);
            };
            const Facts& facts = names_.of(*name);
            return !is_of_a_pair(*name) || std::ranges::any_of(replacements_, holds_it) ||
                   (has_best_pair && facts.source == &pairs_ && facts.column &&
                    facts.column != MatrixRows::length);
        };
        return std::ranges::all_of(scope_.sources, [&](const Source* source) {
            return std::ranges::all_of(source->names, is_accounted_for);
        });
    }

    Rewriting& rewriting_;
    const Resolution& names_;
    const Source& pairs_;
    const Scope& scope_;
    DestinationJoin joined_;
    PartialAggregates partials_;
    std::vector<std::pair<const Expression*, std::string>> replacements_;
};

}  // namespace

const Source* rewrite_pair_aggregates(Rewriting& rewriting, const Scope& scope) {
    const auto is_matrix = [](const Source* source) {
        return source->syntax != nullptr && source->syntax->find != nullptr &&
               source->syntax->find->kind == FindSyntax::Kind::distances;
    };
    if (scope.aggregates.empty() || std::ranges::count_if(scope.sources, is_matrix) != 1 ||
        !has_plain_names(rewriting.names, scope) ||
        std::ranges::any_of(scope.sources, &Source::is_read_by_subquery)) {
        return nullptr;
    }
    PairPushdown pushdown(rewriting, **std::ranges::find_if(scope.sources, is_matrix));
    return pushdown.plan() ? pushdown.apply() : nullptr;
}

}  // namespace vicinity::sql
