// Nested dissection: find a small set of items that separates the graph, put it last, and order
// each remaining piece in the same way. Separators come from Inertial Flow (Schild and Sommer, "On
// Balanced Separators in Road Networks"): sort the vertices along a line, and find a minimum cut
// between the first and the last of them.
//
// Invariant: each piece is connected, and owns a range of the order as long as its items. Its
// separator takes the end of that range and is never empty, so pieces shrink and the work ends.
// The order affects only the size of the hierarchy, never its distances.
#include "index/hierarchy/nested_dissection.h"

#include "core/types/space.h"
#include "index/hierarchy/max_flow.h"

namespace vicinity::index {
namespace {

using Side = MaxFlow::Side;

/// The shares of the vertices that are tied to each side. Of the cuts that they give, the one that
/// is smallest for the size of its lesser side is taken. They were tuned on city and state maps.
constexpr std::array tied_shares{0.2, 0.3, 0.42};

/// A piece of more vertices than this is a task of its own. A free choice.
constexpr std::size_t task_size = 4096;

/// A piece of more than `size` vertices would leave threads idle, so two of them share its lines.
struct Sharing {
    ThreadPool& pool;
    std::size_t size;
};

struct Line {
    float east, north;
};
constexpr std::array<Line, 4> all_lines{{{1, 0}, {0, 1}, {1, 1}, {1, -1}}};

struct Cut {
    std::vector<Side> sides;  // By vertex; `neither` is for one that the cut goes through.
    double score = infinity;  // The lower, the better.
};

struct Piece {
    Skeleton graph;
    std::size_t first = 0;  // Where its range of the order starts.
};

/// For a cut of vertices, each is split into a node that its links enter and one that they leave.
class CutFinder {
public:
    explicit CutFinder(const Skeleton& graph)
        : graph_(graph),
          size_(checked_count(graph.vertices.size())),
          width_(graph.items == Skeleton::Items::vertices ? 2 : 1),
          flow_(size_ * width_, pipes()),
          line_(size_) {}

    Cut find(std::span<const Line> lines) && {
        for (const auto& [east, north] : lines) {
            for (std::uint32_t i = 0; i < size_; ++i) {
                line_[i] = {east * graph_.vertices[i].x + north * graph_.vertices[i].y, i};
            }
            try_line();
        }
        return std::move(best_);
    }

private:
    std::vector<MaxFlow::Pipe> pipes() const {
        std::vector<MaxFlow::Pipe> all;
        all.reserve(width_ * (graph_.links.size() + size_));
        for (std::uint32_t i = 0; width_ == 2 && i < size_; ++i) {
            all.push_back({2 * i, 2 * i + 1, 1, 0});
        }
        for (const Skeleton::Link& link : graph_.links) {
            if (width_ == 1) {
                all.push_back({link.from, link.to, link.weight, link.weight});
                continue;
            }
            all.push_back({2 * link.from + 1, 2 * link.to, 1, 0});
            all.push_back({2 * link.to + 1, 2 * link.from, 1, 0});
        }
        return all;
    }

    void try_line() {
        flow_.reset();
        std::uint32_t tied = 0;
        for (const double share : tied_shares) {
            const std::uint32_t count = std::max(1U, static_cast<std::uint32_t>(share * size_));
            if (count == tied) continue;
            std::nth_element(line_.begin() + tied, line_.begin() + count, line_.end() - tied);
            std::nth_element(line_.begin() + count, line_.end() - count, line_.end() - tied);
            for (; tied < count; ++tied) {
                for (std::uint32_t part = 0; part < width_; ++part) {
                    flow_.add_terminal(width_ * line_[tied].second + part, Side::source);
                    flow_.add_terminal(width_ * line_[size_ - 1 - tied].second + part, Side::sink);
                }
            }
            if (!flow_.maximize(best_.score * size_ * width_ / 2)) return;
            consider_cut(Side::source);
            consider_cut(Side::sink);
        }
    }

    void consider_cut(Side nearest) {
        const std::size_t count = flow_.find_cut(nearest);
        const double score =
            static_cast<double>(flow_.value()) /
            static_cast<double>(std::min<std::size_t>(count, size_ * width_ - count));
        if (score >= best_.score) return;
        best_.score = score;
        best_.sides.resize(size_);
        for (std::uint32_t i = 0; i < size_; ++i) {
            const Side entered = flow_.side_of(width_ * i);
            const Side left = flow_.side_of(width_ * i + width_ - 1);
            best_.sides[i] = entered == Side::source && left == Side::sink ? Side::neither : left;
        }
    }

