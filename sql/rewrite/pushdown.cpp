#include "sql/rewrite/pushdown.h"

#include "sql/rewrite/filter_extractor.h"
#include "sql/views/scan_call.h"

namespace vicinity::sql {
namespace {

using Function = storage::Aggregate::Function;
using Kind = storage::ScanSpec::Kind;

constexpr std::string_view own_aggregates = "count sum total avg min max";
constexpr std::string_view other_aggregates =
    "group_concat json_group_array json_group_object ST_Union ST_MakeLine";

class PushdownPlanner {
public:
    PushdownPlanner(const Tokens& tokens, Span core, Span from, const storage::StoredTable& table,
                    std::string_view alias, Pushdown& out)
        : tokens_(tokens),
          core_(core),
          from_(from),
          table_(table),
          extractor_(tokens, table, alias),
          out_(out),
          where_(clause("WHERE")),
          group_(clause("GROUP")),
          order_(clause("ORDER")),
          limit_(clause("LIMIT")) {}

    void plan() {
        bool takes_all = true;
        for (const Span conjunct :
             where_.empty() ? std::vector<Span>() : conjuncts_of(tokens_, where_)) {
            const bool is_taken = extractor_.add(conjunct, out_.spec.filters, out_.operands);
            if (is_taken) out_.replacements.emplace_back(conjunct, "(1");
            takes_all = takes_all && is_taken;
        }
        std::vector<Span> calls;
        if (!find_aggregates(calls)) return;
        if (!calls.empty() || !group_.empty() || tokens_[core_.begin + 1].is("DISTINCT")) {
            return plan_groups(calls);
        }
        if (takes_all && !limit_.empty()) plan_limit();
    }

private:
    /// What follows that word, and a BY after it, up to the next clause.
    Span clause(std::string_view word) const {
        Span span;
        for (std::size_t i = from_.end; i < core_.end; i = skip_group(tokens_, i)) {
            if (!tokens_[i].is_any_of("WHERE GROUP HAVING WINDOW ORDER LIMIT") ||
                tokens_[i - 1].is(".")) {
                continue;
            }
            if (!span.empty()) return {span.begin, i};
            if (tokens_[i].is(word)) span = {i + (tokens_[i + 1].is("BY") ? 2 : 1), core_.end};
        }
        return span;
    }

    bool is_in(Span span, std::size_t token) const {
        return token >= span.begin && token < span.end;
    }

