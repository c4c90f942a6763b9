#include "datasets/osm/osm_outlines.h"

#include <set>

#include "core/base/text.h"
#include "core/spatial/topology.h"

namespace vicinity::datasets {
namespace {

Geometry unwrapped(Geometry several) {
    if (several.type <= GeometryType::polygon || several.parts.size() != 1) return several;
    return std::move(several.parts.front());
}

/// The segments of the lines, each as a line of its own so that rings may meet at any vertex. Two
/// that coincide cancel out: they lie between two rings that touch, and bound neither.
Geometry border_segments(const Geometry& lines) {
    using End = std::pair<double, double>;
    std::set<std::pair<End, End>> unpaired;
    for (const Geometry& line : lines.parts) {
        for (std::size_t i = 1; i < line.points.size(); ++i) {
            const End a{line.points[i - 1].x, line.points[i - 1].y};
            const End b{line.points[i].x, line.points[i].y};
            if (a == b) continue;
            const auto [segment, is_new] = unpaired.emplace(std::min(a, b), std::max(a, b));
            if (!is_new) unpaired.erase(segment);
        }
    }
    Geometry segments{GeometryType::multi_line, Space::sphere};
    for (const auto& [a, b] : unpaired) {
        segments.parts.push_back(
            make_line({{a.first, a.second}, {b.first, b.second}}, Space::sphere));
    }
    return segments;
}

/// How many segments the rings of its polygons have.
std::size_t count_ring_segments(const Geometry& geometry) {
    std::size_t count = 0;
    geometry.for_each_simple([&count](const Geometry& simple) {
        for (const Geometry& ring : simple.parts) count += ring.points.size() - 1;
    });
    return count;
}

}  // namespace

bool is_public_entrance(const OsmTags& tags) {
    std::string_view kind = tags["entrance"];
    if (kind.empty() && tags["building"] == "entrance") kind = "yes";
    // The last two lead to the flats above a place, and not into it.
    static constexpr std::string_view other_kinds =
        "no emergency exit service garage home staircase";
    const auto is_for_visitors = [](std::string_view one) {
        return !is_one_of(trim(one), other_kinds);
    };
    const bool is_a_car_park_gate = kind == "garage" && tags["amenity"] == "parking_entrance";
    if (kind.empty() || tags["exit"] == "emergency" ||
        (!is_a_car_park_gate && std::ranges::none_of(split(kind, ';'), is_for_visitors))) {
        return false;
    }
    const std::string_view access = tags["foot"].empty() ? tags["access"] : tags["foot"];
    return !is_one_of(access, "no private delivery emergency employees");
}

bool is_building(const OsmTags& tags) {
    return !tags["building"].empty() && tags["building"] != "no";
}

bool is_an_area(const OsmTags& tags) {
    if (!tags["area"].empty()) return tags["area"] != "no";
    return !is_one_of(tags["leisure"], "track slipway") && tags["historic"] != "citywalls";
}

/// Those of its nodes that the file has.
std::vector<Point> OutlineBuilder::located(OsmId way) const {
    std::vector<Point> points;
    for (const OsmId node : ways_.at(way)) {
        if (const auto point = nodes_.location(node)) points.push_back(*point);
    }
    return points;
}

bool OutlineBuilder::is_whole(const OsmOutline& outline) const {
    return std::ranges::all_of(outline.ways, [this](OsmId way) {
        return !ways_.at(way).empty() && located(way).size() == ways_.at(way).size();
    });
}

std::optional<Point> OutlineBuilder::point(const OsmOutline& outline) const {
    Geometry all{GeometryType::collection, Space::sphere};
    std::optional<Point> any;
    for (const OsmId way : outline.ways) {
        std::vector<Point> points = located(way);
        if (!points.empty()) any = points.front();
        if (points.size() > 1) all.parts.push_back(make_line(std::move(points), Space::sphere));
    }
    if (all.parts.empty()) return any;
    const Geometry enclosed = enclosed_area(all);
    return point_on(enclosed.empty() ? all : enclosed);
}

Geometry OutlineBuilder::lines(std::span<const OsmId> ways) const {
    Geometry all{GeometryType::multi_line, Space::sphere};
    std::vector<Point> run;
    const auto end_run = [&] {
        if (run.size() > 1) all.parts.push_back(make_line(run, Space::sphere));
        run.clear();
    };
    for (const OsmId way : ways) {
        for (const OsmId node : ways_.at(way)) {
            const auto point = nodes_.location(node);
            point ? run.push_back(*point) : end_run();
        }
        end_run();
    }
    return all;
}

Geometry OutlineBuilder::area(const OsmOutline& outline) const {
    std::vector<OsmId> outer;
    for (const OsmId way : outline.ways) {
        if (std::ranges::count(outline.inner_ways, way) == 0) outer.push_back(way);
    }
    const auto enclosed_by = [this](std::span<const OsmId> ways) {
        if (ways.size() != 1) return enclosed_area(lines(ways));
        // A single ring is closed over any nodes that are missing, which lie outside the extract.
        const std::vector<OsmId>& nodes = ways_.at(ways.front());
        std::vector<Point> ring = located(ways.front());
        Geometry polygon{GeometryType::polygon, Space::sphere};
        if (ring.empty() || nodes.front() != nodes.back()) return polygon;
        if (ring.front() != ring.back()) ring.push_back(ring.front());
        if (ring.size() >= 4) polygon.parts.push_back(make_line(std::move(ring), Space::sphere));
        return repaired(std::move(polygon));
    };
    if (is_whole(outline)) return enclosed_by(outline.ways);
    // Nesting no longer tells a hole from an outer ring, so the roles must.
    Geometry whole = enclosed_by(outer);
    if (whole.empty() || outline.inner_ways.empty()) return whole;
    return difference(whole, enclosed_by(outline.inner_ways));
}

Geometry OutlineBuilder::whole_area(const OsmOutline& outline) const {
    if (outline.ways.empty() || !is_whole(outline)) return {};
    if (outline.ways.size() == 1) {
        Geometry ring = unwrapped(area(outline));
        return count_ring_segments(ring) > 0 ? ring : Geometry();
    }
    // A way that a relation lists twice must not cancel itself out.
    const std::set<OsmId> distinct(outline.ways.begin(), outline.ways.end());
    const Geometry border = border_segments(lines(std::vector(distinct.begin(), distinct.end())));
    Geometry enclosed = enclosed_area(border);
    // A segment that is left over belongs to a ring that is open, or that crosses itself.
    if (count_ring_segments(enclosed) < border.parts.size()) return {};
    return unwrapped(std::move(enclosed));
}

Geometry OutlineBuilder::geometry(const OsmOutline& outline) const {
    Geometry enclosed = outline.is_an_area ? area(outline) : Geometry();
    return unwrapped(enclosed.empty() ? lines(outline.ways) : std::move(enclosed));
}

}  // namespace vicinity::datasets
