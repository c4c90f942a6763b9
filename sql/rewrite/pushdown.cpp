#include "sql/rewrite/pushdown.h"

#include "sql/rewrite/call_arguments.h"
#include "sql/rewrite/filter_extractor.h"
#include "sql/views/scan_call.h"

namespace vicinity::sql {
namespace {

using Function = storage::Aggregate::Function;
using ScanKind = storage::ScanSpec::Kind;

class PushdownPlanner {
public:
    PushdownPlanner(const Resolution& names, const Source& source,
                    const storage::StoredTable& table)
        : names_(names),
          source_(source),
          scope_(*source.scope),
          core_(*scope_.core),
          table_(table),
          extractor_(names, source, table) {}

    Pushdown plan() && {
        bool takes_all = true;
        for (const Expression* conjunct : conjuncts_of(core_.where)) {
            const bool is_taken = extractor_.add(*conjunct, out_.spec.filters, out_.operands);
            if (is_taken) out_.replacements.emplace_back(conjunct, "1");
            takes_all = takes_all && is_taken;
        }
        if (may_hide_aggregates()) return std::move(out_);
        if (!scope_.aggregates.empty() || !core_.groups.empty() || core_.is_distinct) {
            plan_groups();
        } else if (takes_all && scope_.order_and_limit != nullptr) {
            plan_limit(*scope_.order_and_limit);
        }
        return std::move(out_);
    }

private:
    /// The expressions of the result, and of the clauses after WHERE.
    Expressions outputs() const {
        Expressions all = core_.groups;
        all.push_back(core_.having);
        for (const ResultColumn* column : core_.columns) all.push_back(column->value);
        for (const OrderTerm& term :
             scope_.order_and_limit != nullptr ? scope_.order_and_limit->order : Ordering()) {
            all.push_back(term.key);
        }
        std::erase(all, nullptr);
        return all;
    }

    /// Whether something besides its aggregates may look at several rows together. An aggregate in
    /// a subquery belongs to this query if it reads only this one's columns.
    bool may_hide_aggregates() const {
        return scope_.has_window || std::ranges::any_of(outputs(), [this](const Expression* one) {
                   return names_.of(*one).has_subquery;
               });
    }

    std::string hidden_column(Function function, std::size_t column) {
        auto& aggregates = out_.spec.aggregates;
        const auto same = [=](storage::Aggregate one) {
            return one.function == function && one.column == column;
        };
        if (std::ranges::none_of(aggregates, same)) aggregates.push_back({function, column});
        return fmt::format("_vicinity_{}",
                           std::ranges::find_if(aggregates, same) - aggregates.begin());
    }

    /// The SQL that replaces an aggregate's call, and combines the scan's partial aggregates.
    /// Nothing if the call cannot be pushed down.
    std::optional<std::string> combination(const Call& call) {
        if (call.is_distinct || !call.order.empty() || call.filter != nullptr ||
            call.operands.size() > 1) {
            return std::nullopt;
        }
        const std::string name = to_lower(names_.token_of(call).name());
        const bool counts_rows =
            call.operands.empty() || text_of(names_.tokens(), call.operands[0]->span) == "1";
        if (counts_rows && name != "count") return std::nullopt;
        const auto column = counts_rows ? 0 : extractor_.column_in(*call.operands[0]);
        if (!column) return std::nullopt;
        if (name == "count") {
            return fmt::format("coalesce(sum({}), 0)", hidden_column(Function::count, *column));
        }
        const ColumnType type = table_.types[*column];
        if ((name == "min" || name == "max") && table_.is_comparable[*column]) {
            const std::string parts =
                hidden_column(name == "min" ? Function::min : Function::max, *column);
            // A hidden column cannot declare a collation, so it is given here. The subquery keeps
            // it from propagating to the enclosing expression.
            return type == ColumnType::timestamp
                       ? fmt::format("(SELECT {}({} COLLATE instant))", name, parts)
                       : fmt::format("{}({})", name, parts);
        }
        if (type != ColumnType::integer && type != ColumnType::real && type != ColumnType::any) {
            return std::nullopt;
        }
        if (name == "sum" || name == "total") {
            return fmt::format(
                "{}({})", name,
                hidden_column(name == "sum" ? Function::sum : Function::total, *column));
        }
        if (name != "avg") return std::nullopt;
        const std::string total = hidden_column(Function::total, *column);
        return fmt::format("(total({}) / sum({}))", total, hidden_column(Function::count, *column));
    }

