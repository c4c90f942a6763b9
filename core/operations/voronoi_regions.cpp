// Boost.Polygon makes the diagram of the sites, rounded to integers, as half-edges that go
// counterclockwise round their cells. So no polygons need be united: a region's rings are the
// half-edges whose twins lie in other regions. Each connected set of a region's cells is a polygon.
#include "core/operations/voronoi_regions.h"

#include <boost/polygon/voronoi_builder.hpp>
#include <boost/polygon/voronoi_diagram.hpp>
#include <numeric>

#include "core/spatial/measure.h"

namespace vicinity {
namespace {

using Diagram = boost::polygon::voronoi_diagram<double>;
using HalfEdge = Diagram::edge_type;

/// The builder's sweep cannot be interrupted, except from the diagram that it fills in.
struct CancellableDiagram : Diagram {
    explicit CancellableDiagram(Cancellation& watched) : cancellation(watched) {}

    // NOLINTNEXTLINE(readability-identifier-naming): the builder calls it by this name.
    std::pair<void*, void*> _insert_new_edge(const auto&... events) {
        cancellation.poll();
        return Diagram::_insert_new_edge(events...);
    }

    Cancellation& cancellation;
};

class RegionTracer {
public:
    RegionTracer(const Diagram& diagram, std::span<const RegionSite> sites)
        : diagram_(diagram), sites_(sites), parents_(sites.size()) {
        std::iota(parents_.begin(), parents_.end(), 0);
        for (const HalfEdge& edge : diagram.edges()) {
            if (!is_border(edge)) parents_[root_of(edge)] = root_of(*edge.twin());
        }
    }

    std::vector<Geometry> run(std::size_t count, Cancellation& cancellation) && {
        std::vector<Geometry> regions(count, {GeometryType::multi_polygon, Space::plane});
        constexpr std::size_t none = ~std::size_t{0};
        // By root, its place in its region.
        std::vector<std::size_t> polygons(sites_.size(), none);
        for (const HalfEdge& edge : diagram_.edges()) {
            cancellation.poll();
            if (region_of(edge) == RegionSite::no_region || !is_border(edge) || edge.color() != 0) {
                continue;
            }
            std::vector<Point> ring = ring_from(edge);
            const double area = ring_area(ring, Space::plane);
            if (area == 0) continue;
            std::vector<Geometry>& parts = regions[region_of(edge)].parts;
            std::size_t& place = polygons[root_of(edge)];
            if (place == none) {
                place = parts.size();
                parts.push_back({GeometryType::polygon, Space::plane});
            }
            std::vector<Geometry>& rings = parts[place].parts;
            rings.push_back(make_line(std::move(ring), Space::plane));
            if (area > 0) std::swap(rings.front(), rings.back());
        }
        return regions;
    }

private:
    std::uint32_t region_of(const HalfEdge& edge) const {
        return sites_[edge.cell()->source_index()].region;
    }
    bool is_border(const HalfEdge& edge) const {
        return region_of(edge) != region_of(*edge.twin());
    }

    /// Of its cell's set, in a union-find forest with path halving.
    std::size_t root_of(const HalfEdge& edge) {
        std::size_t site = edge.cell()->source_index();
        while (parents_[site] != site) site = parents_[site] = parents_[parents_[site]];
        return site;
    }

    /// It marks the half-edges that it takes. Vertices are rounded, which merges those that differ
    /// only by the diagram's own rounding.
    std::vector<Point> ring_from(const HalfEdge& start) const {
        std::vector<Point> ring;
        const auto add = [&ring](const HalfEdge& edge) {
            const Point point{std::round(edge.vertex0()->x()), std::round(edge.vertex0()->y())};
            if (ring.empty() || ring.back() != point) ring.push_back(point);
        };
        const HalfEdge* edge = &start;
        do {
            edge->color(1);
            add(*edge);
            for (edge = edge->next(); !is_border(*edge);) edge = edge->twin()->next();
        } while (edge != &start);
        add(start);
        return ring;
    }

    const Diagram& diagram_;
    std::span<const RegionSite> sites_;
    std::vector<std::size_t> parents_;
};

}  // namespace

std::vector<Geometry> voronoi_regions(std::span<const RegionSite> sites, std::size_t count,
                                      Cancellation& cancellation) {
    Box box;
    for (const RegionSite& site : sites) box.add(site.point);
    const Point centre = box.centre();
    const double step = std::max(box.high.x - box.low.x, box.high.y - box.low.y) / 0x1p30;
    boost::polygon::default_voronoi_builder builder;
    for (const RegionSite& site : sites) {
        builder.insert_point(
            static_cast<std::int32_t>(std::lround((site.point.x - centre.x) / step)),
            static_cast<std::int32_t>(std::lround((site.point.y - centre.y) / step)));
    }
    CancellableDiagram diagram(cancellation);
    builder.construct(&diagram);
    std::vector<Geometry> regions = RegionTracer(diagram, sites).run(count, cancellation);
    for (Geometry& region : regions) {
        region.transform([&](Point& point) {
            point = {centre.x + point.x * step, centre.y + point.y * step};
        });
    }
    return regions;
}

}  // namespace vicinity
