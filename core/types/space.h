// Points, distances and directions in the two spaces that a geometry can lie in.
//
// A Point holds coordinates as the user writes them. Computation uses a Vector instead, which is
// the same point in three dimensions. On the sphere, vectors have no special cases at the poles or
// the antimeridian, and the straight chord between two of them grows with their great-circle
// distance. So one Euclidean index finds nearest neighbours in both spaces, and a chord is
// converted to a distance only when the distance itself is needed.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace vicinity {

/// In metres: the mean radius of the WGS 84 ellipsoid, (2a + b) / 3.
inline constexpr double earth_radius = 6'371'008.8;
inline constexpr double radians_per_degree = std::numbers::pi / 180;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// `sphere` is geographic: x is longitude and y is latitude, in degrees, and distances are
/// great-circle distances in metres. `plane` is Cartesian: distances are Euclidean, in the unit of
/// the coordinates. Files store these by number.
enum class Space : std::uint8_t { sphere, plane };

struct Point {
    static constexpr std::size_t stored_size = 16;

    double x = 0;
    double y = 0;

    bool operator==(const Point&) const = default;
};

/// A bounding box of coordinates, including its boundary. It starts empty.
struct Box {
    Point low{infinity, infinity};
    Point high{-infinity, -infinity};

    void add(Point point) {
        low = {std::min(low.x, point.x), std::min(low.y, point.y)};
        high = {std::max(high.x, point.x), std::max(high.y, point.y)};
    }
    bool empty() const { return low.x > high.x; }
    bool contains(Point p) const {
        return p.x >= low.x && p.x <= high.x && p.y >= low.y && p.y <= high.y;
    }
    bool intersects(const Box& other) const {
        return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
               other.low.y <= high.y;
    }
    Point centre() const { return {(low.x + high.x) / 2, (low.y + high.y) / 2}; }
};

/// A point or a direction in three dimensions. A point on the plane is (x, y, 0). A point on the
/// sphere is in metres from the Earth's centre, with z towards the north pole and x towards
/// longitude 0 on the equator, so its length is `earth_radius` and not 1.
struct Vector {
    static constexpr std::size_t stored_size = 24;

    double x = 0;
    double y = 0;
    double z = 0;

    bool operator==(const Vector&) const = default;
    friend Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
    friend Vector operator-(Vector a, Vector b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
    friend Vector operator*(Vector a, double f) { return {a.x * f, a.y * f, a.z * f}; }
};

inline double dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline Vector cross(Vector a, Vector b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double squared_norm(Vector a) {
    return dot(a, a);
}
inline double norm(Vector a) {
    return std::sqrt(dot(a, a));
}

/// The limit on the magnitude of a planar coordinate. Its square, 1e30, is still finite in single
/// precision, in which bounding boxes are stored.
inline constexpr double max_coordinate = 1e15;

/// The highest coordinates that a space has. The lowest are their negatives.
inline Point max_corner(Space space) {
    return space == Space::sphere ? Point{180, 90} : Point{max_coordinate, max_coordinate};
}

bool is_valid(Point point, Space space);

/// @throws Error `invalid_argument` unless the point is valid.
void require_valid(Point point, Space space);

/// @throws Error `invalid_argument` if the spaces differ.
void require_same_space(Space a, Space b);

Vector to_vector(Point point, Space space);
Point to_point(Vector vector, Space space);

/// The distance between two points whose chord has this length: 2R asin(chord / 2R) on the sphere.
[[gnu::always_inline]] inline double distance_of_chord(double chord, Space space) {
    if (space == Space::plane) return chord;
    const double sine = chord * (0.5 / earth_radius);
    if (sine > 0.01) return 2 * earth_radius * std::asin(std::min(1.0, sine));
    // Below 127 km, four terms of the arcsine's Taylor series are exact in double precision.
    const double square = sine * sine;
    return chord * (1 + square * (1.0 / 6 + square * (3.0 / 40 + square * (15.0 / 336))));
}

/// The reverse of that.
inline double chord_of_distance(double distance, Space space) {
    if (space == Space::plane) return distance;
    return 2 * earth_radius * std::sin(distance * (0.5 / earth_radius));
}

[[gnu::always_inline]] inline double distance(Vector a, Vector b, Space space) {
    const double chord = norm(a - b);
    if (space == Space::sphere && chord > 1.9 * earth_radius) {
        // Near the antipode the chord hardly changes with distance, which loses precision. So
        // measure from `a` to the antipode of `b`, and subtract that from half the circumference.
        return std::numbers::pi * earth_radius - distance_of_chord(norm(a + b), space);
    }
    return distance_of_chord(chord, space);
}

double distance(Point a, Point b, Space space);

/// The point of the segment from `a` to `b` (a great-circle arc on the sphere) that is nearest to
/// `from`. If that is an end, it is returned exactly, so callers may compare it with `==`.
Vector nearest_on_segment(Vector from, Vector a, Vector b, Space space);

/// The point that lies `fraction` of the way along the segment.
Vector interpolate(Vector a, Vector b, double fraction, Space space);

/// An orthonormal basis of the tangent plane at a point: east and north on the sphere.
struct Frame {
    Vector east{1, 0, 0};
    Vector north{0, 1, 0};
};
Frame frame_at(Vector point, Space space);

/// The point that is reached from `from` by going in the direction of the tangent vector `heading`,
/// as far as that vector is long. On the sphere it follows a great circle (the exponential map).
Vector travel(Vector from, Vector heading, Space space);

/// The unit tangent vector at `from` that points towards `to`; zero if there is none.
Vector heading(Vector from, Vector to, Space space);

/// The point's position along a Hilbert curve that fills `extent` with 2^32 cells a side. Points
/// whose keys are close are close in space.
std::uint64_t hilbert_key(Point point, const Box& extent);

}  // namespace vicinity
