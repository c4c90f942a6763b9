#include "datasets/osm/osm_outlines.h"

#include "core/base/text.h"
#include "core/spatial/topology.h"

namespace vicinity::datasets {
namespace {

Geometry unwrapped(Geometry several) {
    if (several.type <= GeometryType::polygon || several.parts.size() != 1) return several;
    return std::move(several.parts.front());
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

/// A way is divided where nodes are missing, since nothing says where it went in between.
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
    const auto is_whole = [this](OsmId way) {
        return !ways_.at(way).empty() && located(way).size() == ways_.at(way).size();
    };
    if (std::ranges::all_of(outline.ways, is_whole)) return enclosed_by(outline.ways);
    // Nesting no longer tells a hole from an outer ring, so the roles must.
    Geometry whole = enclosed_by(outer);
    if (whole.empty() || outline.inner_ways.empty()) return whole;
    return difference(whole, enclosed_by(outline.inner_ways));
}

Geometry OutlineBuilder::geometry(const OsmOutline& outline) const {
    Geometry enclosed = outline.is_an_area ? area(outline) : Geometry();
    return unwrapped(enclosed.empty() ? lines(outline.ways) : std::move(enclosed));
}

}  // namespace vicinity::datasets
