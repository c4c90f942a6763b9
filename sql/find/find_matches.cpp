#include "planner/find/matches_plan.h"
#include "sql/connection/geometry_input.h"
#include "sql/find/find_function.h"
#include "sql/find/match_source.h"

namespace vicinity::sql {
namespace {

using index::ValueKind;
using planner::Method;

constexpr std::size_t default_count = 10;

/// A row for each match: its id, and then the computed columns.
struct MatchTable final : Rows {
    explicit MatchTable(FindSource& from) : source(from) {}

    std::size_t size() const override { return rows.size(); }
    std::int64_t rowid(std::size_t row) const override {
        return std::get<std::int64_t>(rows[row].front());
    }
    Value value(std::size_t row, std::size_t column) override {
        const std::size_t own = source.columns().size();
        return column < own ? source.value(RowId{rowid(row)}, column) : rows[row][column - own + 1];
    }

    FindSource& source;
    std::vector<Row> rows;
};

class MatchesFunction final : public FindFunction {
public:
    MatchesFunction(const Dependencies& dependencies, FindSpec definition)
        : FindFunction(dependencies, std::move(definition)), source_(*sources.front()) {
        std::vector<Column> computed{{"score", ColumnType::real}};
        const auto add_condition = [&computed](const std::string& name) {
            computed.insert(computed.end(), {{name + "_score", ColumnType::real},
                                             {name + "_relaxation", ColumnType::text}});
        };
        if (spec.clauses.contains("for")) add_condition("text");
        for (const auto& [name, argument] : spec.about) {
            add_condition(source_.columns()[about_.emplace_back(column_named(name))].name);
        }
        if (spec.clauses.contains("origin")) {
            computed.insert(computed.end(),
                            {{"distance_score", ColumnType::real}, {"distance", ColumnType::real}});
        }
        std::vector<Column> all = source_.columns_beside(computed);
        all.insert(all.end(), computed.begin(), computed.end());
        set_columns(std::move(all));
    }

    std::shared_ptr<Rows> call(Arguments arguments) override {
        source_.open(arguments);
        auto table = std::make_shared<MatchTable>(source_);
        const std::size_t wanted = count(arguments, default_count);
        const Network* along = network();
        std::optional<Geometry> origin;
        if (const Value* argument = clause(arguments, "origin")) {
            const TripArgument given(*argument);
            const Space space = along != nullptr
                                    ? along->roads->space()
                                    : source_.space().value_or(space_of(type_of(given.value)));
            origin = GeometryInput(uses.warnings)
                         .read_origin(given.value, space,
                                      source_.columns()[source_.geometry_column()].plane_srid);
            if (!origin) return table;
            if (along != nullptr && !uses.profile.is_plan_only()) {
                start_ = uses.trip_ends.snap(*along->roads, spec.network, *origin,
                                             given.is_from_a_column);
                if (!start_) return table;
            }
        }
        const planner::Plan chosen = plan();
        run(chosen, [&](search::SearchContext search_context) {
            const bool scans = chosen.chosen == Method::scan;
            prepare(arguments, scans);
            std::vector<std::unique_ptr<search::Condition>> conditions =
                conditions_on_values(arguments, search_context);
            if (origin) conditions.push_back(nearness(*origin, scans, search_context));
            search::MatchQuery query{prepared_->rows(), {}, source_.condition<RowId>(), wanted};
            for (const auto& condition : conditions) {
                if (condition) query.conditions.push_back(condition.get());
            }
            for (search::Match& match : (scans ? search::scan_matches : search::threshold_matches)(
                     query, search_context)) {
                Row& row = table->rows.emplace_back(Row{match.id.value, match.score});
                for (auto part = match.parts.begin(); const auto& condition : conditions) {
                    row.push_back(condition ? Value(part->first) : Value());
                    row.push_back(condition ? std::move(part++->second) : Value());
                }
            }
            return table->rows.size();
        });
        return table;
    }

private:
    std::size_t column_named(const std::string& name) const {
        const auto column = storage::find_column(source_.columns(), name);
        if (!column) {
            throw Error(ErrorCode::not_found, "no such column: {}", name)
                .with_hint(did_you_mean(name, storage::names_of(source_.columns())));
        }
        if (*column == source_.geometry_column() || is_geometry(source_.columns()[*column].type)) {
            throw Error(ErrorCode::invalid_argument,
                        "ABOUT takes text, numbers and dates, and {} is a geometry", name)
                .with_hint("AROUND ranks by nearness");
        }
        return *column;
    }

