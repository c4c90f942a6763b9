// A greedy join order. SQLite makes the real one, but it knows neither the size of a table nor that
// a predicate has an index on each side. So the tables are put in the order in which they would
// best be read, and each that has a spatial predicate with those before it is searched by that.
//
// The next table is one that is joined to those before it, by a spatial predicate if possible, or
// else the one that is expected to give the fewest rows. Each step takes one table, so it ends.
#include "sql/rewrite/join_order.h"

#include "sql/rewrite/rewrites.h"

namespace vicinity::sql {
namespace {

using Sources = std::vector<const Source*>;

// The shares of a table's rows that a condition is taken to keep. The first two are System R's
// (Selinger, Astrahan, Chamberlin, Lorie and Price, "Access Path Selection in a Relational Database
// Management System"), and the last is a free choice.
constexpr double equality_selectivity = 0.1;
constexpr double other_selectivity = 1.0 / 3;
constexpr double spatial_selectivity = 0.01;

/// Starting a scan of storage views takes about as long as this many searches of a tree.
constexpr double searches_per_scan = 100;

/// A table's rows are counted up to here, which takes a fifth of a millisecond. Beyond that, the
/// range of its ids is taken for their number.
constexpr std::int64_t max_counted_rows = 10'000;

struct Conjunct {
    const Expression* expression;
    const Join* join;  ///< That whose ON it is in; null for WHERE.
    Sources sources;
};

/// A conjunct that a B-tree on one of a source's columns could serve.
struct Restriction {
    bool is_equality = false;
    bool is_unique = false;  ///< It leaves at most one row for each value.
    bool has_b_tree = false;
};

bool includes(const Sources& all, const Source* source) {
    return std::ranges::find(all, source) != all.end();
}

class JoinOrder {
public:
    JoinOrder(const Rewriting& rewriting, const Scope& scope,
              std::span<const Source* const> scanned)
        : rewriting_(rewriting),
          names_(rewriting.names),
          scope_(scope),
          scanned_(scanned.begin(), scanned.end()),
          is_fixed_(std::ranges::any_of(scope.sources, [](const Source* source) {
              return source->is_nested || (source->join != nullptr && source->join->keeps_right);
          })) {
        for (const Source* source : scope.sources) {
            if (source->join != nullptr && !source->is_nested) add(source->join->on, source->join);
        }
        add(scope.where, nullptr);
    }

    std::vector<SpatialAccess> plan() && {
        std::vector<SpatialAccess> accesses;
        if (std::ranges::none_of(scope_.sources,
                                 [this](auto* one) { return is_searchable(*one); })) {
            return accesses;
        }
        while (before_.size() < scope_.sources.size()) {
            const Source& next = choose_next();
            auto access = access_to(next);
            before_.push_back(&next);
            if (!access) continue;
            const std::size_t column =
                access->order ? access->order->column : access->predicate->column;
            access->column = SearchedColumn::of(rewriting_, next, column).value();
            for (const Conjunct& conjunct : conjuncts_) {
                if (conjunct.expression != access->conjunct && includes(conjunct.sources, &next) &&
                    is_ready(conjunct.sources, next)) {
                    access->filters.push_back(conjunct.expression);
                }
            }
            accesses.push_back(std::move(*access));
        }
        return accesses;
    }

private:
    void add(const Expression* condition, const Join* join) {
        for (const Expression* one : conjuncts_of(condition)) {
            conjuncts_.push_back({one, join, names_.sources_read(one->span, scope_)});
        }
    }

    /// Whether all of them but `source` come before it.
    bool is_ready(const Sources& needed, const Source& source) const {
        return std::ranges::all_of(
            needed, [&](const Source* one) { return one == &source || includes(before_, one); });
    }

    /// Whether any predicate or order could search it, in some order of the tables.
    bool is_searchable(const Source& source) const {
        // SQLite puts several tables after an UPDATE's FROM in a subquery, which has no ids.
        const bool is_in_subquery = scope_.statement != nullptr && source.join != nullptr &&
                                    scope_.statement->from.size() > 1;
        if (source.syntax == nullptr || source.syntax->has_index_clause || source.is_nested ||
            is_in_subquery || includes(scanned_, &source)) {
            return false;
        }
        const auto has_index = [&](const auto& search) {
            return search && SearchedColumn::of(rewriting_, source, search->column);
        };
        return has_index(NearestOrder::of(source, names_)) ||
               std::ranges::any_of(conjuncts_, [&](const Conjunct& one) {
                   return has_index(SpatialPredicate::on(source, *one.expression, names_));
               });
    }

    /// The tables that can come next: none after an outer join or a CROSS JOIN can come before
    /// those to its left, and a function needs the tables of its arguments.
    Sources candidates() const {
        Sources open;
        for (const Source* source : scope_.sources) {
            if (includes(before_, source)) continue;
            const Join* join = source->join;
            const bool is_barrier =
                is_fixed_ || (join != nullptr && (join->is_outer() || join->is_cross));
            if (is_barrier && !open.empty()) break;
            if (open.empty() || source->syntax == nullptr ||
                is_ready(names_.sources_read(source->syntax->span, scope_), *source)) {
                open.push_back(source);
            }
            if (is_barrier) break;
        }
        return open;
    }

