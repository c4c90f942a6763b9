// The roads are sampled, each sample with the row that its road belongs to, and a row's area is the
// union of its samples' Voronoi cells. Samples that belong to no row bound the areas: those of the
// roads that lead to none, and a rim around all the roads.
#include "search/areas/catchments.h"

#include "core/operations/voronoi_regions.h"
#include "core/spatial/topology.h"
#include "index/network/trip.h"
#include "search/areas/flat_map.h"

namespace vicinity::search {
namespace {

/// Samples are two of the finest details apart, or as much farther as keeps them to this many. The
/// rim is on a lattice whose cells are this many samples wide. Both are free choices.
constexpr double most_samples = 1e6;
constexpr double samples_in_rim_cell = 8;

/// Where one row's road meets another's, each has a sample this share of the spacing away, so that
/// the border crosses the road just there.
constexpr double inset = 0.05;

class Sampler {
public:
    explicit Sampler(const index::RoadGeometry& roads)
        : roads_(roads), map_(roads.shape({0}).front(), roads.space()) {
        spacing_ = std::max(2 * finest_detail(roads), index::total_length(roads) / most_samples);
    }

    const FlatMap& map() const { return map_; }

    void add(EdgeId edge, double from, double to, std::uint32_t region) {
        const double length = roads_.length(edge) * (to - from);
        const auto sample = [&](double share) {
            samples.push_back(
                {map_.flatten(roads_.point_at({edge, from + share * (to - from)})), region});
        };
        const auto count = static_cast<std::size_t>(length / spacing_) + 1;
        for (std::size_t i = 0; i < count; ++i) {
            sample((static_cast<double>(i) + 0.5) / static_cast<double>(count));
        }
        const double near_end = inset * spacing_ / length;
        if (near_end < 0.5 && from > 0) sample(near_end);
        if (near_end < 0.5 && to < 1) sample(1 - near_end);
    }

    /// The rim is the lattice's cells that are just three from the nearest cell with a sample.
    void add_rim() {
        const double size = samples_in_rim_cell * spacing_;
        using Cell = std::pair<std::int64_t, std::int64_t>;
        std::vector<Cell> cells;
        for (const RegionSite& sample : samples) {
            const Cell cell(std::llround(sample.point.x / size),
                            std::llround(sample.point.y / size));
            if (cells.empty() || cells.back() != cell) cells.push_back(cell);
        }
        const auto distinct = [](std::vector<Cell> all) {
            std::ranges::sort(all);
            all.erase(std::unique(all.begin(), all.end()), all.end());
            return all;
        };
        const auto widened = [&distinct](std::vector<Cell> all) {
            for (const Cell& step : {Cell(1, 0), Cell(0, 1)}) {
                for (const auto& [x, y] : std::vector(all)) {
                    all.emplace_back(x + step.first, y + step.second);
                    all.emplace_back(x - step.first, y - step.second);
                }
                all = distinct(std::move(all));
            }
            return all;
        };
        const std::vector<Cell> near = widened(widened(distinct(std::move(cells))));
        for (const Cell& cell : widened(near)) {
            if (std::ranges::binary_search(near, cell)) continue;
            samples.push_back({{static_cast<double>(cell.first) * size,
                                static_cast<double>(cell.second) * size}});
        }
    }

    std::vector<RegionSite> samples;

private:
    const index::RoadGeometry& roads_;
    FlatMap map_;
    double spacing_ = 0;
};

}  // namespace

std::map<RowId, Geometry> catchments(const index::SnappedRows& rows,
                                     std::span<const index::Slot> slots,
                                     Cancellation& cancellation) {
    const index::RoadGeometry& roads = rows.network().geometry();
    const std::vector<OwnedRoad> owned = owned_roads(rows, slots, cancellation);
    if (owned.empty()) return {};
    // A tunnel says nothing of the ground above it, unless its row has no other road.
    const auto is_above_ground = [&roads](EdgeId edge) {
        return roads.edge(edge).snapping != Snapping::last_resort;
    };
    std::map<RowId, bool> has_ground;
    for (const OwnedRoad& road : owned) has_ground[road.row] |= is_above_ground(road.edge);
    std::vector<RowId> ids;
    std::ranges::copy(has_ground | std::views::keys, std::back_inserter(ids));

    Sampler sampler(roads);
    auto road = owned.begin();
    for (EdgeId edge; edge.value < roads.edge_count(); ++edge.value) {
        cancellation.poll();
        const bool is_a_border = is_above_ground(edge) && !roads.is_in_small_component(edge);
        double done = 0;
        const auto add_unowned = [&](double end) {
            if (is_a_border && done < end) sampler.add(edge, done, end, RegionSite::no_region);
        };
        for (; road != owned.end() && road->edge == edge; ++road) {
            add_unowned(road->from);
            done = road->to;
            if (!is_above_ground(edge) && has_ground[road->row]) continue;
            const auto region = std::ranges::lower_bound(ids, road->row) - ids.begin();
            sampler.add(edge, road->from, road->to, static_cast<std::uint32_t>(region));
        }
        add_unowned(1);
    }
    sampler.add_rim();

    std::map<RowId, Geometry> areas;
    for (std::size_t i = 0;
         Geometry & area : voronoi_regions(sampler.samples, ids.size(), cancellation)) {
        const RowId id = ids[i++];
        area.transform([&sampler](Point& point) { point = sampler.map().restore(point); });
        if (!area.empty())
            areas.emplace(id, sampler.map().finish(polygons_of(repaired(std::move(area)))));
    }
    return areas;
}

}  // namespace vicinity::search
