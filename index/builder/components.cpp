#include "index/builder/components.h"

namespace vicinity::index {

// Tarjan's strongly connected components algorithm. The stack is explicit because a depth-first
// search of a road network goes too deep for recursion. Invariant: `open` holds the visited
// vertices whose component is not complete, in the order of their visits.
std::vector<std::uint32_t> strong_component_sizes(const CsrArray<RoadNetwork::Arc>& arcs) {
    struct Visit {
        std::uint32_t vertex;
        std::uint32_t number;
        std::uint32_t next_arc;
        std::size_t open_before;
    };
    std::vector<std::uint32_t> sizes(arcs.size());   // Zero until the component is complete.
    std::vector<std::uint32_t> lowest(arcs.size());  // Zero until visited.
    std::vector<std::uint32_t> open;
    std::vector<Visit> path;
    std::uint32_t visited = 0;
    const auto enter = [&](std::uint32_t vertex) {
        lowest[vertex] = ++visited;
        path.push_back({vertex, visited, 0, open.size()});
        open.push_back(vertex);
    };
    for (std::uint32_t root = 0; root < arcs.size(); ++root) {
        if (lowest[root] == 0) enter(root);
        while (!path.empty()) {
            Visit& visit = path.back();
            if (const auto out = arcs[visit.vertex]; visit.next_arc < out.size()) {
                const std::uint32_t head = out[visit.next_arc].head.value;
                if (lowest[head] == 0) {
                    enter(head);  // The arc is looked at again on the way back.
                    continue;
                }
                if (sizes[head] == 0) {
                    lowest[visit.vertex] = std::min(lowest[visit.vertex], lowest[head]);
                }
                ++visit.next_arc;
                continue;
            }
            if (lowest[visit.vertex] == visit.number) {
                const auto members = std::span(open).subspan(visit.open_before);
                for (const std::uint32_t member : members) {
                    sizes[member] = checked_count(members.size());
                }
                open.resize(visit.open_before);
            }
            path.pop_back();
        }
    }
    return sizes;
}

}  // namespace vicinity::index
