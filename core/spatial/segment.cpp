// A curved segment is the path v(t) that moves evenly in longitude and latitude, by dx and dy
// radians in all. Such a path strays from the even path between the same ends by at most an eighth
// of its greatest acceleration, which gives `bulge` and `deviation`. Each falls to a quarter when
// the segment is halved, so the searches here are branch and bound over halves.
//
// Invariant: a piece is dropped only if its lower bound shows that it has no nearer point. A search
// ends because it stops halving at a fixed span, or a fixed deviation.
#include "core/spatial/segment.h"

namespace vicinity {
namespace {

/// In degrees. Along so short a curve, the distance from any point has at most one local minimum.
constexpr double short_span = 0.5;

/// In degrees. The bound on the deviation treats the sphere as flat, and its margin of a tenth
/// covers that only up to this span.
constexpr double max_span_for_deviation = 20;

/// In metres. The distance between two segments, of which one is curved, may be too great by this
/// much or by one part in ten million. Two parallels would otherwise be halved almost for ever.
constexpr double pair_tolerance = 1e-4;

/// To the straight segment in three dimensions.
double distance_to_chord(Vector from, Vector start, Vector end) {
    return norm(from - nearest_on_segment(from, start, end, Space::plane));
}

void consider(Vector from, Vector point, double rounding, NearestPoint& nearest) {
    const double chord = norm(from - point);
    if (chord < nearest.chord) {
        nearest = chord <= rounding ? NearestPoint{0, from} : NearestPoint{chord, point};
    }
}

/// Where two arcs, or two planar segments, cross at a point that is an end of neither.
std::optional<Vector> crossing(Vector a, Vector b, Vector c, Vector d, Space space) {
    const auto normal = [space](Vector start, Vector end) {
        return cross(space == Space::plane ? Vector{0, 0, 1} : start, end - start);
    };
    const Vector left_of_first = normal(a, b);
    const Vector left_of_second = normal(c, d);
    const double side_of_a = dot(a - c, left_of_second);
    const double side_of_b = dot(b - c, left_of_second);
    const double side_of_c = dot(c - a, left_of_first);
    const double side_of_d = dot(d - a, left_of_first);
    // Two great circles meet twice. The third test fails if each arc holds another of those points.
    if (side_of_a * side_of_b >= 0 || side_of_c * side_of_d >= 0 || side_of_b * side_of_c <= 0) {
        return std::nullopt;
    }
    const Vector on_chord = a + (b - a) * (side_of_a / (side_of_a - side_of_b));
    const Vector point =
        space == Space::plane ? on_chord : on_chord * (earth_radius / norm(on_chord));
    // For two pieces of one line the sides are only rounding, and the point may lie off the second.
    const double miss = norm(point - nearest_on_segment(point, c, d, space));
    const double rounding = 8 * std::max(rounding_at(a, space) + rounding_at(b, space),
                                         rounding_at(c, space) + rounding_at(d, space));
    return miss <= rounding ? std::optional(point) : std::nullopt;
}

}  // namespace

Segment::Segment(Point from, Point to, Vector start, Vector end, Space space)
    : start_(start), end_(end), space_(space), from_(from), to_(to) {
    const bool follows_a_great_circle = from.x == to.x || (from.y == 0 && to.y == 0);
    const bool is_long = std::abs(to.x - from.x) + std::abs(to.y - from.y) > 90;
    is_curved_ = space == Space::sphere && (!follows_a_great_circle || is_long);
}

double Segment::bulge() const {
    if (space_ == Space::plane) return 0;
    if (!is_curved_) return squared_norm(end_ - start_) / (4 * earth_radius);
    const double span =
        (std::abs(to_.x - from_.x) + std::abs(to_.y - from_.y)) * radians_per_degree;
    return earth_radius * span * span / 8;
}

double Segment::deviation() const {
    if (!is_curved_) return 0;
    const double dx = std::abs(to_.x - from_.x) * radians_per_degree;
    const double dy = std::abs(to_.y - from_.y) * radians_per_degree;
    if (dx + dy > max_span_for_deviation * radians_per_degree) return infinity;
    // Within the surface, the acceleration is sin(y) (dx^2 cos(y) northward, -2 dx dy eastward).
    const double max_sine = std::max(std::abs(start_.z), std::abs(end_.z));
    const double max_cosine =
        start_.z * end_.z <= 0
            ? 1
            : std::max(norm({start_.x, start_.y}), norm({end_.x, end_.y})) / earth_radius;
    return 1.1 * max_sine * dx * (dx * max_cosine + 2 * dy) / 8;
}

std::pair<Segment, Segment> Segment::halves() const {
    const Point middle = Box{from_, to_}.centre();
    const Vector vector = to_vector(middle, space_);
    return {{from_, middle, start_, vector, space_}, {middle, to_, vector, end_, space_}};
}

void Segment::approach(Vector from, NearestPoint& nearest) const {
    if (!is_curved_) {
        const Vector foot = nearest_on_segment(from, start_, end_, space_);
        const bool is_exact = foot == start_ || foot == end_;
        return consider(from, foot,
                        is_exact ? 0 : rounding_at(start_, space_) + rounding_at(end_, space_),
                        nearest);
    }
    if (distance_to_chord(from, start_, end_) - bulge() > nearest.chord) return;
    if (std::max(std::abs(to_.x - from_.x), std::abs(to_.y - from_.y)) <= short_span) {
        return approach_short_curve(from, nearest);
    }
    auto [first, second] = halves();
    if (squared_norm(from - end_) < squared_norm(from - start_)) std::swap(first, second);
    first.approach(from, nearest);
    second.approach(from, nearest);
}

/// The distance is least at an end, or where its derivative along the curve changes sign. That is
/// nearly linear, so the method of false position finds the place in two or three steps.
void Segment::approach_short_curve(Vector from, NearestPoint& nearest) const {
    const double rounding = rounding_at(from, space_);
    consider(from, start_, rounding, nearest);
    consider(from, end_, rounding, nearest);
    const double dx = (to_.x - from_.x) * radians_per_degree;
    const double dy = (to_.y - from_.y) * radians_per_degree;
    Vector point;
    const auto slope_at = [&](double t) {
        const double x = from_.x * radians_per_degree + t * dx;
        const double y = from_.y * radians_per_degree + t * dy;
        const Vector outward{std::cos(x), std::sin(x), 0};
        const Vector east{-outward.y, outward.x, 0};
        const Vector north = outward * -std::sin(y) + Vector{0, 0, std::cos(y)};
        point = (outward * std::cos(y) + Vector{0, 0, std::sin(y)}) * earth_radius;
        return dot(point - from, east * (dx * std::cos(y)) + north * dy);
    };
    // At an end, its vector gives the same without trigonometry, except at a pole.
    const auto slope_at_end = [&](Vector end, double t) {
        const double across = norm({end.x, end.y});
        if (across < 1) return slope_at(t);
        const Vector north{-end.z * end.x / across, -end.z * end.y / across, across};
        return dot(end - from, Vector{-end.y, end.x, 0} * dx + north * dy) / earth_radius;
    };
    std::array<double, 2> ends{0, 1};
    std::array<double, 2> slopes{slope_at_end(start_, 0), 0};
    if (slopes[0] >= 0) return;
    slopes[1] = slope_at_end(end_, 1);
    if (slopes[1] <= 0) return;
    const double length = norm(end_ - start_);
    // The limit is for a point near the centre of the curve's bend, from which all is equally far.
    for (int step = 0; step < 40; ++step) {
        const double t = std::lerp(ends[0], ends[1], slopes[0] / (slopes[0] - slopes[1]));
        const double slope = slope_at(t);
        if (std::abs(slope) * earth_radius <= 0.1 * rounding * length) break;
        ends[slope < 0 ? 0 : 1] = t;
        slopes[slope < 0 ? 0 : 1] = slope;
    }
    consider(from, point, rounding, nearest);
}

/// Two arcs that do not cross are nearest at an end of one of them. A curve is halved until it is
/// as good as an arc.
class Segment::PairSearch {
public:
    PairSearch(double precision, const double& radius, const Visit& visit)
        : precision_(precision), radius_(radius), visit_(visit) {}

