#include "tests/support/flat_town.h"

#include <fmt/format.h>

namespace vicinity::tests {
namespace {

constexpr double block = 77;
constexpr double grain = 7;  // Of whole numbers. Its multiples miss the rule's 30 exactly.
constexpr double max_snap = 60;
constexpr double touching = 1e-6;
constexpr double x_of_180 = 150.5;

double length_of(Point a, Point b) {
    return std::hypot(a.x - b.x, a.y - b.y);
}

Point between(Point a, Point b, double along) {
    return {a.x + (b.x - a.x) * along, a.y + (b.y - a.y) * along};
}

double foot_of(Point from, Point a, Point b) {
    const double square = (b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y);
    if (square == 0) return 0;
    return std::clamp(((from.x - a.x) * (b.x - a.x) + (from.y - a.y) * (b.y - a.y)) / square, 0.0,
                      1.0);
}

/// Where on the segment from `a` to `b` it may be nearest to the shape.
std::vector<double> candidates(Point a, Point b, const FlatShape& shape) {
    std::vector<double> found{0, 1};
    for (const Point point : shape.points) found.push_back(foot_of(point, a, b));
    for (const auto& [c, d] : shape.segments()) {
        found.insert(found.end(), {foot_of(c, a, b), foot_of(d, a, b)});
        const double across = (b.x - a.x) * (d.y - c.y) - (b.y - a.y) * (d.x - c.x);
        if (across == 0) continue;
        const double along = ((c.x - a.x) * (d.y - c.y) - (c.y - a.y) * (d.x - c.x)) / across;
        if (along > 0 && along < 1) found.push_back(along);
    }
    return found;
}

/// By the angle that it turns through.
bool winds_round(const FlatShape::Path& ring, Point point) {
    double angle = 0;
    for (std::size_t i = 1; i < ring.size(); ++i) {
        const Point a{ring[i - 1].x - point.x, ring[i - 1].y - point.y};
        const Point b{ring[i].x - point.x, ring[i].y - point.y};
        angle += std::atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y);
    }
    return std::abs(angle) > std::numbers::pi;
}

}  // namespace

std::vector<std::pair<Point, Point>> FlatShape::segments() const {
    std::vector<Path> paths = lines;
    for (const auto& rings : polygons) paths.insert(paths.end(), rings.begin(), rings.end());
    std::vector<std::pair<Point, Point>> all;
    for (const Path& path : paths) {
        for (std::size_t i = 1; i < path.size(); ++i) all.emplace_back(path[i - 1], path[i]);
    }
    return all;
}

double FlatShape::distance_to_outline(Point from) const {
    for (const auto& rings : polygons) {
        const auto holds = [from](const Path& ring) { return winds_round(ring, from); };
        if (holds(rings.front()) && std::none_of(rings.begin() + 1, rings.end(), holds)) return 0;
    }
    double least = infinity;
    for (const auto& [a, b] : segments()) {
        least = std::min(least, length_of(from, between(a, b, foot_of(from, a, b))));
    }
    return least;
}

double FlatShape::distance(Point from) const {
    double least = distance_to_outline(from);
    for (const Point point : points) least = std::min(least, length_of(from, point));
    return least;
}

double FlatShape::distance(const FlatShape& other) const {
    double least = infinity;
    for (const auto& [one, two] : {std::pair(this, &other), {&other, this}}) {
        for (const Point point : one->points) least = std::min(least, two->distance(point));
        for (const auto& [a, b] : one->segments()) {
            for (const double along : candidates(a, b, *two)) {
                least = std::min(least, two->distance(between(a, b, along)));
            }
        }
    }
    return least;
}

FlatTown::FlatTown(Dice& dice)
    : is_on_sphere_(dice.one_in(2)), is_whole_(dice.one_in(2)), gap_cost_(dice.between(0, 1)) {
    const int side = dice.between(2, 5);
    extent_ = (side - 1) * block;
    for (int row = 0; row < side; ++row) {
        for (int column = 0; column < side; ++column) {
            const Point regular{column * block, row * block};
            corners_.push_back(is_whole_ ? regular : random_point(dice, regular, 10));
        }
    }
    for (int corner = 0; corner < side * side; ++corner) {
        if (corner % side + 1 < side && (corner == 0 || !dice.one_in(5))) {
            add_street(dice, corner, corner + 1);
        }
        if (corner + side < side * side && !dice.one_in(5)) add_street(dice, corner, corner + side);
    }
    loaded_ = pieces_;
    find_costs();
}

