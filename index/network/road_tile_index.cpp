#include "index/network/road_tile_index.h"

#include "core/containers/min_heap.h"
#include "index/common/reached.h"

namespace vicinity::index {
namespace {

/// A free choice, which trades build time against underestimated reaches.
constexpr std::uint32_t trees_sampled = 24;

/// An edge shows once its reach is this many pixels, of 256 to a tile.
constexpr double min_pixels = 14;

class ReachSampler {
public:
    ReachSampler(const RoadNetwork& network, Cancellation& cancellation)
        : network_(network), cancellation_(cancellation), labels_(network.node_count()) {
        for (EdgeId edge; edge.value < network.geometry().edge_count(); ++edge.value) {
            reaches.push_back(network.geometry().length(edge));
        }
    }

    /// Grows a tree from `root`, and further ones until every node is in one.
    void sample(std::uint32_t root) {
        std::ranges::fill(labels_, Label());
        grow(root);
        for (std::uint32_t node = 0; node < labels_.size(); ++node) {
            if (!labels_[node].cost.is_finite()) grow(node);
        }
    }

    std::vector<double> reaches;

private:
    struct Label {
        Cost cost = Cost::infinite();
        std::uint32_t parent = 0;
        std::uint32_t edge = 0;
        double depth = 0;   // In metres from the root.
        double height = 0;  // In metres to the farthest leaf below.
        bool is_settled = false;
    };
    void grow(std::uint32_t root) {
        order_.clear();
        labels_[root].cost = {0};
        for (queue_.push({{0}, root}); !queue_.empty();) {
            cancellation_.poll();
            const auto [cost, node] = queue_.pop();
            if (std::exchange(labels_[node].is_settled, true)) continue;
            order_.push_back(node);
            for (const auto& arc : network_.graph().loaded_arcs({node}, Direction::forward)) {
                Label& head = labels_[arc.head.value];
                if (head.is_settled || cost + arc.cost >= head.cost) continue;
                head = {cost + arc.cost, node, arc.edge.edge().value,
                        labels_[node].depth + network_.geometry().length(arc.edge.edge())};
                queue_.push({head.cost, arc.head.value});
            }
        }
        for (std::size_t i = order_.size() - 1; i > 0; --i) {
            const Label& label = labels_[order_[i]];
            const double beyond = label.height + network_.geometry().length({label.edge});
            reaches[label.edge] = std::max(reaches[label.edge], std::min(label.depth, beyond));
            labels_[label.parent].height = std::max(labels_[label.parent].height, beyond);
        }
    }

    const RoadNetwork& network_;
    Cancellation& cancellation_;
    std::vector<Label> labels_;
    MinHeap<Reached> queue_;
    std::vector<std::uint32_t> order_;
};

int first_zoom(double reach, double latitude) {
    const double world = 2 * std::numbers::pi * earth_radius *
                         std::cos(std::min(std::abs(latitude), 85.0) * radians_per_degree);
    const double zoom = std::ceil(std::log2(min_pixels * world / 256 / std::max(reach, 1e-3)));
    return static_cast<int>(std::clamp<double>(zoom, 0, 24));
}

}  // namespace

Point to_mercator(Point point) {
    const double latitude = std::clamp(point.y, -85.06, 85.06) * radians_per_degree;
    return {point.x / 360 + 0.5, 0.5 - std::asinh(std::tan(latitude)) / (2 * std::numbers::pi)};
}

storage::Arrays RoadTileIndex::build(const RoadNetwork& network, Cancellation& cancellation) {
    ReachSampler sampler(network, cancellation);
    // Nodes are numbered along a Hilbert curve, so these roots are spread over the map.
    for (std::size_t tree = 0; tree < trees_sampled && network.node_count() > 0; ++tree) {
        cancellation.advance(tree, trees_sampled);
        sampler.sample(static_cast<std::uint32_t>((2 * tree + 1) * network.node_count() /
                                                  (2 * trees_sampled)));
    }
    // The edges follow their first vertices, so they are in that order already.
    std::vector<Entry> entries(network.geometry().edge_count());
    for (std::uint32_t edge = 0; edge < entries.size(); ++edge) {
        entries[edge] = {
            {edge}, first_zoom(sampler.reaches[edge], network.geometry().shape({edge}).front().y)};
    }
    std::ranges::stable_sort(entries, {}, &Entry::zoom);
    auto nodes = PackedRTree::build(entries.size(), [&](std::size_t item, BoundingBox& bounds) {
        for (const Point shape_point : network.geometry().shape(entries[item].edge)) {
            const Point point = to_mercator(shape_point);
            bounds.add(Vector{point.x, point.y, static_cast<double>(entries[item].zoom)});
        }
    });
    storage::Arrays arrays;
    arrays.add(std::move(entries));
    arrays.add(std::move(nodes));
    return arrays;
}

RoadTileIndex::RoadTileIndex(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    std::span<const BoundingBox> nodes;
    reader.read(entries_);
    reader.read(nodes);
    tree_ = PackedRTree(nodes, entries_.size());
}

void RoadTileIndex::for_each_in(const Box& box, int zoom,
                                const std::function<void(Entry)>& visit) const {
    const int last = zoom >= full_zoom ? std::numeric_limits<int>::max() : zoom;
    BoundingBox wanted;
    wanted.add(Vector{box.low.x, box.low.y, 0});
    wanted.add(Vector{box.high.x, box.high.y, static_cast<double>(last)});
    tree_.search(
        {}, infinity,
        [&wanted](const BoundingBox& node) { return node.intersection(wanted).has_value(); },
        [&](std::uint32_t item) {
            if (entries_[item].zoom <= last) visit(entries_[item]);
        });
}

}  // namespace vicinity::index
