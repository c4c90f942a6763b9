#pragma once

#include "search/location/location.h"

namespace vicinity::search {

/// A location query's cost at any position of a network, from one reverse search from each
/// criterion's sites. The query and the network must outlive it.
class RoadCosts {
public:
    RoadCosts(const LocationQuery& query, SnappedCriteria snapped, SearchContext context);

    /// Infinite if some criterion cannot be reached. The start must have its point.
    double cost(const index::TripEnd& start) const;

    /// The location from which trips start there.
    Location location(const index::TripEnd& start) const;

    /// The positions inside edges, rather than on vertices, at which a site is reached.
    std::vector<index::EdgePosition> site_positions(Cancellation& cancellation) const;

private:
    static constexpr std::uint32_t none = ~0U;

    /// A site that is the best from a node, or may be from some position that leads to it.
    struct Label {
        Cost cost;  // From the node to the site.
        std::uint32_t site;
        std::uint32_t next;  // The node's next label, which has a higher scale.
    };
    struct SiteBeside {
        VertexId vertex;
        index::TripEnd end;
        std::uint32_t site;
    };
    struct Labeling {
        std::vector<std::uint32_t> first_label;  // By node: its label of lowest scale.
        std::vector<Label> labels;
        std::vector<SiteBeside> sites;  // Each end at every vertex that it is beside, by vertex.
        std::vector<std::uint32_t> shapes;     // The sites that have one.
        std::vector<BoundingBox> shape_boxes;  // A packed R-tree of those.
        PackedRTree shape_tree;
    };

    Labeling search_from_sites(const Criterion& criterion, const index::SnappedRows& snapped,
                               SearchContext context) const;
    Assignment best_site(std::size_t criterion, const index::TripEnd& start,
                         const std::optional<index::ShapeContact>& contact) const;
    std::optional<index::ShapeContact> contact_at(const index::TripEnd& start) const;

    const LocationQuery& query_;
    const index::RoadNetwork& network_;
    std::vector<Labeling> labelings_;
};

}  // namespace vicinity::search