    /// The scan groups by every column that the statement still uses. That is right unless rows
    /// must be seen one by one, and useless if those columns tell nearly every row apart.
    bool is_worth_grouping() const {
        Expressions evaluated = outputs();
        for (const Expression* conjunct : conjuncts_of(core_.where)) {
            const auto& taken = out_.replacements;
            if (std::ranges::count(taken, conjunct, [](const auto& one) { return one.first; }) ==
                0) {
                evaluated.push_back(conjunct);
            }
        }
        return !scope_.has_star && std::ranges::all_of(evaluated, [this](const Expression* one) {
            return !names_.of(*one).is_volatile &&
                   std::ranges::none_of(names_.names_in(one->span), [this](const auto* name) {
                       return tells_rows_apart(*name);
                   });
        });
    }

    bool tells_rows_apart(const Expression& name) const {
        const Facts& facts = names_.of(name);
        const auto holds_it = [&name](const Call* call) { return call->span.contains(name.span); };
        if (facts.source != &source_ || std::ranges::any_of(scope_.aggregates, holds_it)) {
            return false;
        }
        if (!facts.column || *facts.column >= table_.backing_table.columns.size()) return true;
        const std::size_t column = table_.column_for(*facts.column);
        return column == 0 || column == table_.time || is_geometry(table_.types[column]) ||
               table_.types[column] == ColumnType::timestamp;
    }

    void plan_groups() {
        if (!is_worth_grouping()) return;
        auto replacements = out_.replacements;
        for (const Call* call : scope_.aggregates) {
            auto text = combination(*call);
            if (!text || out_.spec.aggregates.size() > max_aggregates) {
                return out_.spec.aggregates.clear();
            }
            replacements.emplace_back(call, std::move(*text));
        }
        out_.replacements = std::move(replacements);
        out_.spec.kind = ScanKind::groups;
    }

    void plan_limit(const OrderAndLimit& clauses) {
        if (clauses.limit == nullptr || !is_constant(names_, *clauses.limit) ||
            (clauses.offset != nullptr && !is_constant(names_, *clauses.offset))) {
            return;
        }
        std::vector<storage::SortKey> order;
        for (const OrderTerm& term : clauses.order) {
            const auto column = extractor_.column_in(names_.meaning_of(*term.key));
            if (!column || !table_.is_comparable[*column] ||
                term.nulls_come_first == term.is_descending) {
                return;
            }
            order.push_back({*column, term.is_descending});
        }
        out_.limit = clauses.limit;
        out_.offset = clauses.offset;
        out_.spec.kind = order.empty() ? ScanKind::rows : ScanKind::top_k;
        out_.spec.order = std::move(order);
    }

    const Resolution& names_;
    const Source& source_;
    const Scope& scope_;
    const SelectCore& core_;
    const storage::StoredTable& table_;
    FilterExtractor extractor_;
    Pushdown out_;
};

}  // namespace

Pushdown Pushdown::of(const Resolution& names, const Source& source,
                      const storage::StoredTable& table) {
    return PushdownPlanner(names, source, table).plan();
}

Sql Pushdown::call(const std::string& view) const {
    std::vector<Sql> arguments{Sql::of(enclose(view, '\'')),
                               Sql::of(enclose(ScanCall::describe(spec), '\''))};
    arguments.insert(arguments.end(), operands.begin(), operands.end());
    arguments.push_back(limit != nullptr ? Sql::of(*limit) : Sql::of("NULL"));
    arguments.push_back(offset != nullptr ? Sql::of(*offset) : Sql::of("0"));
    return packed(arguments);
}

}  // namespace vicinity::sql
