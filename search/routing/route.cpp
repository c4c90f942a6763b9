// Shortcuts are not unpacked. Instead a reverse search from the destination gives any node's exact
// remaining cost, and the route follows the search graph's tight arcs: those after which the cost
// so far plus the remaining cost still equals the total. Costs are integers, so that test is exact.
// Tight arcs are searched breadth first, each node once, because arcs of zero cost can form cycles.
#include "search/routing/route.h"

#include <deque>
#include <unordered_set>

#include "index/snapped/ways_in.h"
#include "search/routing/one_to_many.h"

namespace vicinity::search {
namespace {

using index::Direction;
using index::Link;

/// The segments of a path that goes through nodes, with only their `end` costs set.
std::vector<RouteSegment> follow_tight_arcs(const index::RoadNetwork& network,
                                            const index::TripEnd& from, const index::TripEnd& to,
                                            Cost total, OneToMany& to_goal,
                                            Cancellation& cancellation) {
    struct Step {
        RouteSegment segment;
        NodeId node;
        const Step* previous;
    };
    std::deque<Step> steps;
    std::unordered_set<std::uint32_t> visited;
    const auto consider = [&](const RouteSegment& segment, NodeId node, const Step* previous) {
        if (segment.end + to_goal.cost(node) == total && visited.insert(node.value).second) {
            steps.push_back({segment, node, previous});
        }
    };
    network.for_each_link(from, Direction::forward, [&](const Link& link) {
        RouteSegment segment{.end = link.cost};
        if (const auto way = link.edge) {
            const double start = from.position.is_vertex() ? way->start() : from.position.fraction;
            segment = {way->edge(), start, way->end(), {}, link.cost};
        }
        consider(segment, link.node, nullptr);
    });
    std::vector<Link> arrivals;
    network.for_each_link(to, Direction::reverse,
                          [&](const Link& link) { arrivals.push_back(link); });

    for (std::size_t next = 0;; ++next) {
        cancellation.poll();
        const Step& step = steps.at(next);
        const Cost cost = step.segment.end;
        for (const Link& link : arrivals) {
            if (link.node != step.node || cost + link.cost != total) continue;
            std::vector<RouteSegment> path;
            if (const auto way = link.edge) {
                path.push_back({way->edge(), way->start(), to.position.fraction, {}, total});
            }
            for (const Step* back = &step; back != nullptr; back = back->previous) {
                path.push_back(back->segment);
            }
            std::ranges::reverse(path);
            return path;
        }
        network.for_each_arc(
            step.node, Direction::forward, [&](const index::RoadNetwork::Arc& arc) {
                consider({arc.edge.edge(), arc.edge.start(), arc.edge.end(), {}, cost + arc.cost},
                         arc.head, &step);
            });
    }
}

}  // namespace

std::optional<index::TripEnd> cheapest_end(const index::RoadNetwork& network,
                                           const index::Hierarchy& hierarchy,
                                           const index::TripEnd& origin, Direction direction,
                                           const Shape& shape, SearchContext context) {
    const std::vector<index::WayIn> ways =
        index::find_ways_in(shape, 0, network.geometry(), context.cancellation);
    if (ways.empty()) return std::nullopt;
    Cost least = index::ShapeContact(network.geometry(), origin).cost(shape);
    if (least == Cost{0}) return origin;
    // No trip that leaves the origin's point costs less than its gap.
    if (least.is_finite()) {
        return index::WayIn{.fraction = origin.position.fraction, .edge = origin.position.edge}
            .trip_end(network);
    }
    OneToMany costs(network, hierarchy, origin, direction, context);
    index::TripEnd best = ways.front().trip_end(network);
    for (const index::WayIn& way : ways) {
        context.cancellation.poll();
        const index::TripEnd end = way.trip_end(network);
        if (const Cost cost = costs.cost(end); cost < least) {
            least = cost;
            best = end;
        }
    }
    return best;
}

std::vector<RouteSegment> route(const index::RoadNetwork& network,
                                const index::Hierarchy& hierarchy, const index::TripEnd& from,
                                const index::TripEnd& to, SearchContext context) {
    OneToMany to_goal(network, hierarchy, to, Direction::reverse, context);
    const Cost total = to_goal.cost(from);
    if (!total.is_finite()) return {};
    std::vector<RouteSegment> path;
    if (const index::DirectTrip direct = network.direct_trip(from, to); direct.cost == total) {
        path.push_back({direct.edge, direct.from, direct.to});
    } else {
        path = follow_tight_arcs(network, from, to, total, to_goal, context.cancellation);
    }
    std::erase_if(path, [](const RouteSegment& segment) { return segment.from == segment.to; });
    if (path.empty() && total == Cost{0}) return path;
    // A trip that is nothing but its two gaps needs a row for them.
    if (path.empty())
        path.push_back({from.position.edge, from.position.fraction, from.position.fraction});
    path.back().end = total;
    for (std::size_t i = 1; i < path.size(); ++i) path[i].start = path[i - 1].end;
    return path;
}

}  // namespace vicinity::search
