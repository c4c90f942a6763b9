// FIND BEST SITES against trying every subset, on a model's own distances and on the engine's.
#include <gtest/gtest.h>

#include "search/sites/median_proof.h"
#include "search/sites/swap_search.h"
#include "tests/support/lattice_table.h"

namespace vicinity::tests {
namespace {

struct SitesWorld {
    explicit SitesWorld(unsigned seed) : dice(seed), lattice(dice, dice.between(2, 6)) {
        db.run(lattice.sql());
        for (int i = dice.one_in(2) ? 6 : 0; i > 0; --i) db.run(lattice.change_costs(dice));
        homes.write(dice, dice.between(4, 40), 99);
        lots.write(dice, dice.between(1, 10), 99);
        if (dice.one_in(3)) clinics.write(dice, dice.between(1, 2), 99);
        if (dice.one_in(3)) covering = dice.between(0, 20);
    }

    static double nearest(const Lattice& lattice, int from, const auto& stops) {
        double least = infinity;
        for (const int to : stops) least = std::min(least, lattice.cost(from, to));
        return least;
    }

    /// The weight that could be reached and is not, and then the cost.
    std::pair<double, double> cost_of(const std::vector<int>& open) const {
        std::pair<double, double> total;
        for (const auto& [id, stop] : homes.stops) {
            const double existing = nearest(lattice, stop, clinics.stops | std::views::values);
            if (std::min(existing, nearest(lattice, stop, lots.stops | std::views::values)) ==
                infinity) {
                continue;
            }
            const double distance = std::min(existing, nearest(lattice, stop, open));
            const int weight = LatticeTable::weight_of(id);
            if (covering) {
                total.second += distance > *covering ? weight : 0;
            } else if (distance == infinity) {
                total.first += weight;
            } else {
                total.second += weight * distance;
            }
        }
        return total;
    }

    std::pair<double, double> least_cost(int count) const {
        std::pair least(infinity, infinity);
        for (unsigned subset = 0; subset < 1U << lots.stops.size(); ++subset) {
            if (std::popcount(subset) != count) continue;
            std::vector<int> open;
            for (unsigned bit = 1; const auto& [id, stop] : lots.stops) {
                if ((subset & bit) != 0) open.push_back(stop);
                bit *= 2;
            }
            least = std::min(least, cost_of(open));
        }
        return least;
    }

    bool has_demand() const {
        return std::ranges::any_of(homes.stops, [this](const auto& home) {
            return LatticeTable::weight_of(home.first) > 0 &&
                   std::min(nearest(lattice, home.second, lots.stops | std::views::values),
                            nearest(lattice, home.second, clinics.stops | std::views::values)) <
                       infinity;
        });
    }

