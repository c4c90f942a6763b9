#pragma once

#include "tests/support/lattice.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {

/// A table of points at a lattice's stops: `id`, `weight`, which is the id modulo 5, and `geom`.
class LatticeTable {
public:
    LatticeTable(TestDatabase& db, const Lattice& lattice, std::string name)
        : db_(db), lattice_(lattice), name_(std::move(name)) {
        db.run(fmt::format(
            "CREATE TABLE {} (id INTEGER PRIMARY KEY, weight INTEGER, geom GEOMETRY(0))", name_));
    }

    static int weight_of(std::int64_t id) { return static_cast<int>(id % 5); }

    /// Puts so many rows at random stops. Their ids are at most `last_id`, and may replace others.
    void write(Dice& dice, int count, int last_id) {
        std::string sql;
        for (int i = 0; i < count; ++i) {
            const int id = dice.between(1, last_id);
            stops[id] = dice.between(0, lattice_.stop_count() - 1);
            sql += fmt::format("REPLACE INTO {} VALUES ({}, {}, {});", name_, id, weight_of(id),
                               lattice_.stop_sql(stops[id]));
        }
        db_.run(sql);
    }

    std::map<std::int64_t, int> stops;  ///< By id.

private:
    TestDatabase& db_;
    const Lattice& lattice_;
    std::string name_;
};

}  // namespace vicinity::tests