    const Source& choose_next() const {
        Sources open = candidates();
        // Keeps the candidates that pass, if there are any.
        const auto prefer = [&open](const auto& passes) {
            const bool has_any = std::ranges::any_of(open, passes);
            if (has_any) std::erase_if(open, std::not_fn(passes));
            return has_any;
        };
        const auto is_joined = [this](const Source* source, bool by_predicate) {
            return std::ranges::any_of(conjuncts_, [&](const Conjunct& one) {
                const auto restriction = restriction_on(*source, one);
                return one.sources.size() > 1 &&
                       (by_predicate ? usable(*source, one).has_value()
                                     : restriction && restriction->is_equality);
            });
        };
        if (!prefer([&](const Source* one) { return is_joined(one, true); }) &&
            !prefer([&](const Source* one) { return is_joined(one, false); })) {
            // One that takes part in a spatial join, but has no index for it, must be outside. A
            // query's result is better outside too, since its size is unknown.
            prefer(
                [this](const Source* one) { return !is_searchable(*one) && is_searched_by(*one); });
            prefer([this](const Source* one) {
                return !(is_stored(*one) && is_searchable(*one)) && is_searched_by(*one);
            });
        }
        if (open.size() == 1) return *open.front();
        std::vector<double> rows;
        for (const Source* source : open) rows.push_back(expected_rows(*source));
        return *open[std::ranges::min_element(rows) - rows.begin()];
    }

    /// Whether another table could be searched for each of its rows.
    bool is_searched_by(const Source& source) const {
        return std::ranges::any_of(conjuncts_, [&](const Conjunct& one) {
            return includes(one.sources, &source) &&
                   std::ranges::any_of(one.sources, [&](const Source* other) {
                       return other != &source &&
                              SpatialPredicate::on(*other, *one.expression, names_);
                   });
        });
    }

    std::optional<Restriction> restriction_on(const Source& source,
                                              const Conjunct& conjunct) const {
        using Kind = Expression::Kind;
        const Expression& test = *conjunct.expression;
        const Token& sign = names_.token_of(test);
        if ((test.kind != Kind::comparison && test.kind != Kind::between &&
             test.kind != Kind::in) ||
            test.is_negated || sign.is_any_of("<> !=") || !is_ready(conjunct.sources, source)) {
            return std::nullopt;
        }
        const Expression* column = nullptr;
        for (const Expression* operand : test.operands) {
            if (!includes(names_.sources_read(operand->span, scope_), &source)) continue;
            if (column != nullptr) return std::nullopt;
            column = &names_.meaning_of(*operand);
        }
        if (column == nullptr || names_.of(*column).source != &source) return std::nullopt;
        const auto position = names_.of(*column).column;
        const auto origin = position ? source.origin_of(*position) : std::nullopt;
        const bool is_equality = sign.is_any_of("= == IN");
        if (!position || (origin && origin->table->table->key == origin->column)) {
            return Restriction{is_equality, is_equality, is_equality || test.kind == Kind::between};
        }
        if (!origin) return Restriction{is_equality};
        const Attribute& stored = origin->table->columns[origin->column];
        return Restriction{is_equality, is_equality && stored.is_unique, stored.leads_an_index};
    }

    double stored_rows(const Source& source) const {
        const auto& table = source.row_type->table;
        if (!table || table->rowid.empty()) return max_counted_rows;
        TableAccess& tables = rewriting_.compiler.tables;
        if (is_partitioned(source)) {
            const auto stored =
                tables.stored_table(storage_of(rewriting_, *source.row_type).value().id);
            const auto& view = stored->views.at(0);
            auto rows = static_cast<double>(stored->lag(view));
            for (const storage::RunRecord& run : view.runs) rows += static_cast<double>(run.rows);
            return rows / searches_per_scan;
        }
        storage::Statement count = tables.connection().prepare(
            fmt::format("SELECT count(*), (SELECT max({0}) FROM {1}) - 1.0 * (SELECT min({0}) FROM "
                        "{1}) FROM (SELECT 1 FROM {1} LIMIT {2})",
                        table->rowid, table->quoted(), max_counted_rows),
            storage::Author::engine);
        count.step();
        return count.integer(0) < max_counted_rows ? count.real(0) : count.real(1) + 1;
    }

    double expected_rows(const Source& source) const {
        double share = 1;
        for (const Conjunct& conjunct : conjuncts_) {
            if (conjunct.sources != Sources{&source}) continue;
            const Restriction restriction =
                restriction_on(source, conjunct).value_or(Restriction());
            if (restriction.is_unique) return 0;
            share *= SpatialPredicate::on(source, *conjunct.expression, names_)
                         ? spatial_selectivity
                     : restriction.is_equality ? equality_selectivity
                                               : other_selectivity;
        }
        return share * stored_rows(source);
    }

