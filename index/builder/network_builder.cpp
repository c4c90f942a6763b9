#include "index/builder/network_builder.h"

#include <bit>
#include <tuple>

#include "index/builder/components.h"
#include "index/builder/through_traffic.h"
#include "index/network/metric.h"

namespace vicinity::index {
namespace {

bool shape_less(std::span<const Point> a, std::span<const Point> b) {
    return std::ranges::lexicographical_compare(
        a, b, [](Point p, Point q) { return std::tie(p.x, p.y) < std::tie(q.x, q.y); });
}

/// For each vertex of a graph, the size of its strongly connected component.
std::vector<std::uint32_t> component_sizes(const auto& arcs, const auto& head_of) {
    Lists<std::uint32_t> heads{arcs.starts};
    std::ranges::transform(arcs.elements, std::back_inserter(heads.elements), head_of);
    const Lists<std::uint32_t> components = strong_components(heads);
    std::vector<std::uint32_t> sizes(heads.size());
    for (std::uint32_t i = 0; i < components.size(); ++i) {
        for (const auto vertex : components[i]) sizes[vertex] = checked_count(components[i].size());
    }
    return sizes;
}

void mark_components(NetworkData& network, const Lists<DirectedEdge>& exits) {
    const std::vector<std::uint32_t> sizes =
        component_sizes(exits, [&](DirectedEdge way) { return network.head(way).value; });
    for (Edge& edge : network.edges) {
        edge.component_size = std::min(
            {sizes[edge.from.value], sizes[edge.to.value], network.settings.min_component});
    }
}

/// Restrictions can cut an edge off from a large component, as they do a slip road that only buses
/// may turn onto. Its size is then that of its best component of nodes.
void mark_edges_cut_off(NetworkData& network, const ExpandedGraph& expanded) {
    const std::vector<std::uint32_t> sizes = component_sizes(
        expanded.graph.turns, [](const TurnGraph::Turn& turn) { return turn.head.value; });
    std::vector<std::uint32_t> best(network.edges.size());
    for (std::size_t node = 0; const std::optional<DirectedEdge> way : expanded.arrivals) {
        if (way) best[way->edge().value] = std::max(best[way->edge().value], sizes[node]);
        ++node;
    }
    for (std::size_t i = 0; i < best.size(); ++i) {
        std::uint32_t& size = network.edges[i].component_size;
        if (size == network.settings.min_component) size = std::min(size, best[i]);
    }
}

std::vector<std::uint32_t> order_segments(const NetworkData& network) {
    std::vector<std::uint32_t> first_points;
    std::vector<Point> middles;
    for (const Edge& edge : network.edges) {
        for (std::uint32_t i = edge.first_point; i < edge.last_point; ++i) {
            first_points.push_back(i);
            middles.push_back(Box{network.points[i], network.points[i + 1]}.centre());
        }
    }
    std::vector<std::uint32_t> order = hilbert_order(middles);
    for (std::uint32_t& segment : order) segment = first_points[segment];
    return order;
}

}  // namespace

std::uint32_t NetworkBuilder::vertex_at(Point point, std::optional<std::int64_t> name) {
    // Adding zero turns -0 into 0. A named vertex's key ends in the bits of a NaN, so it cannot
    // equal the key of a point.
    const Key key = name ? Key{*name, ~0ULL}
                         : Key{std::bit_cast<std::uint64_t>(point.x + 0.0),
                               std::bit_cast<std::uint64_t>(point.y + 0.0)};
    const auto [entry, is_new] = numbers_.try_emplace(key, checked_count(vertices_.size()));
    if (is_new) vertices_.push_back(point);
    network_.ends_meet = network_.ends_meet && vertices_[entry->second] == point;
    return entry->second;
}

std::uint32_t NetworkBuilder::number_of(const std::string& text) {
    if (text.empty()) return 0;
    const auto [entry, is_new] =
        text_numbers_.try_emplace(text, checked_count(network_.texts.size()));
    if (is_new) network_.texts.push_back(text);
    return entry->second;
}

void NetworkBuilder::add(const InputEdge& edge) {
    const std::uint32_t input = checked_count(fates_.size());
    fates_.push_back({edge.id, std::nullopt, {edge.cost >= 0, edge.reverse_cost >= 0}});
    if (edge.cost < 0 && edge.reverse_cost < 0) return;
    const std::uint32_t first = checked_count(points_.size());
    for (const Point point : edge.shape) {
        if (points_.size() == first || point != points_.back()) points_.push_back(point);
    }
    if (points_.size() == first + 1) {
        if (edge.source == edge.target) {
            return points_.pop_back();  // It goes nowhere.
        }
        points_.push_back(edge.shape.back());
    }
    const auto lane = [&edge](double cost, std::size_t side) {
        return cost < 0 ? Lane{infinity, 0, true}
                        : Lane{cost, static_cast<float>(edge.waits[side]), edge.is_local[side]};
    };
    pending_edges_.push_back({vertex_at(edge.shape.front(), edge.source),
                              vertex_at(edge.shape.back(), edge.target),
                              first,
                              checked_count(points_.size()),
                              {lane(edge.cost, 0), lane(edge.reverse_cost, 1)},
                              input,
                              number_of(edge.name),
                              number_of(edge.road_class),
                              edge.snapping});
}

std::span<Point> NetworkBuilder::shape(const PendingEdge& pending) {
    return {points_.data() + pending.first_point, points_.data() + pending.end_point};
}

void NetworkBuilder::reverse(PendingEdge& pending) {
    std::ranges::reverse(shape(pending));
    std::swap(pending.from, pending.to);
    std::swap(pending.lanes[0], pending.lanes[1]);
    pending.is_reversed = !pending.is_reversed;
}

/// Numbers the vertices along a Hilbert curve, so that neighbours on the map are close in memory.
void NetworkBuilder::renumber_vertices() {
    numbers_ = decltype(numbers_)();
    const std::vector<std::uint32_t> order = hilbert_order(std::exchange(vertices_, {}));
    network_.vertex_count = checked_count(order.size());
    std::vector<std::uint32_t> numbers(order.size());
    for (std::uint32_t i = 0; i < order.size(); ++i) numbers[order[i]] = i;
    for (PendingEdge& pending : pending_edges_) {
        pending.from = numbers[pending.from];
        pending.to = numbers[pending.to];
    }
}

/// The twins have one shape and one orientation.
NetworkBuilder::PendingEdge NetworkBuilder::merge(std::span<const PendingEdge> twins, EdgeId id) {
    PendingEdge merged = std::ranges::min(twins, {}, &PendingEdge::min_cost);
    for (const PendingEdge& twin : twins) {
        fates_[twin.input].edge = DirectedEdge::of(id, twin.is_reversed != merged.is_reversed);
        merged.snapping = std::min(merged.snapping, twin.snapping);
        for (std::size_t side = 0; side < 2; ++side) {
            const Lane& own = twin.lanes[side];
            Lane& lane = merged.lanes[side];
            lane = {std::min(lane.cost, own.cost), std::max(lane.wait, own.wait),
                    lane.is_local && own.is_local};
        }
    }
    if (merged.is_reversed) reverse(merged);
    return merged;
}

void NetworkBuilder::merge_coinciding() {
    for (PendingEdge& pending : pending_edges_) {
        bool needs_reversing = pending.from > pending.to;
        if (pending.from == pending.to) {
            const std::vector<Point> reversed(shape(pending).rbegin(), shape(pending).rend());
            needs_reversing = shape_less(reversed, shape(pending));
        }
        if (needs_reversing) reverse(pending);
    }
    const auto less = [this](const PendingEdge& a, const PendingEdge& b) {
        if (a.from != b.from || a.to != b.to) {
            return std::tie(a.from, a.to) < std::tie(b.from, b.to);
        }
        return shape_less(shape(a), shape(b));
    };
    std::ranges::stable_sort(pending_edges_, less);
    EdgeId kept;
    for (auto first = pending_edges_.begin(); first != pending_edges_.end(); ++kept.value) {
        auto end = first + 1;
        while (end != pending_edges_.end() && !less(*first, *end)) ++end;
        pending_edges_[kept.value] = merge({first, end}, kept);
        first = end;
    }
    pending_edges_.resize(kept.value);
}

/// The ticks in a unit of cost. A tick is a millimetre or a millisecond, or a billionth if the unit
/// is unknown. It is coarser only if the sum of all costs would otherwise not be exact in a double.
double NetworkBuilder::choose_scale(const std::optional<TurnRules>& turns) const {
    double total = 0;
    for (const PendingEdge& pending : pending_edges_) {
        for (const Lane& lane : pending.lanes) total += lane.cost < infinity ? lane.cost : 0;
    }
    if (turns) {
        for (const StatedTurn& turn : turns->stated) total += std::max(turn.cost, 0.0);
    }
    double scale = network_.settings.unit == Unit::none ? 1e9 : 1e3;
    while (total * scale > 0x1p52 && scale >= 1) scale /= 10;
    if (scale < 1) throw costs_too_high(total);
    return scale;
}

/// Moves the pending edges into the network, and returns what they say about their ends.
JunctionRules NetworkBuilder::make_edges() {
    JunctionRules rules;
    network_.edges.reserve(checked_count(2 * pending_edges_.size()) / 2);
    network_.points.reserve(points_.size());
    for (const PendingEdge& pending : std::exchange(pending_edges_, {})) {
        const std::uint32_t first = checked_count(network_.points.size());
        std::ranges::copy(shape(pending), std::back_inserter(network_.points));
        network_.edges.push_back({{pending.from},
                                  {pending.to},
                                  round_to_cost(pending.lanes[0].cost * network_.ticks_per_unit),
                                  round_to_cost(pending.lanes[1].cost * network_.ticks_per_unit),
                                  fates_[pending.input].id,
                                  first,
                                  checked_count(network_.points.size() - 1),
                                  0,
                                  pending.name,
                                  pending.road_class,
                                  pending.snapping});
        for (const Lane& lane : pending.lanes) {
            rules.is_local.push_back(lane.is_local && lane.cost < infinity);
            rules.waits.push_back(lane.wait);
        }
    }
    points_ = decltype(points_)();
    return rules;
}

NetworkData NetworkBuilder::finish(const NetworkSettings& settings,
                                   const std::optional<TurnRules>& turns,
                                   Cancellation& cancellation) && {
    network_.settings = settings;
    renumber_vertices();
    cancellation.check();
    merge_coinciding();
    cancellation.check();
    network_.ticks_per_unit = choose_scale(turns);
    JunctionRules rules = make_edges();
    const Lists<DirectedEdge> exits = list_exits(network_.edges, network_.vertex_count);
    if (turns) add_turn_rules(*turns, fates_, network_, exits, rules);
    fates_ = decltype(fates_)();
    if (settings.min_component > 0) mark_components(network_, exits);
    cancellation.check();
    network_.segment_order = order_segments(network_);
    ExpandedGraph expanded = expand_turns(network_, exits, rules, cancellation);
    if (settings.min_component > 0 && turns) mark_edges_cut_off(network_, expanded);
    network_.turn_graph = bar_through_traffic(std::move(expanded), rules.is_local, cancellation);
    return std::move(network_);
}

}  // namespace vicinity::index
