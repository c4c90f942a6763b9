#include "search/routing/road_cells.h"

#include "index/snapped/nearest_labels.h"

namespace vicinity::search {
namespace {

/// An end of an edge or a row on it, with the best row for a trip that comes to it along the edge
/// in one direction, and the cost from there to that row.
struct Breakpoint {
    double fraction = 0;
    double ticks = infinity;
    RowId row;
};

/// Gives each breakpoint the row of the one before it, if going on to that is better. `whole` is
/// the edge's cost in that direction.
void look_beyond(auto&& breakpoints, Cost whole) {
    for (std::size_t i = 1; whole.is_finite() && i < breakpoints.size(); ++i) {
        Breakpoint& own = breakpoints[i];
        const Breakpoint& beyond = breakpoints[i - 1];
        const double ticks = beyond.ticks + static_cast<double>(whole.ticks) *
                                                std::abs(own.fraction - beyond.fraction);
        if (std::pair(ticks, beyond.row) < std::pair(own.ticks, own.row)) {
            own = {own.fraction, ticks, beyond.row};
        }
    }
}

class EdgeDivider {
public:
    explicit EdgeDivider(const index::RoadNetwork& network) : network_(network) {}

    /// Divides the road between two adjacent breakpoints. A path from there must leave through one
    /// of them, so the border is where going back and going on cost the same.
    void divide(EdgeId id, const Breakpoint& left, const Breakpoint& right) {
        const Cost forward = network_.metric().cost(index::DirectedEdge::of(id, false));
        const Cost backward = network_.metric().cost(index::DirectedEdge::of(id, true));
        const double span = right.fraction - left.fraction;
        const bool goes_back = backward.is_finite() && left.ticks < infinity;
        const bool goes_on = forward.is_finite() && right.ticks < infinity;
        if (!goes_back && !goes_on) return;
        double share = goes_back ? span : 0;
        if (goes_back && goes_on) {
            const double lead =
                right.ticks + static_cast<double>(forward.ticks) * span - left.ticks;
            const auto both = static_cast<double>((forward + backward).ticks);
            if (both > 0) share = std::clamp(lead / both, 0.0, span);
            if (both == 0 && (lead < 0 || (lead == 0 && right.row < left.row))) share = 0;
        }
        const double meeting = share == span ? right.fraction : left.fraction + share;
        give(left.row, id, left.fraction, meeting);
        give(right.row, id, meeting, right.fraction);
    }

    std::vector<OwnedRoad> finish() && { return std::move(owned_); }

private:
    void give(RowId row, EdgeId edge, double from, double to) {
        if (from == to) return;
        OwnedRoad* last = owned_.empty() ? nullptr : &owned_.back();
        if (last != nullptr && last->row == row && last->edge == edge && last->to == from) {
            last->to = to;
        } else {
            owned_.push_back({row, edge, from, to});
        }
    }

    const index::RoadNetwork& network_;
    std::vector<OwnedRoad> owned_;
};

}  // namespace

std::vector<OwnedRoad> owned_roads(const index::SnappedRows& rows,
                                   std::span<const index::Slot> slots, Cancellation& cancellation) {
    const index::RoadNetwork& network = rows.network();
    const index::NearestLabels nearest(rows, slots, 1, index::Direction::forward, cancellation,
                                       index::NearestLabels::Reach::point);
    std::multimap<EdgeId, Breakpoint> rows_on_edges;
    for (const index::Slot slot : slots) {
        const index::SnappedPoint& point = rows.snapped_point(slot);
        if (!point.is_on_network() || point.position().is_vertex()) continue;
        const auto gap = static_cast<double>(rows.point_end(slot).gap.ticks);
        rows_on_edges.insert({point.edge, {point.fraction, gap, rows.table().id(slot)}});
    }
    const index::RoadGeometry& geometry = network.geometry();
    const auto end_of = [&](index::DirectedEdge way) {
        if (!network.metric().cost(way).is_finite()) return Breakpoint{way.end()};
        const auto labels = nearest.labels(network.entry_node(way));
        return labels.empty() ? Breakpoint{way.end()}
                              : Breakpoint{way.end(), static_cast<double>(labels[0].cost.ticks),
                                           rows.table().id(labels[0].slot)};
    };
    EdgeDivider divider(network);
    std::vector<Breakpoint> behind;  // For travel towards the edge's `from` vertex.
    std::vector<Breakpoint> ahead;
    for (EdgeId id; id.value < geometry.edge_count(); ++id.value) {
        cancellation.poll();
        const auto [forward, backward] = index::DirectedEdge::both(id);
        behind.assign(1, end_of(backward));
        for (auto [row, end] = rows_on_edges.equal_range(id); row != end; ++row) {
            behind.push_back(row->second);
        }
        behind.push_back(end_of(forward));
        std::ranges::sort(behind, {}, &Breakpoint::fraction);
        ahead = behind;
        look_beyond(behind, network.metric().cost(backward));
        look_beyond(std::views::reverse(ahead), network.metric().cost(forward));
        for (std::size_t i = 1; i < ahead.size(); ++i) divider.divide(id, behind[i - 1], ahead[i]);
    }
    return std::move(divider).finish();
}

std::map<RowId, Geometry> road_cells(const index::SnappedRows& rows,
                                     std::span<const index::Slot> slots,
                                     Cancellation& cancellation) {
    const index::RoadGeometry& roads = rows.network().geometry();
    std::map<RowId, Geometry> cells;
    for (const auto& [row, edge, from, to] : owned_roads(rows, slots, cancellation)) {
        cancellation.poll();
        cells.try_emplace(row, Geometry{GeometryType::multi_line, roads.space()})
            .first->second.parts.push_back(
                make_line(roads.shape_between(edge, from, to), roads.space()));
    }
    return cells;
}

}  // namespace vicinity::search