    Dice dice;
    Lattice lattice;
    TestDatabase db;
    LatticeTable homes{db, lattice, "homes"};
    LatticeTable lots{db, lattice, "lots"};
    LatticeTable clinics{db, lattice, "clinics"};
    std::optional<int> covering;
};

TEST(BestSites, BothMethodsFindTheModelsOptimum) {
    int with_unreached_demand = 0;
    for (unsigned seed = 1; seed <= 150; ++seed) {
        SCOPED_TRACE(seed);
        SitesWorld world(seed);
        const int count =
            world.dice.between(1, std::min(4, static_cast<int>(world.lots.stops.size())));
        const std::pair<double, double> wanted = world.least_cost(count);
        with_unreached_demand += wanted.first > 0 ? 1 : 0;
        for (const char* method : {"scan", "bounds"}) {
            const std::string query = fmt::format(
                "SELECT id, cost, lower_bound FROM (FIND {} BEST SITES AMONG lots SERVING homes "
                "WEIGHT weight BESIDES clinics {} ALONG roads USING {})",
                count, world.covering ? fmt::format("COVERING {}", *world.covering) : "", method);
            if (!world.has_demand()) {
                EXPECT_EQ(world.db.error(query).code, ErrorCode::invalid_argument);
                continue;
            }
            const std::vector<Row> rows = world.db.run(query).rows;
            ASSERT_EQ(rows.size(), count);
            std::vector<int> open;
            open.reserve(rows.size());
            for (const Row& row : rows)
                open.push_back(world.lots.stops.at(std::get<std::int64_t>(row[0])));
            ASSERT_EQ(world.cost_of(open), wanted) << query;
            ASSERT_EQ(rows[0][1], Value(wanted.second)) << query;
            ASSERT_NEAR(std::get<double>(rows[0][2]), wanted.second, 1e-6 * wanted.second) << query;
        }
    }
    EXPECT_GT(with_unreached_demand, 3);
}

/// Most candidates crowd round a light cluster, so that the first shortlists are too short.
std::string clustered_points(Dice& dice, const char* table, int count, int crowded) {
    std::vector<std::string> rows;
    for (int id = 1; id <= count; ++id) {
        const double reach = id <= crowded ? 10 : 1000;
        rows.push_back(fmt::format("({}, {}, ST_Point({}, {}, 0))", id,
                                   dice.real(0, id <= crowded ? 0.1 : 9), dice.real(0, reach),
                                   dice.real(0, reach)));
    }
    return fmt::format(
        "CREATE TABLE {0} (id INTEGER PRIMARY KEY, weight REAL, geom GEOMETRY(0));INSERT INTO {0} "
        "VALUES {1};",
        table, join(rows, ","));
}

TEST(BestSites, TheBoundsHoldWhereListsAreCutShort) {
    for (unsigned seed = 1; seed <= 24; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        TestDatabase db;
        // Leaving two out of many has few subsets, and the shortest lists.
        const bool is_nearly_all = seed % 3 == 0;
        const int candidates = is_nearly_all ? 70 : 22;
        db.run(clustered_points(dice, "homes", 120, 20) +
               clustered_points(dice, "lots", candidates, is_nearly_all ? 40 : 2));
        const std::string find =
            fmt::format("FIND {} BEST SITES AMONG lots SERVING homes WEIGHT weight {}",
                        is_nearly_all ? candidates - 2 : 4, seed % 3 == 1 ? "COVERING 260" : "");
        const auto answer = [&](const std::string& more) {
            const Row row =
                db.run(fmt::format("SELECT cost, lower_bound FROM ({}{})", find, more)).rows.at(0);
            return std::pair(std::get<double>(row[0]), std::get<double>(row[1]));
        };
        const double least = answer(" USING scan").first;
        for (const double tolerance : {0.0, 1e-6, 0.05}) {
            const auto [cost, bound] = answer(fmt::format(" TOLERANCE {}", tolerance));
            EXPECT_LE(bound, least * (1 + 1e-12));
            EXPECT_LE(cost, bound * (1 + tolerance + 1e-9));
        }
        const auto [hasty, hasty_bound] = answer(" LIMIT TIME 0");
        EXPECT_LE(hasty_bound, least * (1 + 1e-12));
        EXPECT_GE(hasty, least * (1 - 1e-12));
    }
}

/// Costs that owe nothing to a map leave a wide gap, so the proof has to branch.
search::MedianProblem random_problem(Dice& dice, bool has_whole_costs) {
    search::MedianProblem problem{18, search::SiteSet(18),
                                  static_cast<std::size_t>(dice.between(2, 6))};
    std::iota(problem.sites.begin(), problem.sites.end(), 0);
    for (int demand = 0; demand < 60; ++demand) {
        const int weight = dice.between(1, 3);
        std::vector<search::MedianProblem::Offer> offers;
        for (const std::uint32_t site : problem.sites) {
            const double cost = has_whole_costs ? dice.between(0, 9) : dice.real(0, 9);
            if (dice.one_in(2)) offers.push_back({weight * cost, site});
        }
        std::ranges::stable_sort(offers, {}, &search::MedianProblem::Offer::cost);
        std::ranges::copy(offers, std::back_inserter(problem.offers.elements));
        problem.offers.end_list();
        problem.caps.push_back(weight * dice.between(10, 30));
        problem.weights.push_back(weight);
    }
    return problem;
}

TEST(BestSites, BranchingFromAPoorStartFindsAndProvesTheOptimum) {
    ThreadPool pool;
    Cancellation never;
    const search::Deadline none{Cancellation::Clock::time_point::max()};
    search::SearchStats stats;
    for (unsigned seed = 1; seed <= 60; ++seed) {
        SCOPED_TRACE(seed);
        Dice dice(seed);
        const search::MedianProblem problem = random_problem(dice, seed % 2 == 0);
        const double least = problem.cost_of(search::best_of_all_subsets(problem, never));
        search::SiteSet start = problem.sites;
        start.resize(problem.count);
        const double tolerance = seed % 3 == 0 ? 0.03 : 0;
        const search::Proof proof = search::prove_by_branching(
            problem, start, {tolerance, none, [](const search::SiteSet&) { return 0; }},
            {pool, never}, stats);
        ASSERT_TRUE(proof.is_complete);
        ASSERT_EQ(proof.best.size(), problem.count);
        ASSERT_LE(proof.lower_bound, least);
        ASSERT_LE(problem.cost_of(proof.best), proof.lower_bound * (1 + tolerance + 1e-9));

        // No single swap improves on what the swap search leaves.
        const search::SiteSet found = search::improve_by_swaps(problem, {}, none, never);
        for (std::size_t i = 0; i < found.size(); ++i) {
            for (search::SiteSet other = found; const std::uint32_t site : problem.sites) {
                other[i] = site;
                ASSERT_GE(problem.cost_of(other), problem.cost_of(found) - 1e-9);
            }
        }
    }
    EXPECT_GT(stats.boxes, 300);
}

TEST(BestSites, ADemandWhoseShortlistStaysClosedPaysItsTrueDistance) {
    // A hamlet has 200 lots and hardly any people. Each of ten towns far away has one lot.
    TestDatabase db;
    db.run(
        "CREATE TABLE lots AS SELECT value AS id, ST_Point(iif(value <= 10, 1000 * value, 0), "
        "value % 200 * (value > 10) / 100.0, 0) AS geom FROM generate_series(1, 210);CREATE TABLE "
        "homes AS SELECT value AS id, iif(value = 0, 0.5, 1) AS people, ST_Point(1000 * value, 0, "
        "0) AS geom FROM generate_series(0, 10)");
    EXPECT_EQ(db.text("SELECT max(id), cost, round(lower_bound, 2), max(served) FROM (FIND 10 BEST "
                      "SITES AMONG lots SERVING homes WEIGHT people)"),
              "10|500|500|1.5");
}

}  // namespace
}  // namespace vicinity::tests
