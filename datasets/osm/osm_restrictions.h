#pragma once

#include <unordered_map>

#include "core/types/turn.h"
#include "datasets/osm/osm_access.h"
#include "datasets/osm/osm_file.h"

namespace vicinity::datasets {

/// Turns OpenStreetMap's relations of type `restriction` into paths of edges. Give it every
/// relation, then every way, and then every edge that is cut from them.
class OsmRestrictions {
public:
    /// An edge that was cut from a way.
    struct Piece {
        std::size_t number;  ///< As InputStep counts.
        OsmId first_node, last_node;
        std::array<bool, 2> is_open;  ///< Forward, then backward.
    };

    explicit OsmRestrictions(Profile profile) : profile_(profile) {}

    void add_relation(const OsmObject& relation);
    void add_way(OsmId way);

    /// A way's pieces must come in order.
    void add_piece(OsmId way, const Piece& piece);

    struct Resolved {
        std::vector<TurnRestriction> restrictions;
        /// The relations for this profile that cannot be followed. One about ways that the profile
        /// cannot use is not among them.
        std::vector<OsmId> broken;
    };
    Resolved resolve() const;

private:
    struct Relation {
        OsmId id = 0;
        bool is_mandatory = false;
        std::vector<OsmId> from, to, via_ways, via_nodes;
    };
    struct Way {
        bool is_in_file = false;
        std::vector<Piece> pieces;
    };
    struct Step {
        InputStep step;
        bool is_open;
    };
    struct Via {
        OsmId start, end;
        std::vector<Step> steps;
    };

    std::optional<Step> step_at(OsmId way, OsmId node, bool arrives) const;
    std::optional<Via> follow(std::vector<OsmId> ways, OsmId start) const;
    std::vector<Via> vias_of(const Relation& relation, OsmId from) const;
    bool add_path(const Relation& relation, OsmId from, OsmId to,
                  std::vector<TurnRestriction>& restrictions) const;

    Profile profile_;
    std::vector<Relation> relations_;
    std::vector<OsmId> malformed_;
    std::unordered_map<OsmId, Way> ways_;  // The relations' members.
};

}  // namespace vicinity::datasets