void FlatTown::add_street(Dice& dice, int from, int to) {
    Piece piece{street_count_++, from, to, 1.0 * dice.between(1, 2), 1.0 * dice.between(1, 2)};
    if (dice.one_in(4)) (dice.one_in(2) ? piece.forward : piece.backward) = -1;
    if (dice.one_in(3)) {
        corners_.push_back(random_point(dice, between(corners_[from], corners_[to], 0.5), 12));
        piece.to = static_cast<int>(corners_.size()) - 1;
        pieces_.push_back(piece);
        piece.from = std::exchange(piece.to, to);
    }
    pieces_.push_back(piece);
}

Point FlatTown::random_point(Dice& dice, Point near, double reach) const {
    const Point point{near.x + dice.real(-reach, reach), near.y + dice.real(-reach, reach)};
    if (!is_whole_) return point;
    return {std::round(point.x / grain) * grain, std::round(point.y / grain) * grain};
}

/// A rectangle or a star, which holds everything within half the radius of its centre.
FlatShape::Path FlatTown::random_ring(Dice& dice, Point centre, double radius) const {
    FlatShape::Path ring;
    if (is_whole_) {
        const double width = std::ceil(dice.real(0.6, 1) * radius / grain) * grain;
        const double height = std::ceil(dice.real(0.6, 1) * radius / grain) * grain;
        for (const auto& [x, y] : {std::pair(-1, -1), {1, -1}, {1, 1}, {-1, 1}}) {
            ring.push_back({centre.x + x * width, centre.y + y * height});
        }
    }
    const int corners = is_whole_ ? 0 : dice.one_in(3) ? 50 : dice.between(6, 20);
    for (int i = 0; i < corners; ++i) {
        const double angle = 2 * std::numbers::pi * i / corners;
        const double reach = radius * dice.real(0.6, 1);
        ring.push_back({centre.x + reach * std::cos(angle), centre.y + reach * std::sin(angle)});
    }
    ring.push_back(ring.front());
    if (dice.one_in(2)) std::ranges::reverse(ring);
    return ring;
}

FlatShape FlatTown::random_shape(Dice& dice) const {
    FlatShape shape;
    const Point centre = random_point(dice, {extent_ / 2, extent_ / 2}, extent_ / 2 + 90);
    const double radius = dice.one_in(6) ? dice.real(60, 200) : dice.real(4, 50);
    const int kind = dice.between(0, 5);
    // A polygon cannot lie across longitude 180.
    if (kind >= 3 && (!is_on_sphere_ || std::abs(centre.x - x_of_180) > radius + grain)) {
        shape.polygons.push_back({random_ring(dice, centre, radius)});
        if (radius > 30 && dice.one_in(2)) {
            shape.polygons.back().push_back(random_ring(dice, centre, radius / 3));
        }
    } else if (kind >= 1) {
        shape.lines.emplace_back(dice.one_in(12) ? 50 : dice.between(2, 4));
        for (Point& point : shape.lines.back()) point = random_point(dice, centre, radius);
    }
    for (int i = kind == 0 || dice.one_in(4) ? dice.between(1, 2) : 0; i > 0; --i) {
        shape.points.push_back(random_point(dice, centre, radius));
    }
    return shape;
}

Point FlatTown::random_origin(Dice& dice) const {
    for (;;) {
        const Point point = random_point(dice, {extent_ / 2, extent_ / 2}, extent_ / 2 + 20);
        const auto found = snap({.points = {point}}, std::nullopt);
        if (found && !found->empty()) return point;
    }
}

