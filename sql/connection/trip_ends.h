#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "core/types/geometry.h"
#include "sql/connection/index_access.h"
#include "sql/connection/statement_lifetime.h"
#include "sql/connection/warnings.h"

namespace vicinity::sql {

/// A query's argument that says where a trip starts or ends.
struct TripArgument {
    /// Wraps a value that comes from a column. The translator has that done for each such argument.
    static Value mark(const Value& value);

    /// Takes a value with or without the mark.
    explicit TripArgument(const Value& given);

    Value value;
    bool is_from_a_column = false;
};

/// Snaps the ends of a statement's trips. A point that is off the network is an error if it is a
/// constant or a parameter. One that comes from a column must not end a whole batch, so those are
/// counted in a warning when the statement ends.
class TripEnds {
public:
    TripEnds(StatementLifetime& statement, Warnings& warnings)
        : statement_(statement), warnings_(warnings) {}

    /// `name` is the network's, for the warning. A shape counts as a point on it, with a warning.
    /// @throws Error `off_network`
    std::optional<index::TripEnd> snap(const index::RoadNetwork& network, const std::string& name,
                                       const Geometry& geometry, bool is_from_a_column);

private:
    struct Missed {
        std::string max_snap;
        // A point counts once, however many functions of the statement are given it.
        std::set<std::pair<double, double>> points;
    };

    struct Snapped {
        const index::RoadGeometry* roads;
        Point point;

        bool operator==(const Snapped&) const = default;
    };
    struct Hash {
        std::size_t operator()(const Snapped& key) const;
    };

    std::optional<index::Snap> snap_again(const index::RoadGeometry& roads, Point point);
    void warn();

    StatementLifetime& statement_;
    Warnings& warnings_;
    std::map<std::string, Missed> missed_;  // By network.

    // A join gives the same points again and again, and snapping costs more than a search.
    std::unordered_map<Snapped, std::optional<index::Snap>, Hash> snaps_;
};

/// A network's `max_snap`, with its unit.
std::string describe_max_snap(const index::RoadNetwork& network);

}  // namespace vicinity::sql