    void run(const Segment& first, const Segment& second) const {
        for (const Vector end : {first.start_, first.end_}) project(end, second, false);
        for (const Vector end : {second.start_, second.end_}) project(end, first, true);
        if (!first.is_a_point() && !second.is_a_point()) refine(first, second);
    }

private:
    void project(Vector from, const Segment& onto, bool is_onto_first) const {
        NearestPoint nearest{std::nextafter(radius_, infinity)};
        onto.approach(from, nearest);
        if (nearest.chord > radius_ || nearest.chord == infinity) return;
        is_onto_first ? visit_(nearest.point, from) : visit_(from, nearest.point);
    }

    void refine(const Segment& first, const Segment& second) const {
        if (radius_ == 0) return;
        const double deviation = first.deviation() + second.deviation();
        const auto meeting =
            crossing(first.start_, first.end_, second.start_, second.end_, first.space_);
        if (deviation <= precision_) {
            if (meeting) visit_(*meeting, *meeting);
            return;
        }
        const double tolerance = std::max(1e-7 * radius_, std::min(pair_tolerance, radius_ / 2));
        if (!meeting && between_arcs(first, second) - deviation >= radius_ - tolerance) return;
        const bool halves_first = first.deviation() >= second.deviation();
        const auto [one, other] = (halves_first ? first : second).halves();
        project(one.end_, halves_first ? second : first, !halves_first);
        for (const Segment& half : {one, other}) {
            halves_first ? refine(half, second) : refine(first, half);
        }
    }

    /// The chord between the arcs through their ends, which must not cross.
    static double between_arcs(const Segment& a, const Segment& b) {
        const auto to_arc = [](Vector from, const Segment& arc) {
            return norm(from - nearest_on_segment(from, arc.start_, arc.end_, arc.space_));
        };
        return std::min(
            {to_arc(a.start_, b), to_arc(a.end_, b), to_arc(b.start_, a), to_arc(b.end_, a)});
    }

    double precision_;
    const double& radius_;
    const Visit& visit_;
};

void Segment::approach(const Segment& other, double precision, const double& radius,
                       const Visit& visit) const {
    // Most pairs are far apart, which a ball around either shows.
    const auto is_clear_of = [&radius](const Segment& ball, const Segment& line) {
        const Vector centre = (ball.start_ + ball.end_) * 0.5;
        const double reach = norm(ball.end_ - centre) + ball.bulge() + line.bulge();
        const double rounding =
            4 * (rounding_at(line.start_, line.space_) + rounding_at(line.end_, line.space_));
        return distance_to_chord(centre, line.start_, line.end_) >
               (radius + reach) * (1 + 1e-9) + rounding;
    };
    if (is_clear_of(*this, other) || is_clear_of(other, *this)) return;
    PairSearch(precision, radius, visit).run(*this, other);
}

}  // namespace vicinity
