// The arrays are: the header; the edges; their shape points; the outgoing and the incoming arcs of
// each vertex; the segments; and the segments' packed R-tree. What can be derived is not read.
#include "index/network/format3_network.h"

#include "index/common/validate.h"

namespace vicinity::index {
namespace {

struct Format3Header {
    static constexpr std::size_t stored_size = 32;

    double ticks_per_unit = 1;
    double max_snap = 0;
    double min_ticks_per_distance = 0;
    std::uint32_t min_component = 0;
    Space space = Space::sphere;
    Unit unit = Unit::none;
    std::uint16_t unused = 0;
};

struct Format3Edge {
    static constexpr std::size_t stored_size = 48;

    VertexId from;
    VertexId to;
    Cost forward;
    Cost backward;
    std::int64_t source_id = 0;
    std::uint32_t first_point = 0;
    std::uint32_t last_point = 0;
    std::uint32_t component_size = 0;
    Snapping snapping = Snapping::normal;
    std::array<std::uint8_t, 3> unused{};
};

struct Format3Point {
    static constexpr std::size_t stored_size = 24;

    Point point;
    double fraction = 0;
};

struct Format3Segment {
    static constexpr std::size_t stored_size = 56;

    Vector start;
    Vector end;
    EdgeId edge;
    std::uint32_t first_point = 0;
};

}  // namespace

NetworkData decode_format3_network(storage::Arrays::Reader& reader) {
    std::span<const Format3Header> headers;
    std::span<const Format3Edge> edges;
    std::span<const Format3Point> points;
    std::array<CsrArray<char>, 2> arcs;
    std::span<const Format3Segment> segments;
    reader.read(headers);
    reader.read(edges);
    reader.read(points);
    for (CsrArray<char>& lists : arcs) lists.read(reader);
    reader.read(segments);
    require_valid(headers.size() == 1 && arcs[0].size() <= 2 * edges.size());

    const Format3Header& header = headers.front();
    NetworkData network{{header.space, header.unit, header.max_snap, header.min_component},
                        header.ticks_per_unit,
                        header.min_ticks_per_distance > 0,
                        static_cast<std::uint32_t>(arcs[0].size())};
    for (const Format3Edge& edge : edges) {
        require_valid(std::min(edge.forward, edge.backward) >= Cost{0} &&
                      std::max(edge.forward, edge.backward) <= Cost::infinite());
        network.edges.push_back({edge.from, edge.to, edge.forward, edge.backward, edge.source_id,
                                 edge.first_point, edge.last_point, edge.component_size, 0, 0,
                                 edge.snapping});
    }
    for (const Format3Point& point : points) network.points.push_back(point.point);
    for (const Format3Segment& one : segments) network.segment_order.push_back(one.first_point);
    return network;
}

}  // namespace vicinity::index
