#include "index/snapped/snap_index.h"

#include "index/common/validate.h"

namespace vicinity::index {
namespace {

/// The memory for one table's target indexes on one network. An index grows with the network, so
/// this does too. Both are free choices.
constexpr std::size_t min_target_bytes = std::size_t{512} << 20;
constexpr std::size_t target_bytes_per_vertex = 400;

/// For its cell indexes: enough for all of them, if a row has eight keywords.
constexpr std::size_t cell_bytes_per_row = 64;

}  // namespace

std::vector<VertexId> vertices_beside(const RoadNetwork& network, EdgePosition position) {
    std::vector<VertexId> vertices;
    network.for_each_vertex_beside(position, [&](VertexId vertex) { vertices.push_back(vertex); });
    std::ranges::sort(vertices);
    vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
    return vertices;
}

SnappedPoint SnappedPoint::of(Point point, const RoadGeometry& roads) {
    const auto snap = roads.snap(point);
    return snap ? SnappedPoint{snap->position.fraction, snap->snap_distance, snap->position.edge}
                : SnappedPoint{};
}

storage::Arrays SnapIndex::build(const TableIndex& table, const RoadNetwork& network,
                                 Parallel parallel) {
    const RoadGeometry& roads = network.geometry();
    std::vector<SnappedPoint> points(table.size());
    std::vector<std::vector<WayIn>> ways(table.has_shapes() ? table.size() : 0);
    const auto snap = [&](std::size_t row, Cancellation& own) {
        const auto slot = static_cast<Slot>(row);
        points[slot] = SnappedPoint::of(table.point(slot), roads);
        if (const auto shape = table.shape(slot)) {
            ways[slot] = find_ways_in(*shape, slot, roads, own);
        }
    };
    // One shape may take as long as thousands of points.
    parallel.for_each_of_many(table.size(), snap, table.has_shapes() ? 16 : 4096);
    const auto is_a_point = [&ways](Slot slot) { return ways.empty() || ways[slot].empty(); };
    Lists<WayIn> ways_in;
    for (const std::vector<WayIn>& own : ways) {
        std::ranges::copy(own, std::back_inserter(ways_in.elements));
        ways_in.end_list();
    }
    Summary summary;
    for (Slot slot = 0; slot < points.size(); ++slot) {
        if (is_a_point(slot) && !points[slot].is_on_network()) ++summary.off_network;
    }
    storage::Arrays arrays;
    arrays.add(std::vector{summary});
    arrays.add(points);
    CsrArray<EndNumber>::build(arrays, roads.vertex_count(), [&](const auto& add) {
        const auto list = [&](EdgePosition position, EndNumber number) {
            for (const VertexId vertex : vertices_beside(network, position))
                add(vertex.value, number);
        };
        for (Slot slot = 0; slot < points.size(); ++slot) {
            if (is_a_point(slot) && points[slot].is_on_network())
                list(points[slot].position(), slot);
        }
        for (EndNumber number = way_in_flag; const WayIn& way : ways_in.elements) {
            list(way.position(), number++);
        }
    });
    CsrArray<WayIn>::add(arrays, std::move(ways_in));
    return arrays;
}

SnapIndex::SnapIndex(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(summary_);
    reader.read(snapped_points_);
    read_csr_array(reader, beside_);
    read_csr_array(reader, ways_in_);
    require_valid(summary_.size() == 1 &&
                  (ways_in_.size() == 0 || ways_in_.size() == snapped_points_.size()));
    target_indexes_.emplace(std::max(min_target_bytes, target_bytes_per_vertex * beside_.size()));
    cell_indexes_.emplace(cell_bytes_per_row * snapped_points_.size());
}

}  // namespace vicinity::index
