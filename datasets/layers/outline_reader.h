#pragma once

#include "datasets/osm/osm_feature.h"
#include "datasets/osm/osm_outlines.h"

namespace vicinity::datasets {

/// A way, or a relation of ways.
struct DrawnFeature {
    OsmFeature feature;
    OsmOutline outline;
};

/// Reads the ways and relations that a layer wants, and the locations of just their nodes. Call
/// either `collect` and then `read_nodes`, or `stream`, once. Ways come before relations.
class OutlineReader {
public:
    /// Whether the layer wants the object. It sees every relation, and then every way; `stream`
    /// shows it each way twice.
    using Filter = std::function<bool(OsmType, const OsmObject&)>;

    /// It is given every node of the file, and whether a wanted object uses it.
    using NodeVisitor = std::function<void(const OsmObject&, bool is_on_outline)>;

    /// The files must outlive it.
    OutlineReader(const OsmFiles& files, Filter is_wanted)
        : files_(files), is_wanted_(std::move(is_wanted)) {}

    /// The features have no geometry until `read_nodes` has returned.
    std::vector<DrawnFeature> collect();
    void read_nodes(const NodeVisitor& visit = {});

    /// Visits the nodes and then the features. It reads the ways twice so as not to hold them in
    /// memory, so a way's geometry can be built only during its visit.
    void stream(const NodeVisitor& visit_node,
                const std::function<void(const DrawnFeature&)>& visit);

    OutlineBuilder builder() const { return {ways_, nodes_}; }
    const std::vector<OsmId>& nodes_of(OsmId way) const { return ways_.at(way); }
    std::optional<Point> location(OsmId node) const { return nodes_.location(node); }

private:
    std::vector<DrawnFeature> read_relations();
    void read_ways(const std::function<void(const OsmObject&)>& visit_wanted);

    const OsmFiles& files_;
    Filter is_wanted_;
    OutlineBuilder::Ways ways_;
    NodeLocations nodes_;
};

/// Whether it is a way, or a relation that is drawn as an area.
bool is_way_or_multipolygon(OsmType type, const OsmObject& object);

}  // namespace vicinity::datasets
