#include "index/builder/components.h"

#include <algorithm>

namespace vicinity::index {

// Tarjan's strongly connected components algorithm. The stack is explicit because a depth-first
// search of a road network goes too deep for recursion. Invariant: `open` holds the visited
// vertices whose component is not complete, in the order of their visits.
Lists<std::uint32_t> strong_components(const Lists<std::uint32_t>& heads) {
    struct Visit {
        std::uint32_t vertex;
        std::uint32_t number;
        std::uint32_t next_arc;
        std::uint32_t open_before;
    };
    Lists<std::uint32_t> components;
    std::vector<bool> is_complete(heads.size());
    std::vector<std::uint32_t> lowest(heads.size());  // Zero until visited.
    std::vector<std::uint32_t> open;
    std::vector<Visit> path;
    std::uint32_t visited = 0;
    const auto enter = [&](std::uint32_t vertex) {
        lowest[vertex] = ++visited;
        path.push_back({vertex, visited, 0, checked_count(open.size())});
        open.push_back(vertex);
    };
    for (std::uint32_t root = 0; root < heads.size(); ++root) {
        if (lowest[root] == 0) enter(root);
        while (!path.empty()) {
            Visit& visit = path.back();
            if (const auto out = heads[visit.vertex]; visit.next_arc < out.size()) {
                const std::uint32_t head = out[visit.next_arc];
                if (lowest[head] == 0) {
                    enter(head);  // The arc is looked at again on the way back.
                    continue;
                }
                if (!is_complete[head]) {
                    lowest[visit.vertex] = std::min(lowest[visit.vertex], lowest[head]);
                }
                ++visit.next_arc;
                continue;
            }
            if (lowest[visit.vertex] == visit.number) {
                for (const std::uint32_t member : std::span(open).subspan(visit.open_before)) {
                    is_complete[member] = true;
                    components.elements.push_back(member);
                }
                components.end_list();
                open.resize(visit.open_before);
            }
            path.pop_back();
        }
    }
    return components;
}

}  // namespace vicinity::index