    /// An index shows a table as it was when the statement first searched it. SQLite finds all the
    /// rows to write before it writes any, but works out their new values in between.
    bool may_move_meanwhile(const Source& source, const SearchedColumn& searched) const {
        const SqlStatement* write = rewriting_.statement;
        const storage::TableSchema& table = searched.table();
        if (write == nullptr || !write->writes_rows() ||
            write->kind == SqlStatement::Kind::remove ||
            !equal_ignoring_case(write->target->name.name, table.name) ||
            scope_.statement == write) {
            return false;
        }
        const Node* finding = write->kind == SqlStatement::Kind::insert
                                  ? static_cast<const Node*>(write->select)
                                  : write->where;
        if (finding != nullptr && finding->span.contains(source.syntax->span)) return false;
        if (write->kind == SqlStatement::Kind::insert || table.is_generated[searched.column]) {
            return true;
        }
        return std::ranges::any_of(write->assignments, [&](const Assignment& assignment) {
            return std::ranges::any_of(assignment.columns, [&](const std::string& name) {
                const auto assigned = searched.stored->find(name);
                return !assigned || assigned == searched.column || assigned == table.key;
            });
        });
    }

    /// A tree that is built for one statement pays only if it is searched many times.
    bool has_tree(const Source& source, std::size_t column, bool is_correlated) const {
        const auto searched = SearchedColumn::of(rewriting_, source, column);
        if (!searched) return false;
        const storage::TableSchema& table = searched->table();
        const bool is_kept =
            !searched->stored->index_function.empty() ||
            (table.database == "main" && storage::find_geometry(table.columns) == searched->column);
        return (is_kept || is_correlated) && !may_move_meanwhile(source, *searched);
    }

    /// The conjunct as a predicate that can search the source now.
    std::optional<SpatialPredicate> usable(const Source& source, const Conjunct& conjunct) const {
        const auto predicate = SpatialPredicate::on(source, *conjunct.expression, names_);
        if (!predicate || !is_ready(conjunct.sources, source) || !is_searchable(source)) return {};
        // The ON of an outer join only chooses partners among the rows of its right-hand table, and
        // no other condition can be tested before that join is made.
        const bool is_own = conjunct.join == source.join && source.join != nullptr;
        const bool is_outer = source.join != nullptr && source.join->is_outer();
        const bool is_later =
            conjunct.join == nullptr ||
            (!conjunct.join->is_outer() && conjunct.join->span.end > source.syntax->span.begin);
        if (!is_own && (is_outer || !is_later || (is_fixed_ && predicate->is_correlated)))
            return {};
        if (is_partitioned(source)) return is_fixed_ ? std::nullopt : predicate;
        return has_tree(source, predicate->column, predicate->is_correlated) ? predicate
                                                                             : std::nullopt;
    }

    std::optional<SpatialAccess> access_to(const Source& source) const {
        if (!is_searchable(source)) return std::nullopt;
        SpatialAccess access{&source};
        access.can_join = scope_.core != nullptr && !is_fixed_ && !source.join->is_outer();
        bool has_b_tree = false;
        for (const Conjunct& conjunct : conjuncts_) {
            if (const auto restriction = restriction_on(source, conjunct)) {
                if (restriction->is_unique) return std::nullopt;
                has_b_tree = has_b_tree || restriction->has_b_tree;
            }
            const auto predicate = usable(source, conjunct);
            if (predicate && (!access.predicate || predicate->is_correlated)) {
                access.predicate = predicate;
                access.conjunct = conjunct.expression;
            }
        }
        // USING cannot be kept from SQLite as a filter can.
        if (!access.can_join && !source.merged_columns.empty()) return std::nullopt;
        // Against a single search, a B-tree that the user has declared is trusted to do better.
        if (access.predicate) {
            return access.predicate->is_correlated || !has_b_tree ? std::optional(access)
                                                                  : std::nullopt;
        }
        access.order = NearestOrder::of(source, names_);
        const bool is_usable = access.order && access.can_join && before_.empty() && !has_b_tree &&
                               names_.sources_read(access.order->other->span, scope_).empty() &&
                               has_tree(source, access.order->column, access.order->is_correlated);
        return is_usable ? std::optional(access) : std::nullopt;
    }

    const Rewriting& rewriting_;
    const Resolution& names_;
    const Scope& scope_;
    const Sources scanned_;

    /// The tables are taken as written: a RIGHT JOIN and parentheses both keep SQLite from
    /// reordering freely.
    const bool is_fixed_;
    std::vector<Conjunct> conjuncts_;
    Sources before_;
};

}  // namespace

std::vector<SpatialAccess> plan_spatial_accesses(const Rewriting& rewriting, const Scope& scope,
                                                 std::span<const Source* const> scanned) {
    return JoinOrder(rewriting, scope, scanned).plan();
}

}  // namespace vicinity::sql
