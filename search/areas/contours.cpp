// Marching squares. A crossing is a point that is inside, together with a direction in which its
// neighbour is outside. A ring goes from crossing to crossing with the inside on its left, and
// joins points that touch diagonally. Each crossing has one successor and one predecessor, so the
// rings close and never meet.
//
// The rows are scanned in order, so a ring is first met in its lowest row. If that is on entering
// the area it is an outer ring. If it is on leaving, it is a hole in the polygon that was entered
// last.
#include "search/areas/contours.h"

#include <unordered_map>

namespace vicinity::search {
namespace {

/// Counterclockwise from east.
constexpr int east = 0;
constexpr int west = 2;
constexpr std::array<Point, 4> headings = {{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

class ContourTracer {
public:
    ContourTracer(std::span<const std::uint8_t> levels, std::size_t width,
                  std::uint8_t lowest_inside)
        : levels_(levels), width_(width), lowest_inside_(lowest_inside) {}

    Geometry run(Cancellation& cancellation) && {
        std::size_t polygon = 0;
        for (std::size_t index = 1; index < levels_.size(); ++index) {
            const bool enters = is_inside(index);
            if (enters == is_inside(index - 1)) continue;
            cancellation.poll();
            const Crossing crossing = enters ? Crossing{index, west} : Crossing{index - 1, east};
            if (const auto known = polygons_.find(crossing.key()); known != polygons_.end()) {
                polygon = known->second;
                continue;
            }
            if (enters) {
                polygon = area_.parts.size();
                area_.parts.push_back({GeometryType::polygon, Space::plane});
            }
            area_.parts[polygon].parts.push_back(
                make_line(ring_from(crossing, polygon), Space::plane));
        }
        return std::move(area_);
    }

private:
    struct Crossing {
        std::size_t key() const { return 4 * index + direction; }

        std::size_t index;
        int direction;
    };

    bool is_inside(std::size_t index) const { return levels_[index] >= lowest_inside_; }

    std::size_t neighbor(std::size_t index, int direction) const {
        const std::size_t step = direction % 2 == 0 ? 1 : width_;
        return direction < west ? index + step : index - step;
    }

    Crossing successor(Crossing crossing) const {
        const int ahead = (crossing.direction + 1) % 4;
        const std::size_t straight_on = neighbor(crossing.index, ahead);
        const std::size_t diagonal = neighbor(straight_on, crossing.direction);
        if (is_inside(diagonal)) return {diagonal, (crossing.direction + 3) % 4};
        if (is_inside(straight_on)) return {straight_on, crossing.direction};
        return {crossing.index, ahead};
    }

    /// It moves outward as either level rises.
    Point vertex_at(Crossing crossing) const {
        const double inner = levels_[crossing.index];
        const double outer = levels_[neighbor(crossing.index, crossing.direction)];
        const double share = (inner - (lowest_inside_ - 0.5)) / (inner - outer);
        const double offset = std::clamp(std::round(8 * share), 1.0, 7.0) / 8;
        const std::size_t row = crossing.index / width_;
        const Point heading = headings[crossing.direction];
        return {static_cast<double>(crossing.index % width_) + offset * heading.x,
                static_cast<double>(row) + offset * heading.y};
    }

    std::vector<Point> ring_from(Crossing start, std::size_t polygon) {
        std::vector<Point> ring;
        Crossing crossing = start;
        do {
            ring.push_back(vertex_at(crossing));
            if (crossing.direction % 2 == 0) polygons_.emplace(crossing.key(), polygon);
            crossing = successor(crossing);
        } while (crossing.key() != start.key());
        ring.push_back(ring.front());
        return ring;
    }

    std::span<const std::uint8_t> levels_;
    std::size_t width_;
    std::uint8_t lowest_inside_;
    std::unordered_map<std::size_t, std::size_t> polygons_;  // By crossing, for those in a row.
    Geometry area_{GeometryType::multi_polygon, Space::plane};
};

}  // namespace

Geometry trace_contours(std::span<const std::uint8_t> levels, std::size_t width,
                        std::uint8_t lowest_inside, Cancellation& cancellation) {
    return ContourTracer(levels, width, lowest_inside).run(cancellation);
}

}  // namespace vicinity::search
