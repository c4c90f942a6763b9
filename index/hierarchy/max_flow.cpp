#include "index/hierarchy/max_flow.h"

#include <algorithm>

namespace vicinity::index {

MaxFlow::MaxFlow(std::uint32_t node_count, std::span<const Pipe> pipes)
    : first_arcs_(node_count + 2),
      arcs_(checked_count(2 * pipes.size())),
      sides_(node_count, Side::neither),
      levels_(node_count, unseen) {
    for (const Pipe& pipe : pipes) {
        ++first_arcs_[pipe.from + 2];
        ++first_arcs_[pipe.to + 2];
    }
    std::partial_sum(first_arcs_.begin(), first_arcs_.end(), first_arcs_.begin());
    for (const Pipe& pipe : pipes) {
        const std::uint32_t there = first_arcs_[pipe.from + 1]++;
        const std::uint32_t back = first_arcs_[pipe.to + 1]++;
        arcs_[there] = {pipe.to, back, pipe.forward, pipe.forward};
        arcs_[back] = {pipe.from, there, pipe.backward, pipe.backward};
    }
    queue_.reserve(node_count);
}

void MaxFlow::reset() {
    for (Arc& arc : arcs_) arc.residual = arc.capacity;
    std::ranges::fill(sides_, Side::neither);
    for (std::vector<std::uint32_t>& border : borders_) border.clear();
    terminal_counts_ = {};
    value_ = 0;
}

void MaxFlow::add_terminal(std::uint32_t node, Side side) {
    sides_[node] = side;
    borders_[static_cast<std::size_t>(side)].push_back(node);
    ++terminal_counts_[static_cast<std::size_t>(side)];
}

/// Gives levels to the nodes that more flow could reach from the sources, or leave for the sinks.
void MaxFlow::search(Side side) {
    for (const std::uint32_t node : queue_) levels_[node] = unseen;
    searched_ = side;
    last_arcs_.clear();
    queue_ = borders_[static_cast<std::size_t>(side)];
    for (const std::uint32_t node : queue_) levels_[node] = 0;
    for (std::size_t next = 0; next < queue_.size(); ++next) {
        const std::uint32_t node = queue_[next];
        for (std::uint32_t i = first_arcs_[node]; i < first_arcs_[node + 1]; ++i) {
            const Arc& arc = arcs_[i];
            if (levels_[arc.head] != unseen ||
                (side == Side::source ? arc : arcs_[arc.twin]).residual == 0) {
                continue;
            }
            if (sides_[arc.head] == Side::neither) {
                levels_[arc.head] = levels_[node] + 1;
                queue_.push_back(arc.head);
            } else if (sides_[arc.head] != side) {
                last_arcs_.push_back(i);
            }
        }
    }
}

/// Looks for a path that ends in that arc, backwards through falling levels. Nearly every such step
/// leads to a source, whereas going forwards most lead to no sink.
bool MaxFlow::send_unit(std::uint32_t last_arc) {
    if (arcs_[last_arc].residual == 0) return false;
    // It holds the twins of the path's arcs.
    for (path_.assign(1, arcs_[last_arc].twin); !path_.empty();) {
        const std::uint32_t node = arcs_[path_.back()].head;
        if (sides_[node] == Side::source) break;
        std::uint32_t i = first_arcs_[node];
        const std::uint32_t end = levels_[node] == unseen ? i : first_arcs_[node + 1];
        while (i < end && (levels_[arcs_[i].head] != levels_[node] - 1 ||
                           arcs_[arcs_[i].twin].residual == 0)) {
            ++i;
        }
        if (i < end) {
            path_.push_back(i);
        } else {
            levels_[node] = unseen;
            path_.pop_back();
        }
    }
    for (const std::uint32_t twin : path_) {
        ++arcs_[twin].residual;
        --arcs_[arcs_[twin].twin].residual;
    }
    return !path_.empty();
}

bool MaxFlow::maximize(double limit) {
    for (std::vector<std::uint32_t>& border : borders_) {
        std::erase_if(border, [this](std::uint32_t node) {
            return std::all_of(arcs_.begin() + first_arcs_[node],
                               arcs_.begin() + first_arcs_[node + 1],
                               [&](const Arc& arc) { return sides_[arc.head] == sides_[node]; });
        });
    }
    while (static_cast<double>(value_) <= limit) {
        search(Side::source);
        if (last_arcs_.empty()) return true;
        for (const std::uint32_t arc : last_arcs_) {
            while (send_unit(arc)) ++value_;
        }
    }
    return false;
}

std::size_t MaxFlow::find_cut(Side side) {
    if (searched_ != side) search(side);
    const auto own = static_cast<std::size_t>(side);
    return terminal_counts_[own] + queue_.size() - borders_[own].size();
}

}  // namespace vicinity::index