    planner::Plan plan() const {
        std::optional<std::size_t> lag;
        if (!source_.indexed_table().empty()) lag = source_.snapshot().lag();
        return planner::plan_matches(source_.snapshot().slot_count(), lag, spec.method);
    }

    MatchSource::Wanted wanted_for(Arguments arguments) const {
        MatchSource::Wanted wanted{.has_text = spec.clauses.contains("for")};
        for (std::size_t i = 0; i < about_.size(); ++i) {
            ColumnType type = source_.columns()[about_[i]].type;
            if (type == ColumnType::any) {
                type = type_of(argument_at(arguments, spec.about[i].second));
            }
            wanted.columns.push_back(
                {about_[i], type == ColumnType::timestamp ? ValueKind::dates
                            : type == ColumnType::integer || type == ColumnType::real
                                ? ValueKind::numbers
                                : ValueKind::paths});
        }
        return wanted;
    }

    void forget() override { prepared_.reset(); }

    void prepare(Arguments arguments, bool scans) {
        MatchSource::Wanted wanted = wanted_for(arguments);
        if (prepared_ && prepared_->wanted() == wanted) return;
        if (!prepared_) uses.statement.at_end([this] { forget(); });
        uses.changes.journal();
        prepared_.emplace(uses.indexes, source_, std::move(wanted), scans);
    }

    /// The conditions of FOR and ABOUT. One is null if its value is NULL, or has nothing to look
    /// for.
    std::vector<std::unique_ptr<search::Condition>> conditions_on_values(
        Arguments arguments, search::SearchContext search_context) {
        const search::MatchRows& rows = prepared_->rows();
        std::vector<std::unique_ptr<search::Condition>> conditions;
        if (const Value* text = clause(arguments, "for")) {
            conditions.push_back(search::match_text(rows, {to_text(*text), analyzer_},
                                                    prepared_->prominence(), stemmer_,
                                                    search_context));
        }
        for (std::size_t i = 0; i < about_.size(); ++i) {
            const Value& wanted = argument_at(arguments, spec.about[i].second);
            const search::MatchColumn column = prepared_->column(i);
            const ValueKind kind = prepared_->wanted().columns[i].kind;
            conditions.push_back(
                is_null(wanted) ? nullptr
                : kind == ValueKind::numbers
                    ? search::match_number(
                          rows, column, to_number(wanted, "the value for " + spec.about[i].first))
                : kind == ValueKind::dates ? search::match_date(rows, column, to_text(wanted))
                                           : search::match_path(rows, column, to_text(wanted),
                                                                uses.indexes.cancellation()));
        }
        return conditions;
    }

    std::unique_ptr<search::Condition> nearness(const Geometry& origin, bool scans,
                                                search::SearchContext search_context) {
        const Network* along = network();
        if (along == nullptr) {
            return search::match_straight(
                prepared_->rows(), source_.snapshot(),
                straight_origin_.emplace(origin, search_context.cancellation), scans);
        }
        return search::match_by_road(
            prepared_->rows(),
            {*source_.snapped(*along, "not ranked by nearness"), start_.value(),
             spec.is_reversed ? index::Direction::reverse : index::Direction::forward},
            scans, search_context);
    }

    FindSource& source_;
    std::vector<std::size_t> about_;  // The index of each column of ABOUT.
    Analyzer analyzer_;
    Stemmer stemmer_;
    std::optional<search::StraightOrigin> straight_origin_;  // Of this call, without a network.
    std::optional<index::TripEnd> start_;                    // Of this call, along a network.
    std::optional<MatchSource>
        prepared_;  // Shared by a statement's calls, while their values are of the same kinds.
};

}  // namespace

std::shared_ptr<TableFunction> make_matches_function(const FindFunction::Dependencies& dependencies,
                                                     FindSpec spec) {
    return std::make_shared<MatchesFunction>(dependencies, std::move(spec));
}

}  // namespace vicinity::sql
