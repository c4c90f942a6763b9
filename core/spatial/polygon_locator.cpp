#include "core/spatial/polygon_locator.h"

#include <array>
#include <numeric>

namespace vicinity {
namespace {

/// The sign of a sum, without rounding. This is Grow-Expansion, from Shewchuk's "Adaptive Precision
/// Floating-Point Arithmetic and Fast Robust Geometric Predicates" (1997). Invariant: the terms
/// before `next` add up to what they did at first, their bits do not overlap, and those that are
/// not 0 increase in magnitude. So the last that is not 0 has the sign of the sum.
int sign_of_sum(std::array<double, 12> terms) {
    for (std::size_t next = 1; next < terms.size(); ++next) {
        for (std::size_t i = 0; i < next; ++i) {
            const double sum = terms[next] + terms[i];
            const double taken = sum - terms[next];
            terms[i] = (terms[next] - (sum - taken)) + (terms[i] - taken);
            terms[next] = sum;
        }
    }
    // Not a forward loop that keeps the last sign, which g++ 12 vectorises wrongly.
    const auto last =
        std::find_if(terms.rbegin(), terms.rend(), [](double term) { return term != 0; });
    if (last == terms.rend()) return 0;
    return *last > 0 ? 1 : -1;
}

int exact_orientation(Point a, Point b, Point c) {
    const std::array<Point, 6> factors{
        {{a.x, b.y}, {-a.y, b.x}, {b.x, c.y}, {-b.y, c.x}, {c.x, a.y}, {-c.y, a.x}}};
    std::array<double, 12> terms{};
    for (std::size_t i = 0; i < factors.size(); ++i) {
        const auto [first, second] = factors[i];
        terms[2 * i] = first * second;
        terms[2 * i + 1] = std::fma(first, second, -terms[2 * i]);  // What the product rounded off.
    }
    return sign_of_sum(terms);
}

}  // namespace

int orientation(Point from, Point to, Point point) {
    const double left = (from.x - point.x) * (to.y - point.y);
    const double right = (from.y - point.y) * (to.x - point.x);
    // Shewchuk bounds the relative error by 3 * 2^-53 and a term of the second order.
    if (std::abs(left - right) > 0x1p-51 * (std::abs(left) + std::abs(right))) {
        return left > right ? 1 : -1;
    }
    return exact_orientation(from, to, point);
}

PolygonLocator::Axis::Axis(double low, double high, std::size_t count)
    : low_(low), scale_(static_cast<double>(count) / (high - low)), last_(count - 1) {
    if (!std::isfinite(scale_)) scale_ = 0;
}

PolygonLocator::PolygonLocator(const Geometry& polygons) : bounds_(polygons.bounds()) {
    std::vector<Edge> edges;
    polygons.for_each_path([&edges](const std::vector<Point>& ring) {
        for (std::size_t i = 1; i < ring.size(); ++i) {
            edges.push_back(ring[i - 1].y <= ring[i].y ? Edge{ring[i - 1], ring[i]}
                                                       : Edge{ring[i], ring[i - 1]});
        }
    });
    if (edges.empty()) return;
    build_bands(edges);
    build_grid(edges);
}

void PolygonLocator::build_bands(const std::vector<Edge>& edges) {
    // A horizontal line meets `crossings` edges on average. With this many bands, the lists hold
    // about three entries for each edge, and a band has about half as many edges again as a line.
    double rise = 0;
    for (const Edge& edge : edges) rise += edge.high.y - edge.low.y;
    const double crossings = rise > 0 ? rise / (bounds_.high.y - bounds_.low.y) : 1;
    const auto count = static_cast<std::size_t>(2 * static_cast<double>(edges.size()) / crossings);
    bands_ = Axis(bounds_.low.y, bounds_.high.y, std::max<std::size_t>(count, 1));

    // A counting sort. Each band's entry moves from its end to its start as the band is filled.
    band_starts_.assign(bands_.size() + 1, 0);
    const auto for_each_entry = [&](const auto& visit) {
        for (const Edge& edge : edges) {
            const std::size_t last = bands_.index(edge.high.y);
            for (std::size_t band = bands_.index(edge.low.y); band <= last; ++band) {
                visit(band, edge);
            }
        }
    };
    for_each_entry([this](std::size_t band, const Edge&) { ++band_starts_[band]; });
    std::partial_sum(band_starts_.begin(), band_starts_.end(), band_starts_.begin());
    band_edges_.resize(band_starts_.back());
    for_each_entry(
        [this](std::size_t band, const Edge& edge) { band_edges_[--band_starts_[band]] = edge; });
}

void PolygonLocator::build_grid(const std::vector<Edge>& edges) {
    // A free choice: four cells for each edge, up to 256 KiB of them.
    const auto side = std::min<std::size_t>(
        512, static_cast<std::size_t>(2 * std::sqrt(static_cast<double>(edges.size()))));
    columns_ = Axis(bounds_.low.x, bounds_.high.x, side);
    rows_ = Axis(bounds_.low.y, bounds_.high.y, side);

    // Each box adds 1 or -1 at its four corners. The sum of the entries to the south-west of a cell
    // is then the number of boxes that meet it, however large they are.
    const std::size_t width = side + 1;
    std::vector<std::int32_t> corners(width * width);
    for (const Edge& edge : edges) {
        const std::size_t west = columns_.index(std::min(edge.low.x, edge.high.x));
        const std::size_t east = columns_.index(std::max(edge.low.x, edge.high.x)) + 1;
        const std::size_t south = rows_.index(edge.low.y) * width;
        const std::size_t north = (rows_.index(edge.high.y) + 1) * width;
        ++corners[south + west];
        --corners[south + east];
        --corners[north + west];
        ++corners[north + east];
    }
    cells_.resize(side * side);
    for (std::size_t row = 0; row < side; ++row) {
        std::int32_t boxes = 0;
        for (std::size_t column = 0; column < side; ++column) {
            const std::size_t corner = row * width + column;
            corners[corner + width] += corners[corner];
            boxes += corners[corner];
            cells_[row * side + column] = boxes > 0 ? Cell::near_an_edge : Cell::unvisited;
        }
    }
}

PointLocation PolygonLocator::locate(Point point) {
    if (!bounds_.contains(point)) return PointLocation::exterior;
    Cell& cell = cells_[rows_.index(point.y) * columns_.size() + columns_.index(point.x)];
    if (cell == Cell::near_an_edge) return cast_ray(point);
    if (cell == Cell::unvisited) {
        cell = cast_ray(point) == PointLocation::interior ? Cell::inside : Cell::outside;
    }
    return cell == Cell::inside ? PointLocation::interior : PointLocation::exterior;
}

PointLocation PolygonLocator::cast_ray(Point point) const {
    const std::size_t band = bands_.index(point.y);
    bool is_inside = false;
    for (std::size_t i = band_starts_[band]; i < band_starts_[band + 1]; ++i) {
        const auto& [low, high] = band_edges_[i];
        // An edge includes its lower end and not its upper one. So a ray through a vertex counts
        // once where the ring crosses it, and twice or never where the ring turns back.
        const bool spans = (low.y <= point.y) != (high.y <= point.y);
        const double west = std::min(low.x, high.x);
        const double east = std::max(low.x, high.x);
        if (point.x < west || point.x > east) {
            is_inside ^= spans && point.x < west;
        } else if (low.y <= point.y && point.y <= high.y) {
            const int side = orientation(low, high, point);
            if (side == 0) return PointLocation::boundary;
            is_inside ^= spans && side > 0;
        }
    }
    return is_inside ? PointLocation::interior : PointLocation::exterior;
}

}  // namespace vicinity