std::string FlatTown::text_of(const FlatShape::Path& path) const {
    constexpr double degree = earth_radius * radians_per_degree;
    std::vector<std::string> texts;
    for (Point point : path) {
        if (is_on_sphere_) {
            point = {std::remainder(180 + (point.x - x_of_180) / degree, 360), point.y / degree};
        }
        texts.push_back(fmt::format("{} {}", point.x, point.y));
    }
    return "(" + join(texts, ", ") + ")";
}

std::string FlatTown::sql_of(const FlatShape& shape) const {
    std::vector<std::string> parts;
    for (const auto& rings : shape.polygons) {
        std::vector<std::string> texts(rings.size());
        std::ranges::transform(rings, texts.begin(), [this](auto& ring) { return text_of(ring); });
        parts.push_back("POLYGON(" + join(texts, ", ") + ")");
    }
    for (const auto& line : shape.lines) parts.push_back("LINESTRING" + text_of(line));
    for (const Point point : shape.points) parts.push_back("POINT" + text_of({point}));
    return fmt::format(
        "ST_GeomFromText('{}', {})",
        parts.size() == 1 ? parts.front() : "GEOMETRYCOLLECTION(" + join(parts, ", ") + ")",
        is_on_sphere_ ? 4326 : 0);
}

std::string FlatTown::sql() const {
    std::vector<std::string> rows;
    for (int street = 0; street < street_count_; ++street) {
        const auto own = std::ranges::equal_range(loaded_, street, {}, &Piece::street);
        FlatShape::Path path{corners_[own.front().from]};
        for (const Piece& piece : own) path.push_back(corners_[piece.to]);
        rows.push_back(fmt::format("({}, {}, {}, {})", street, sql_of({.lines = {path}}),
                                   own.front().forward, own.front().backward));
    }
    return fmt::format(
        "CREATE NETWORK roads WITH (max_snap = {}{}) AS SELECT column1 AS id, column2 AS geom, "
        "column3 * ST_Length(column2) AS cost, column4 * ST_Length(column2) AS reverse_cost FROM "
        "(VALUES {});",
        max_snap, gap_cost_ > 0 ? ", snap_speed = 3.6, unit = 's'" : "", join(rows, ", "));
}

std::string FlatTown::change_costs(Dice& dice) {
    const int street = dice.between(0, street_count_ - 1);
    const double factor = dice.one_in(2) ? -1 : dice.between(1, 4);
    std::string values;
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
        if (pieces_[i].street != street) continue;
        pieces_[i].forward = loaded_[i].forward < 0 ? -1 : factor;
        pieces_[i].backward = loaded_[i].backward < 0 ? -1 : factor;
        const auto text = [](double cost) {
            return cost < 0 ? "NULL" : fmt::format("{} * length", cost);
        };
        values = fmt::format("cost = {}, reverse_cost = {}", text(pieces_[i].forward),
                             text(pieces_[i].backward));
    }
    find_costs();
    return fmt::format("UPDATE NETWORK roads SET {} WHERE edge = {};", values, street);
}

/// The Floyd-Warshall algorithm.
void FlatTown::find_costs() {
    const std::size_t count = corners_.size();
    costs_.assign(count, std::vector(count, infinity));
    for (std::size_t i = 0; i < count; ++i) costs_[i][i] = 0;
    for (const Piece& piece : pieces_) {
        costs_[piece.from][piece.to] = cost_along(piece, 0, 1);
        costs_[piece.to][piece.from] = cost_along(piece, 1, 0);
    }
    for (std::size_t via = 0; via < count; ++via) {
        for (std::vector<double>& from : costs_) {
            for (std::size_t to = 0; to < count; ++to) {
                from[to] = std::min(from[to], from[via] + costs_[via][to]);
            }
        }
    }
}

double FlatTown::cost_along(const Piece& piece, double from, double to) const {
    const double length = std::abs(to - from) * length_of(corners_[piece.from], corners_[piece.to]);
    const double rate = to > from ? piece.forward : piece.backward;
    return length < touching ? 0 : rate < 0 ? infinity : rate * length;
}

