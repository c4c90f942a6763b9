#include "planner/find/matrix_plan.h"
#include "sql/find/find_function.h"
#include "sql/matrix/matrix_method.h"

namespace vicinity::sql {
namespace {

/// For the proof, in seconds. The default is half of a server's default timeout, and the ceiling
/// keeps the deadline within the clock's range.
constexpr double default_time_limit = 30;
constexpr double longest_time_limit = 1e9;

/// Its sources are SERVING's, then BESIDES's if there is one, and then AMONG's.
class SitesFunction final : public FindFunction {
public:
    SitesFunction(const Dependencies& dependencies, FindSpec definition)
        : FindFunction(dependencies, std::move(definition)),
          demands_(*sources.front()),
          among_(*sources.back()) {
        if (!among_.spec().is_among) {
            throw Error(ErrorCode::invalid_argument, "a stored FIND lacks its candidates");
        }
        const std::vector<Column> computed{{"served", ColumnType::real},
                                           {"cost", ColumnType::real},
                                           {"lower_bound", ColumnType::real}};
        std::vector<Column> all = among_.columns_beside(computed);
        all.insert(all.end(), computed.begin(), computed.end());
        set_columns(std::move(all));
    }

    std::shared_ptr<Rows> call(Arguments arguments) override {
        for (const auto& source : sources) source->open(arguments);
        const search::SitesQuery query = read_query(arguments);
        const planner::Plan plan = planner::plan_sites(query, spec.method);
        std::vector<Row> rows;
        run(plan, [&](search::SearchContext context) {
            const auto choose = plan.chosen == planner::Method::scan
                                    ? search::choose_sites_by_scan
                                    : search::choose_sites_by_bounds;
            const search::BestSites best = choose(query, uses.indexes.parallel(), context.stats);
            warn_about(best, query);
            for (std::size_t i = 0; i < best.sites.size(); ++i) {
                Row& row = rows.emplace_back();
                for (std::size_t column = 0; column < among_.columns().size(); ++column) {
                    row.push_back(among_.value(query.candidates.id(best.sites[i]), column));
                }
                row.insert(row.end(), {best.served[i], best.cost, best.lower_bound});
            }
            return rows.size();
        });
        return make_rows(std::move(rows));
    }

private:
    search::SitesQuery read_query(Arguments arguments) {
        search::SitesQuery query{.count = count(arguments, 1)};
        const Unit unit = distance_unit();
        if (const Value* given = clause(arguments, "covering")) {
            query.covering = not_negative(to_distance(*given, unit, "COVERING"), "COVERING");
        }
        if (const Value* given = clause(arguments, "tolerance")) {
            query.tolerance = not_negative(to_number(*given, "TOLERANCE"), "TOLERANCE");
        }
        double seconds = default_time_limit;
        if (const Value* given = clause(arguments, "time")) {
            seconds = not_negative(to_distance(*given, Unit::seconds, "LIMIT TIME"), "LIMIT TIME");
        }
        read_rows(arguments, query);
        query.deadline.at = Cancellation::Clock::now() +
                            std::chrono::duration_cast<Cancellation::Clock::duration>(
                                Cancellation::Seconds(std::min(seconds, longest_time_limit)));
        query.make_matrix = [along = network(), parallel = uses.indexes.parallel()](
                                const search::MatrixQuery& matrix) {
            const planner::Plan plan = planner::plan_matrix(matrix, planner::Method::automatic);
            return make_matrix(matrix, plan.chosen, along, parallel);
        };
        return query;
    }

    void read_rows(Arguments arguments, search::SitesQuery& query) {
        const Network* along = network();
        const char* where = along != nullptr ? " within max_snap of the network" : "";
        query.candidates = among_.matrix_side(arguments, along);
        if (const std::size_t found = query.candidates.size(); found < query.count) {
            throw Error(ErrorCode::invalid_argument, "cannot open {} {}: AMONG {} has {} {}{}",
                        query.count, query.count == 1 ? "site" : "sites", among_.spec().table,
                        found, found == 1 ? "candidate" : "candidates", where);
        }
        query.demands = demands_.matrix_side(arguments, along);
        if (query.demands.size() == 0) {
            throw Error(ErrorCode::invalid_argument,
                        "there is no demand to serve: SERVING {} has no rows{}",
                        demands_.spec().table, where);
        }
        query.weights = read_weights(query.demands);
        require_few_enough_pairs(query.demands, query.candidates);
        if (sources.size() == 2) return;
        query.existing = sources[1]->matrix_side(arguments, along);
        require_few_enough_pairs(query.demands, query.existing);
    }

    std::vector<double> read_weights(const search::MatrixSide& demands) {
        std::vector<double> weights(demands.size(), 1);
        if (demands_.spec().terms.empty()) return weights;
        const Row values = demands_.terms_of(demands.slots).front();
        for (std::uint32_t i = 0; i < demands.size(); ++i) {
            try {
                weights[i] = to_number(values[i], "WEIGHT");
                if (weights[i] < 0 || weights[i] > 1e50) {
                    throw Error(ErrorCode::invalid_argument,
                                "WEIGHT must not be negative or above 1e50, but is {}", weights[i]);
                }
            } catch (Error& error) {
                blame_row(error, demands.id(i), demands_.spec());
                throw;
            }
        }
        if (std::ranges::max(weights) > 0) return weights;
        throw Error(ErrorCode::invalid_argument,
                    "there is no demand to serve: WEIGHT is 0 for every row of {}",
                    demands_.spec().table);
    }

    void warn_about(const search::BestSites& best, const search::SitesQuery& query) const {
        const auto left_out = [this](std::size_t count, std::string_view reason) {
            if (count == 0) return;
            uses.warnings.add(fmt::format("{} {} of {} left out: {}", count,
                                          count == 1 ? "row" : "rows", demands_.spec().table,
                                          reason));
        };
        left_out(best.unreachable, "no way leads to any site");
        left_out(best.unreached, "no way leads to an open site, and more sites would be needed");
        for (const std::uint32_t site : best.cut_off) {
            uses.warnings.add(fmt::format(
                "row {} of {} is cut off from most of {}, and is open because the rest can reach "
                "no other site; WHERE can leave it out",
                query.candidates.id(site).value, among_.spec().table, demands_.spec().table));
        }
        if (best.is_proved) return;
        uses.warnings.add(
            fmt::format("LIMIT TIME ended the proof with a gap of {:.3g}%: the cost is {:.8g}, and "
                        "the lower bound {:.8g}",
                        best.cost > 0 ? 100 * (best.cost - best.lower_bound) / best.cost : 0,
                        best.cost, best.lower_bound));
    }

    FindSource& demands_;
    FindSource& among_;
};

}  // namespace

std::shared_ptr<TableFunction> make_sites_function(const FindFunction::Dependencies& dependencies,
                                                   FindSpec spec) {
    return std::make_shared<SitesFunction>(dependencies, std::move(spec));
}

}  // namespace vicinity::sql
