// FIND DISTANCES on random lattices, against a model that shares no code with the engine.
#include <gtest/gtest.h>

#include "search/matrix/distance_matrix.h"
#include "sql/commands/connection_state.h"
#include "sql/connection/transaction.h"
#include "tests/support/explain.h"
#include "tests/support/lattice_table.h"

namespace vicinity::tests {
namespace {

struct MatrixWorld {
    MatrixWorld(unsigned seed, int side) : dice(seed), lattice(dice, side) {
        db.run(lattice.sql());
        origins.write(dice, dice.between(1, 70), 200);
        destinations.write(dice, dice.between(1, 90), 200);
    }

    std::vector<Row> model(double within) const {
        std::vector<Row> rows;
        for (const auto& [origin, from] : origins.stops) {
            for (const auto& [destination, to] : destinations.stops) {
                const double cost = lattice.cost(from, to);
                if (cost <= within && cost < infinity) rows.push_back({origin, destination, cost});
            }
        }
        return rows;
    }

    Dice dice;
    Lattice lattice;
    TestDatabase db;
    LatticeTable origins{db, lattice, "a"};
    LatticeTable destinations{db, lattice, "b"};
};

TEST(Matrix, EveryMethodEqualsTheModel) {
    for (unsigned seed = 1; seed <= 40; ++seed) {
        SCOPED_TRACE(seed);
        MatrixWorld world(seed, 2 + static_cast<int>(seed % 8));
        for (int step = 0; step < 4; ++step) {
            const double within = step == 0 ? infinity : world.dice.between(0, 12 * step);
            const std::string find = "FIND DISTANCES FROM a TO b ALONG roads" +
                                     (step == 0 ? "" : fmt::format(" WITHIN {}", within));
            const std::vector<Row> wanted = world.model(within);
            const std::vector<Row> with_lengths = world.db.run(find + " USING scan").rows;
            for (const char* method : {"scan", "expand", "hierarchy", "auto"}) {
                const std::string forced = fmt::format("{} USING {}", find, method);
                ASSERT_EQ(
                    world.db.run("SELECT origin_id, destination_id, distance FROM (" + forced + ")")
                        .rows,
                    wanted)
                    << forced;
                ASSERT_EQ(world.db.run(forced).rows, with_lengths) << forced;
            }
            if (step % 2 == 0) world.db.database().indexes().background().wait();  // For pruning.
            if (step > 0) world.db.run(world.lattice.change_costs(world.dice));
            world.origins.write(world.dice, 3, 200);
            world.destinations.write(world.dice, 3, 200);
        }
    }
}

TEST(Matrix, NoCheapestRouteIsShorterThanTheLength) {
    for (unsigned seed = 1; seed <= 12; ++seed) {
        SCOPED_TRACE(seed);
        MatrixWorld world(seed, 4);
        EXPECT_EQ(world.db.text(
                      "SELECT count(*) FROM (FIND DISTANCES FROM a WHERE id < 60 TO b ALONG roads) "
                      "JOIN a ON a.id = origin_id JOIN b ON b.id = destination_id WHERE length > "
                      "(SELECT total(ST_Length(geom)) FROM route('roads', a.geom, b.geom)) + 1e-6"),
                  "0");
        // Where an edge costs its length, the two are one.
        world.db.run(
            "UPDATE NETWORK roads SET cost = iif(cost IS NULL, NULL, length), reverse_cost = "
            "iif(reverse_cost IS NULL, NULL, length);CREATE NETWORK plain AS SELECT geom, cost, "
            "reverse_cost FROM edges('roads')");
        EXPECT_EQ(world.db.text("SELECT count(*) FROM (FIND DISTANCES FROM a TO b ALONG plain "
                                "USING hierarchy) WHERE abs(length - distance) > 1e-6"),
                  "0");
    }
}

TEST(Matrix, NetworkDistanceIsTheSameInEitherOrderOfACrossJoin) {
    for (unsigned seed = 1; seed <= 12; ++seed) {
        SCOPED_TRACE(seed);
        MatrixWorld world(seed, 6);
        for (const char* tables : {"a CROSS JOIN b", "b CROSS JOIN a"}) {
            EXPECT_EQ(
                world.db
                    .run(fmt::format("WITH pairs AS MATERIALIZED (SELECT a.id AS i, b.id AS j, "
                                     "network_distance('roads', a.geom, b.geom) AS cost FROM {}) "
                                     "SELECT * FROM pairs WHERE cost IS NOT NULL ORDER BY i, j",
                                     tables))
                    .rows,
                world.model(infinity));
        }
    }
}

TEST(Matrix, ALookUpByOriginGivesThatOriginsRows) {
    MatrixWorld world(3, 6);
    world.origins.write(world.dice, 300, 400);
    for (const char* order : {"id", "id DESC", "id * 37 % 101"}) {
        EXPECT_EQ(world.db
                      .run(fmt::format(
                          "WITH wanted AS MATERIALIZED (SELECT id FROM a ORDER BY {}) SELECT "
                          "origin_id, destination_id, distance FROM wanted CROSS JOIN (FIND "
                          "DISTANCES FROM a TO b ALONG roads) ON origin_id = id ORDER BY 1, 2",
                          order))
                      .rows,
                  world.model(infinity));
    }
    // As the inner loop of a join, it starts again from its first block.
    EXPECT_EQ(world.db.text("SELECT count(destination_id + value) FROM generate_series(1, 3) CROSS "
                            "JOIN (FIND DISTANCES FROM a TO b ALONG roads)"),
              std::to_string(3 * world.model(infinity).size()));
}

TEST(Matrix, OnlyWhatIsReadIsWorkedOut) {
    MatrixWorld world(5, 9);
    world.origins.write(world.dice, 2000, 4000);
    const auto work = [&world](const std::string& tail, const char* label) {
        return work_of(
            world.db.session(),
            "SELECT * FROM (FIND DISTANCES FROM a TO b ALONG roads USING hierarchy " + tail, label);
    };
    EXPECT_LT(20 * work(") LIMIT 1", "vertices"), work(")", "vertices"));
    EXPECT_LT(2 * work("WITHIN 2)", "rows"), work(")", "rows"));
}

TEST(Matrix, TheSweepIsTheSameWithoutVectorInstructions) {
    for (unsigned seed = 1; seed <= 6; ++seed) {
        MatrixWorld world(seed, 7);
        sql::ConnectionState state(world.db.database().shared_state());
        const sql::Transaction transaction(state.tables(), false);
        const sql::Network& network = state.indexes().network("roads");
        const index::TableState table = state.indexes().table_state("b");
        search::MatrixSide side{table.snapshot, state.indexes().snapped_rows(table, network),
                                std::vector<index::Slot>(table.snapshot->slot_count())};
        std::iota(side.slots.begin(), side.slots.end(), 0);
        const Parallel parallel = state.indexes().parallel();
        const bool has_lengths = seed % 2 == 0;
        const auto numbers_by = [&](search::Instructions instructions) {
            std::vector<std::vector<double>> rows(side.size());
            search::SearchStats stats;
            search::sweep_for_pairs(
                {side, side, 30, has_lengths}, network.customized(state.cancellation()),
                has_lengths ? network.shortcut_lengths(state.cancellation()) : nullptr, parallel,
                instructions)
                ->for_each_row(
                    side.slots, parallel, stats, [&](const search::MatrixRow& row, auto) {
                        std::vector<double>& own = rows[row.origin];
                        own.assign(row.destinations.begin(), row.destinations.end());
                        own.insert(own.end(), row.distances.begin(), row.distances.end());
                        own.insert(own.end(), row.lengths.begin(), row.lengths.end());
                    });
            return rows;
        };
        const auto wanted = numbers_by(search::Instructions::widest);
        EXPECT_FALSE(wanted.front().empty());
        EXPECT_EQ(numbers_by(search::Instructions::baseline), wanted);
    }
}

}  // namespace
}  // namespace vicinity::tests