double FlatTown::cost_between(const Position& from, const Position& to) const {
    const Piece& first = pieces_[from.piece];
    const Piece& last = pieces_[to.piece];
    double least = from.piece == to.piece ? cost_along(first, from.along, to.along) : infinity;
    for (const auto& [exit, start] : {std::pair(0.0, first.from), {1.0, first.to}}) {
        for (const auto& [entry, end] : {std::pair(0.0, last.from), {1.0, last.to}}) {
            least = std::min(least, cost_along(first, from.along, exit) + costs_[start][end] +
                                        cost_along(last, entry, to.along));
        }
    }
    return least + gap_cost_ * (from.gap + to.gap);
}

Point FlatTown::point_at(const Position& position) const {
    const Piece& piece = pieces_[position.piece];
    return between(corners_[piece.from], corners_[piece.to], position.along);
}

/// Every position of the street that is nearest to the shape and could be the cheapest of those.
std::vector<FlatTown::Position> FlatTown::nearest_on(int street, const FlatShape& shape,
                                                     const std::optional<Position>& origin) const {
    std::vector<Position> found;
    for (int i = 0; i < std::ssize(pieces_); ++i) {
        if (pieces_[i].street != street) continue;
        auto places = candidates(corners_[pieces_[i].from], corners_[pieces_[i].to], shape);
        if (origin && origin->piece == i) places.push_back(origin->along);
        for (const double along : places) {
            found.push_back({i, along, shape.distance(point_at({i, along, 0}))});
        }
    }
    const double least = std::ranges::min(found, {}, &Position::gap).gap;
    const double as_near = origin ? origin->as_near : touching;
    std::erase_if(found, [&](const Position& one) { return one.gap > least + as_near; });
    return found;
}

/// The nearest positions; none if they are too far, and nothing if a point has a choice.
std::optional<std::vector<FlatTown::Position>> FlatTown::snap(
    const FlatShape& shape, const std::optional<Position>& origin) const {
    std::vector<Position> all;
    for (int street = 0; street < street_count_; ++street) {
        std::ranges::copy(nearest_on(street, shape, origin), std::back_inserter(all));
    }
    const Position best = std::ranges::min(all, {}, &Position::gap);
    if (best.gap > max_snap) return std::vector<Position>();
    std::erase_if(all, [&](const Position& one) { return one.gap > best.gap + 0.002; });
    for (const Position& one : all) {
        if (!shape.points.empty() && length_of(point_at(one), point_at(best)) > touching) {
            return std::nullopt;
        }
    }
    return all;
}

std::optional<std::vector<FlatTown::Position>> FlatTown::ways_in(const FlatShape& shape,
                                                                 const Position& origin) const {
    std::vector<Position> ways;
    for (const Point entrance : shape.points) {
        const auto found = snap({.points = {entrance}}, std::nullopt);
        if (!found) return std::nullopt;
        ways.insert(ways.end(), found->begin(), found->end());
    }
    const FlatShape outline{shape.polygons, shape.lines};
    if (outline.segments().empty()) return ways;
    for (int street = 0; street < street_count_; ++street) {
        for (const Position& position : nearest_on(street, outline, origin)) {
            if (position.gap <= (shape.points.empty() ? 30 : touching)) ways.push_back(position);
        }
    }
    return ways.empty() ? snap(outline, origin) : ways;
}

std::optional<FlatTown::Range> FlatTown::cost(Point origin, const FlatShape& shape,
                                              bool is_reversed) const {
    if (shape.distance(origin) <= touching) return Range{0, 0};
    Position start = snap({.points = {origin}}, std::nullopt).value().front();
    start.as_near = touching;
    const auto strict = cost_from(start, shape, is_reversed);
    if (is_on_sphere_) start.as_near = 1e-3;
    const auto lenient = cost_from(start, shape, is_reversed);
    return strict && lenient ? std::optional(Range{*lenient, *strict}) : std::nullopt;
}

std::optional<double> FlatTown::cost_from(const Position& start, const FlatShape& shape,
                                          bool is_reversed) const {
    const auto ways = ways_in(shape, start);
    if (!ways) return std::nullopt;
    double least = infinity;
    for (const Position& way : *ways) {
        least = std::min(least, is_reversed ? cost_between(way, start) : cost_between(start, way));
    }
    return least;
}

}  // namespace vicinity::tests