    /// False if the statement has something else that looks at several rows together, or may.
    bool find_aggregates(std::vector<Span>& calls) const {
        for (std::size_t i = core_.begin + 1; i < core_.end; ++i) {
            if (is_in(where_, i) || is_in(from_, i)) continue;
            const Token& token = tokens_[i];
            if (token.is_any_of("SELECT VALUES FIND OVER FILTER WINDOW")) return false;
            if (!token.is_name() || !tokens_[i + 1].is("(")) continue;
            if (is_one_of(token.name(), other_aggregates)) return false;
            const std::size_t close = tokens_[i + 1].link;
            const bool is_scalar = is_one_of(token.name(), "min max") &&
                                   split_at_commas(tokens_, {i + 2, close}).size() > 1;
            if (is_one_of(token.name(), own_aggregates) && !is_scalar) {
                calls.push_back({i, close + 1});
            }
        }
        return true;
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
    std::optional<std::string> combination(Span call) {
        const std::string name = to_lower(tokens_[call.begin].name());
        const Span inside{call.begin + 2, call.end - 1};
        const bool counts_rows =
            name == "count" && (inside.empty() || (inside.end == inside.begin + 1 &&
                                                   (tokens_[inside.begin].is("*") ||
                                                    tokens_[inside.begin].text == "1")));
        const auto column = counts_rows ? 0 : extractor_.column_in(inside);
        if (!column) return std::nullopt;
        if (name == "count") {
            return fmt::format("coalesce(sum({}), 0", hidden_column(Function::count, *column));
        }
        const ColumnType type = table_.types[*column];
        if (name == "min" || name == "max") {
            if (!table_.is_comparable[*column]) return std::nullopt;
            const std::string parts =
                hidden_column(name == "min" ? Function::min : Function::max, *column);
            // A hidden column cannot declare a collation, so it is given here. The subquery keeps
            // it from propagating to the enclosing expression.
            return type == ColumnType::timestamp
                       ? fmt::format("(SELECT {}({} COLLATE instant)", name, parts)
                       : fmt::format("{}({}", name, parts);
        }
        if (type != ColumnType::integer && type != ColumnType::real && type != ColumnType::any) {
            return std::nullopt;
        }
        if (name != "avg") {
            return fmt::format(
                "{}({}", name,
                hidden_column(name == "sum" ? Function::sum : Function::total, *column));
        }
        const std::string total = hidden_column(Function::total, *column);
        return fmt::format("(total({}) / sum({})", total, hidden_column(Function::count, *column));
    }

    /// The scan groups by every column that the statement still uses. That is right unless rows
    /// must be seen one by one, and useless if those columns tell nearly every row apart.
    bool is_worth_grouping(std::span<const Span> calls) const {
        for (std::size_t i = core_.begin + 1; i < core_.end; ++i) {
            const auto covers = [&](Span span) { return is_in(span, i); };
            if (covers(from_) || std::ranges::any_of(calls, covers) ||
                std::ranges::any_of(out_.replacements, covers,
                                    &std::pair<Span, std::string>::first)) {
                continue;
            }
            const Token& token = tokens_[i];
            if (is_volatile(token) ||
                (token.is("*") && tokens_[i - 1].is_any_of("SELECT DISTINCT ALL , ."))) {
                return false;
            }
            const auto column =
                tokens_[i - 1].is("AS") ? std::nullopt : extractor_.column_in({i, i + 1});
            if (column &&
                (*column == 0 || column == table_.time || is_geometry(table_.types[*column]) ||
                 table_.types[*column] == ColumnType::timestamp)) {
                return false;
            }
        }
        return true;
    }

    void plan_groups(std::span<const Span> calls) {
        if (!is_worth_grouping(calls)) return;
        auto replacements = out_.replacements;
        for (const Span call : calls) {
            auto text = combination(call);
            if (!text || out_.spec.aggregates.size() > max_aggregates) {
                return out_.spec.aggregates.clear();
            }
            replacements.emplace_back(call, std::move(*text));
        }
        out_.replacements = std::move(replacements);
        out_.spec.kind = Kind::groups;
    }

    /// Whether a result column has this alias. In ORDER BY, an alias takes precedence over a column
    /// of the table.
    bool is_a_results_name(const std::string& name) const {
        return std::ranges::any_of(
            split_at_commas(tokens_, {core_.begin + 1, from_.begin - 1}), [&](Span item) {
                return item.end > item.begin + 1 && !tokens_[item.end - 2].is(".") &&
                       equal_ignoring_case(tokens_[item.end - 1].name(), name);
            });
    }

    void plan_limit() {
        // After the last SELECT of a compound query, ORDER BY and LIMIT apply to the whole query.
        if (core_.begin > 0 && tokens_[core_.begin - 1].is_any_of("UNION ALL INTERSECT EXCEPT")) {
            return;
        }
        std::vector<storage::SortKey> order;
        for (Span term : order_.empty() ? std::vector<Span>() : split_at_commas(tokens_, order_)) {
            const bool is_descending =
                term.end > term.begin + 1 && tokens_[term.end - 1].is("DESC");
            if (is_descending || (term.end > term.begin + 1 && tokens_[term.end - 1].is("ASC"))) {
                --term.end;
            }
            const auto column = extractor_.column_in(term);
            if (!column || !table_.is_comparable[*column] ||
                (term.end == term.begin + 1 && is_a_results_name(tokens_[term.begin].name()))) {
                return;
            }
            order.push_back({*column, is_descending});
        }
        Span limit = limit_;
        Span offset;
        for (std::size_t i = limit_.begin; i < limit_.end; i = skip_group(tokens_, i)) {
            if (tokens_[i].is("OFFSET")) {
                std::tie(limit, offset) = std::pair(Span{limit_.begin, i}, Span{i + 1, limit_.end});
            }
        }
        if (!is_constant(tokens_, limit) || (!offset.empty() && !is_constant(tokens_, offset))) {
            return;
        }
        out_.limit = limit;
        out_.offset = offset;
        out_.spec.kind = order.empty() ? Kind::rows : Kind::top_k;
        out_.spec.order = std::move(order);
    }

    const Tokens& tokens_;
    Span core_;
    Span from_;
    const storage::StoredTable& table_;
    FilterExtractor extractor_;
    Pushdown& out_;
    Span where_, group_, order_, limit_;
};

}  // namespace

Pushdown::Pushdown(const Tokens& tokens, Span core, Span from, const storage::StoredTable& table,
                   std::string_view alias) {
    PushdownPlanner(tokens, core, from, table, alias, *this).plan();
}

}  // namespace vicinity::sql
