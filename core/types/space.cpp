#include "core/types/space.h"

#include "core/base/error.h"

namespace vicinity {
namespace {

std::uint32_t grid_cell(double value, double low, double high) {
    if (high <= low) return 0;
    return static_cast<std::uint32_t>(std::clamp((value - low) / (high - low), 0.0, 1.0) *
                                      std::numeric_limits<std::uint32_t>::max());
}

}  // namespace

bool is_valid(Point point, Space space) {
    if (space == Space::sphere) return std::abs(point.x) <= 180 && std::abs(point.y) <= 90;
    return std::abs(point.x) <= max_coordinate && std::abs(point.y) <= max_coordinate;
}

void require_valid(Point point, Space space) {
    if (is_valid(point, space)) return;
    if (space == Space::plane) {
        throw Error(ErrorCode::invalid_argument, "({}, {}) is beyond the plane's limit of 1e15",
                    point.x, point.y);
    }
    const bool longitude_fits = std::abs(point.x) <= 180;
    throw Error(ErrorCode::invalid_argument, "{0} {1} is not between -{2} and {2}",
                longitude_fits ? "latitude" : "longitude", longitude_fits ? point.y : point.x,
                longitude_fits ? 90 : 180)
        .with_hint(is_valid({point.y, point.x}, space)
                       ? "longitude comes first: swap the two?"
                       : "planar coordinates say so: ST_Point(x, y, 0), ST_GeomFromText(wkt, 0), "
                         "or their SRID in place of the 0");
}

void require_same_space(Space a, Space b) {
    if (a == b) return;
    throw Error(ErrorCode::invalid_argument,
                "planar geometry cannot be mixed with longitude and latitude")
        .with_hint("ST_Point(x, y, 0) is planar; ST_Point(longitude, latitude) is not");
}

Vector to_vector(Point point, Space space) {
    if (space == Space::plane) return {point.x, point.y, 0};
    // A pole at any longitude, and longitudes 180 and -180, must each give exactly one vector.
    if (std::abs(point.y) == 90) return {0, 0, std::copysign(earth_radius, point.y)};
    const double longitude = (point.x == -180 ? 180 : point.x) * radians_per_degree;
    const double latitude = point.y * radians_per_degree;
    const double axis_distance = earth_radius * std::cos(latitude);
    return {axis_distance * std::cos(longitude), axis_distance * std::sin(longitude),
            earth_radius * std::sin(latitude)};
}

Point to_point(Vector vector, Space space) {
    if (space == Space::plane) return {vector.x, vector.y};
    const double longitude = std::atan2(vector.y, vector.x) / radians_per_degree;
    const double latitude =
        std::atan2(vector.z, std::hypot(vector.x, vector.y)) / radians_per_degree;
    return {std::clamp(longitude, -180.0, 180.0), std::clamp(latitude, -90.0, 90.0)};
}

double distance(Point a, Point b, Space space) {
    return distance(to_vector(a, space), to_vector(b, space), space);
}

Vector nearest_on_segment(Vector from, Vector a, Vector b, Space space) {
    const Vector along = b - a;
    if (from == a || squared_norm(along) == 0) return a;
    if (from == b) return b;
    if (space == Space::plane) {
        const double fraction = dot(from - a, along) / squared_norm(along);
        if (fraction <= 0) return a;
        return fraction >= 1 ? b : a + along * fraction;
    }
    // If `from` lies between the two ends, project it onto the plane of the great circle. Working
    // with differences keeps the precision that products of nearly equal vectors would lose.
    const Vector normal = cross(a, along);
    if (dot(from - a, cross(normal, a)) > 0 && dot(from - b, cross(normal, b)) < 0) {
        const Vector foot = from - normal * (dot(from - a, normal) / squared_norm(normal));
        if (const double length = norm(foot); length > 0) return foot * (earth_radius / length);
    }
    return squared_norm(from - a) <= squared_norm(from - b) ? a : b;
}

Vector interpolate(Vector a, Vector b, double fraction, Space space) {
    if (fraction <= 0) return a;
    if (fraction >= 1) return b;
    if (space == Space::plane) return a + (b - a) * fraction;
    return travel(a, heading(a, b, space) * (fraction * distance(a, b, space)), space);
}

Frame frame_at(Vector point, Space space) {
    if (space == Space::plane) return {};
    const double axis_distance = std::hypot(point.x, point.y);
    const Vector east = axis_distance == 0
                            ? Vector{0, 1, 0}
                            : Vector{-point.y / axis_distance, point.x / axis_distance, 0};
    return {east, cross(point * (1 / earth_radius), east)};
}

Vector travel(Vector from, Vector heading, Space space) {
    if (space == Space::plane) return from + heading;
    const double angle = norm(heading) / earth_radius;
    if (angle == 0) return from;
    return from * std::cos(angle) + heading * (std::sin(angle) / angle);
}

Vector heading(Vector from, Vector to, Space space) {
    Vector along = to - from;
    if (space == Space::sphere) along = along - from * (dot(along, from) / squared_norm(from));
    const double length = norm(along);
    return length == 0 ? Vector{} : along * (1 / length);
}

std::uint64_t hilbert_key(Point point, const Box& extent) {
    std::uint32_t x = grid_cell(point.x, extent.low.x, extent.high.x);
    std::uint32_t y = grid_cell(point.y, extent.low.y, extent.high.y);
    std::uint64_t key = 0;
    for (int bit = 31; bit >= 0; --bit) {
        const std::uint32_t right = (x >> bit) & 1U;
        const std::uint32_t upper = (y >> bit) & 1U;
        key = key * 4 + ((3 * right) ^ upper);
        // In the lower half the curve is transposed, and on the right also mirrored.
        const std::uint32_t lower = upper - 1;
        const std::uint32_t change = ((x ^ y) ^ (0 - right)) & lower;
        x ^= change;
        y ^= change;
    }
    return key;
}

}  // namespace vicinity
