#include "planner/find/matrix_plan.h"
#include "sql/find/find_function.h"
#include "sql/matrix/matrix_method.h"
#include "sql/matrix/matrix_rows.h"

namespace vicinity::sql {
namespace {

class DistancesFunction final : public FindFunction {
public:
    DistancesFunction(const Dependencies& dependencies, FindSpec definition)
        : FindFunction(dependencies, std::move(definition)) {
        if (sources.size() != 2) {
            throw Error(ErrorCode::invalid_argument, "a stored FIND lacks its destinations");
        }
        std::vector<Column> all{{"origin_id", ColumnType::integer},
                                {"destination_id", ColumnType::integer},
                                {"distance", ColumnType::real},
                                {"length", ColumnType::real}};
        for (std::size_t i = 0; i < spec.aggregates.size(); ++i) {
            all.push_back({fmt::format("_vicinity_{}", i)});
        }
        set_columns(std::move(all));
    }

    /// Enough for SQLite to read the pairs once and look up the rows that they join, if it can.
    double expected_rows() const override { return 1000; }
    bool can_find(std::size_t column) const override { return column == MatrixRows::origin_id; }

    std::shared_ptr<Rows> call(Arguments arguments) override {
        for (const auto& source : sources) source->open(arguments);
        MatrixRows::Definition matrix;
        const Unit unit = distance_unit();
        if (const Value* within = clause(arguments, "within")) {
            if (is_null(*within)) return make_rows({});
            matrix.within = not_negative(to_distance(*within, unit, "WITHIN"), "WITHIN");
        }
        const Network* along = network();
        matrix.origins = sources[0]->matrix_side(arguments, along);
        matrix.destinations = sources[1]->matrix_side(arguments, along);
        if (matrix.within == infinity)
            require_few_enough_pairs(matrix.origins, matrix.destinations);

        const planner::Plan plan =
            planner::plan_matrix({matrix.origins, matrix.destinations, matrix.within}, spec.method);
        run(plan, [](search::SearchContext /*context*/) { return 0; });
        if (uses.profile.is_plan_only() || matrix.destinations.size() == 0) return make_rows({});
        if (!spec.aggregates.empty()) {
            matrix.summary.emplace(spec.aggregates, arguments,
                                   sources[1]->terms_of(matrix.destinations.slots),
                                   matrix.destinations);
        }
        const Parallel parallel = uses.indexes.parallel();
        matrix.make_matrix = [=](const search::MatrixQuery& query) {
            return make_matrix(query, plan.chosen, along, parallel);
        };
        matrix.run_block = [this, plan](const auto& work) {
            resume(plan, [&work](search::SearchContext context) { return work(context.stats); });
        };
        matrix.on_reading_ids = {
            warning_of_other_ids(*sources[0], matrix.origins, "origin_id"),
            warning_of_other_ids(*sources[1], matrix.destinations, "destination_id")};
        return std::make_shared<MatrixRows>(std::move(matrix), parallel);
    }

private:
    /// CREATE TABLE AS copies a column `id` but numbers the rows anew, so a join on that column
    /// would pair the wrong rows. The first and the last row tell whether the two differ.
    std::function<void()> warning_of_other_ids(FindSource& source, const search::MatrixSide& side,
                                               const char* result) const {
        const auto column = storage::find_column(source.columns(), "id");
        const auto differs = [&](std::uint32_t member) {
            return source.value(side.id(member), column.value()) != Value(side.id(member).value);
        };
        if (!column || side.size() == 0 || (!differs(0) && !differs(side.size() - 1))) return {};
        return [this, &source, result] {
            uses.warnings.add(fmt::format(
                "{0} is the rowid of {1}, which is not its column id; join on {1}.rowid", result,
                source.spec().table));
        };
    }
};

}  // namespace

std::shared_ptr<TableFunction> make_distances_function(
    const FindFunction::Dependencies& dependencies, FindSpec spec) {
    return std::make_shared<DistancesFunction>(dependencies, std::move(spec));
}

}  // namespace vicinity::sql