    const Skeleton& graph_;
    std::uint32_t size_;
    std::uint32_t width_;  // The flow's nodes for each vertex.
    MaxFlow flow_;
    std::vector<std::pair<float, std::uint32_t>> line_;
    Cut best_;
};

/// The result is the same whichever threads do the work.
Cut find_cut(const Skeleton& graph, Sharing sharing) {
    if (graph.vertices.size() <= sharing.size) return CutFinder(graph).find(all_lines);
    std::array<Cut, 2> cuts;
    sharing.pool.for_each(cuts.size(), [&](std::size_t half) {
        cuts[half] = CutFinder(graph).find(std::span(all_lines).subspan(2 * half, 2));
    });
    return std::move(cuts[cuts[1].score < cuts[0].score ? 1 : 0]);
}

bool is_cut(const Skeleton::Link& link, std::span<const Side> sides) {
    return sides[link.from] != sides[link.to] && sides[link.from] != Side::neither &&
           sides[link.to] != Side::neither;
}

/// Where a cut of vertices goes through a link, it takes the busier end of that link.
void cover_cut_links(const Skeleton& graph, std::span<Side> sides) {
    std::vector<std::uint32_t> degrees(sides.size());
    for (const Skeleton::Link& link : graph.links) {
        ++degrees[link.from];
        ++degrees[link.to];
    }
    for (const Skeleton::Link& link : graph.links) {
        if (!is_cut(link, sides)) continue;
        sides[degrees[link.from] > degrees[link.to] ? link.from : link.to] = Side::neither;
    }
}

/// Appends the connected parts that remain without the separator, and gives each its range.
void add_parts(const Piece& piece, std::span<const Side> sides, std::vector<Piece>& parts) {
    const Skeleton& graph = piece.graph;
    const auto remains = [&](const Skeleton::Link& link) {
        return sides[link.from] == sides[link.to] && sides[link.from] != Side::neither;
    };
    std::vector<std::uint32_t> leaders(sides.size());  // A union-find forest; the lowest leads.
    std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader_of = [&](std::uint32_t vertex) {
        while (leaders[vertex] != vertex) vertex = leaders[vertex] = leaders[leaders[vertex]];
        return vertex;
    };
    for (const Skeleton::Link& link : graph.links) {
        if (!remains(link)) continue;
        const std::uint32_t one = leader_of(link.from);
        const std::uint32_t other = leader_of(link.to);
        leaders[std::max(one, other)] = std::min(one, other);
    }
    const std::size_t first_part = parts.size();
    std::vector<std::uint32_t> part_of(sides.size());
    std::vector<std::uint32_t> numbers(sides.size());
    for (std::uint32_t vertex = 0; vertex < sides.size(); ++vertex) {
        if (sides[vertex] == Side::neither) continue;
        const std::uint32_t leader = leader_of(vertex);
        part_of[vertex] = leader == vertex ? checked_count(parts.size()) : part_of[leader];
        if (leader == vertex) parts.push_back({{graph.items}});
        std::vector<Skeleton::Vertex>& vertices = parts[part_of[vertex]].graph.vertices;
        numbers[vertex] = checked_count(vertices.size());
        vertices.push_back(graph.vertices[vertex]);
    }
    for (const Skeleton::Link& link : graph.links) {
        if (!remains(link)) continue;
        parts[part_of[link.from]].graph.links.push_back(
            {numbers[link.from], numbers[link.to], link.id, link.weight});
    }
    for (std::size_t next = piece.first; Piece & part : std::span(parts).subspan(first_part)) {
        part.first = std::exchange(next, next + part.graph.item_count());
    }
}

/// Puts the piece's separator in the order, and appends the parts that it leaves.
void split(const Piece& piece, std::span<std::uint32_t> order, std::vector<Piece>& parts,
           Sharing sharing) {
    const Skeleton& graph = piece.graph;
    std::size_t end = piece.first + graph.item_count();
    const bool is_tiny = graph.vertices.size() <= 2;
    std::vector<Side> sides = is_tiny ? std::vector(graph.vertices.size(), Side::neither)
                                      : find_cut(graph, sharing).sides;
    if (graph.items == Skeleton::Items::vertices) {
        cover_cut_links(graph, sides);
        for (std::size_t i = 0; i < sides.size(); ++i) {
            if (sides[i] == Side::neither) order[--end] = graph.vertices[i].id;
        }
    } else {
        for (const Skeleton::Link& link : graph.links) {
            if (is_tiny || is_cut(link, sides)) order[--end] = link.id;
        }
    }
    if (!is_tiny) add_parts(piece, sides, parts);
}

/// Orders the piece if it is small. Otherwise it splits it once, and returns the parts.
std::vector<Piece> work_on(Piece piece, std::span<std::uint32_t> order, Sharing sharing) {
    std::vector<Piece> parts;
    split(piece, order, parts, sharing);
    while (piece.graph.vertices.size() <= task_size && !parts.empty()) {
        piece = std::move(parts.back());
        parts.pop_back();
        split(piece, order, parts, sharing);
    }
    return parts;
}

}  // namespace

std::vector<std::uint32_t> dissect(Skeleton skeleton, Parallel parallel) {
    const std::size_t item_count = skeleton.item_count();
    std::vector<std::uint32_t> order;
    strip_chains(skeleton, order);
    const std::vector<Side> one_side(skeleton.vertices.size(), Side::source);
    const Sharing sharing{parallel.pool,
                          std::max(task_size, one_side.size() / parallel.pool.width())};
    std::vector<Piece> pieces;
    add_parts({std::move(skeleton), order.size()}, one_side, pieces);
    order.resize(item_count);
    while (!pieces.empty()) {
        std::ranges::sort(pieces, std::greater(),
                          [](const Piece& piece) { return piece.graph.vertices.size(); });
        std::vector<std::vector<Piece>> parts(pieces.size());
        parallel.for_each(pieces.size(), [&](std::size_t i) {
            parts[i] = work_on(std::move(pieces[i]), order, sharing);
        });
        pieces.clear();
        for (std::vector<Piece>& some : parts) std::ranges::move(some, std::back_inserter(pieces));
    }
    return order;
}

}  // namespace vicinity::index
