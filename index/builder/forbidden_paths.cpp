#include "index/builder/forbidden_paths.h"

namespace vicinity::index {

ForbiddenPaths::State ForbiddenPaths::extend(State state, DirectedEdge edge) {
    const auto [child, is_new] = children_.try_emplace(key(state, edge), state_count());
    if (is_new) prefixes_.push_back({state, edge, length(state) + 1});
    if (edge.value >= is_in_a_path_.size()) is_in_a_path_.resize(edge.value + std::size_t{1});
    is_in_a_path_[edge.value] = true;
    return child->second;
}

void ForbiddenPaths::forbid(std::span<const DirectedEdge> path) {
    State state = start;
    for (const DirectedEdge edge : path) state = extend(state, edge);
    prefixes_[state].is_forbidden = true;
}

void ForbiddenPaths::require(std::span<const DirectedEdge> path, const NetworkData& network,
                             const Lists<DirectedEdge>& exits) {
    State state = start;
    for (std::size_t i = 0; i + 1 < path.size(); ++i) {
        state = extend(state, path[i]);
        for (const DirectedEdge exit : exits[network.head(path[i]).value]) {
            if (exit == path[i + 1]) continue;
            const State astray = extend(state, exit);
            prefixes_[astray].is_forbidden = true;
        }
    }
}

void ForbiddenPaths::seal() {
    std::vector<State> by_length(prefixes_.size());
    std::iota(by_length.begin(), by_length.end(), 0);
    std::ranges::sort(by_length, {}, [this](State state) { return length(state); });
    for (const State state : by_length) {
        Prefix& prefix = prefixes_[state];
        if (prefix.length < 2) continue;
        prefix.fallback = next(prefixes_[prefix.parent].fallback, prefix.last_edge);
        prefix.is_forbidden = prefix.is_forbidden || is_forbidden(prefix.fallback);
    }
}

ForbiddenPaths::State ForbiddenPaths::next(State state, DirectedEdge edge) const {
    if (edge.value >= is_in_a_path_.size() || !is_in_a_path_[edge.value]) return start;
    for (;; state = prefixes_[state].fallback) {
        if (const auto child = children_.find(key(state, edge)); child != children_.end()) {
            return child->second;
        }
        if (state == start) return start;
    }
}

}  // namespace vicinity::index
