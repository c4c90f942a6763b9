#include "datasets/common/reference_system.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/spatial/buffer.h"
#include "core/spatial/topology.h"

namespace vicinity::datasets {
namespace {

/// National grids are often used this many degrees beyond their official area.
constexpr double area_of_use_margin = 2;

/// How many degrees out of range a coordinate may be, and still be clamped instead of refused.
/// Published world maps reach 180.00000000000006.
constexpr double rounding_allowed = 1e-6;

double clamp_rounding_error(double value, double limit) {
    return std::abs(value) <= limit + rounding_allowed ? std::clamp(value, -limit, limit) : value;
}

Geometry cut_polygon_at_antimeridian(const Geometry& polygon) {
    require_well_formed(polygon);
    const auto fill = [](const Geometry& ring) {
        std::vector<Vector> corners(ring.points.size());
        std::ranges::transform(ring.points, corners.begin(),
                               [](Point point) { return to_vector(point, Space::sphere); });
        return fill_ring(corners);
    };
    Geometry cut = fill(polygon.parts.front());
    for (std::size_t hole = 1; hole < polygon.parts.size(); ++hole) {
        if (!polygon.parts[hole].empty()) cut = difference(cut, fill(polygon.parts[hole]));
    }
    return cut;
}

}  // namespace

bool ReferenceSystem::names_a_path(std::string_view crs) {
    const std::string text = to_lower(crs);
    for (const char* word : {"grids", "init", "file", "model"}) {
        for (std::size_t at = text.find(word); at != std::string::npos;
             at = text.find(word, at + 1)) {
            // The value ends at the next PROJ parameter, or with its WKT node.
            const std::size_t start =
                text.find_first_not_of(' ', at + std::string_view(word).size());
            if (start == std::string::npos) break;
            const std::size_t end =
                text[start] == '=' ? text.find(" +", start) : text.find(']', start);
            if (std::string_view("=[(").find(text[start]) != std::string_view::npos &&
                text.find_first_of("/\\", start) < end) {
                return true;
            }
        }
    }
    return false;
}

ReferenceSystem::ReferenceSystem(std::string_view crs) {
    crs = trim(crs);
    if (equal_ignoring_case(crs, "planar")) {
        space_ = Space::plane;
        return;
    }
    if (is_one_of(crs, "EPSG:4326 4326 WGS84 OGC:CRS84 CRS84 urn:ogc:def:crs:OGC:1.3:CRS84")) {
        return;
    }
    try {
        if (names_a_path(crs)) {
            throw Error(ErrorCode::invalid_argument, "it points at another file");
        }
        projection_ = gdal().projection((parse_integer(crs) ? "EPSG:" : "") + std::string(crs));
    } catch (Error& error) {
        if (error.code != ErrorCode::invalid_argument) throw;
        error.message =
            fmt::format("the reference system {} cannot be used: {}", excerpt(crs), error.message);
        error.hint = "set the option crs to a code such as 'EPSG:2056', or to 'planar'";
        throw;
    }
    if (const Box area = projection_ ? projection_->area_of_use() : Box(); !area.empty()) {
        area_of_use_ = {{area.low.x - area_of_use_margin, area.low.y - area_of_use_margin},
                        {area.high.x + area_of_use_margin, area.high.y + area_of_use_margin}};
    }
}

Space ReferenceSystem::source_space() const {
    return projection_ && !projection_->is_geographic() ? Space::plane : space_;
}

std::optional<Point> ReferenceSystem::project(Point point) const {
    if (source_space() == Space::sphere)
        point = {clamp_rounding_error(point.x, 180), clamp_rounding_error(point.y, 90)};
    if (!is_valid(point, source_space())) return std::nullopt;
    const std::optional<Point> projected = projection_ ? projection_->to_sphere(point) : point;
    return projected && is_valid(*projected, space_) ? projected : std::nullopt;
}

Point ReferenceSystem::reproject(Point point, std::string_view swap_hint) const {
    const std::optional<Point> projected = project(point);
    if (projected &&
        (area_of_use_.empty() || area_of_use_.contains(*projected) || swap_hint.empty()))
        return *projected;
    const std::optional<Point> swapped = project({point.y, point.x});
    const bool fits_swapped = swapped && (area_of_use_.empty() || area_of_use_.contains(*swapped));
    if (projected && !fits_swapped) return *projected;
    try {
        require_valid(point, source_space());
        throw Error(ErrorCode::invalid_argument, "({}, {}) lies outside the area of its crs",
                    point.x, point.y);
    } catch (Error& error) {
        error.hint = fmt::format("{}; on_error = 'skip' loads the other rows",
                                 fits_swapped && !swap_hint.empty() ? swap_hint
                                 : projection_                      ? "check the option crs"
                                               : "if the coordinates are projected, set the option "
                                                 "crs, to 'planar' or a code such as 'EPSG:2056'");
        throw;
    }
}

bool ReferenceSystem::wraps(const std::vector<Point>& ring,
                            const std::vector<Point>& projected) const {
    for (std::size_t i = 1; i < projected.size(); ++i) {
        const auto [west, east] = std::minmax(projected[i - 1].x, projected[i].x);
        if (east - west <= 180) continue;
        const auto middle = project(Box{ring[i - 1], ring[i]}.centre());
        if (middle && (middle->x < west || middle->x > east)) return true;
    }
    return false;
}

void ReferenceSystem::reproject(Geometry& geometry, std::string_view swap_hint) const {
    const bool may_wrap =
        geometry.type == GeometryType::polygon && !geometry.empty() && source_space() != space_;
    const auto outline = may_wrap ? geometry.parts.front().points : std::vector<Point>();
    geometry.space = space_;
    for (Point& point : geometry.points) point = reproject(point, swap_hint);
    for (Geometry& part : geometry.parts) reproject(part, swap_hint);
    if (may_wrap && wraps(outline, geometry.parts.front().points)) {
        geometry = cut_polygon_at_antimeridian(geometry);
    } else if (geometry.type == GeometryType::multi_polygon && source_space() != space_) {
        std::vector<Geometry> polygons;  // A part that was cut has become several.
        geometry.for_each_simple([&](const Geometry& part) {
            if (part.type == GeometryType::polygon) polygons.push_back(part);
        });
        geometry.parts = std::move(polygons);
    }
}

}  // namespace vicinity::datasets
