// It works in rounds, as tree contraction does (Miller and Reif, "Parallel Tree Contraction and Its
// Application"). A round removes vertices that are not neighbours of each other, so a chain of n
// vertices goes in about log n rounds, and adds only that much to the height of the hierarchy.
#include "index/hierarchy/skeleton.h"

#include <algorithm>

namespace vicinity::index {
namespace {

/// The rounds stop once one removes less than this share of the vertices. A free choice.
constexpr double min_progress = 0.005;

/// A link of weight 0 has been removed.
class ChainStripper {
public:
    ChainStripper(Skeleton& skeleton, std::vector<std::uint32_t>& order)
        : skeleton_(skeleton), order_(order) {}

    /// Returns how many vertices it removed.
    std::size_t run_round() {
        drop_needless_links();
        const std::size_t count = skeleton_.vertices.size();
        const auto incident = Lists<std::uint32_t>::build(count, [this](const auto& add) {
            for (std::uint32_t i = 0; const Skeleton::Link& link : skeleton_.links) {
                add(link.from, i);
                add(link.to, i++);
            }
        });
        std::vector<bool> must_stay(count);
        std::vector<std::uint32_t> numbers(count);
        std::uint32_t kept = 0;
        for (std::uint32_t vertex = 0; vertex < count; ++vertex) {
            if (must_stay[vertex] || incident[vertex].size() > 2) {
                numbers[vertex] = kept;
                skeleton_.vertices[kept++] = skeleton_.vertices[vertex];
                continue;
            }
            for (const std::uint32_t i : incident[vertex]) must_stay[other_end(i, vertex)] = true;
            remove(vertex, incident[vertex]);
        }
        skeleton_.vertices.resize(kept);
        std::erase_if(skeleton_.links, [](const auto& link) { return link.weight == 0; });
        for (Skeleton::Link& link : skeleton_.links) {
            link.from = numbers[link.from];
            link.to = numbers[link.to];
        }
        return count - kept;
    }

    /// Loops, and for an order of vertices also parallel links.
    void drop_needless_links() {
        std::vector<Skeleton::Link>& links = skeleton_.links;
        for (Skeleton::Link& link : links) {
            if (link.from == link.to) remove(link);
            if (link.from > link.to) std::swap(link.from, link.to);
        }
        std::erase_if(links, [](const auto& link) { return link.weight == 0; });
        if (skeleton_.items == Skeleton::Items::links) return;
        const auto ends = [](const Skeleton::Link& link) {
            return std::uint64_t{link.from} << 32 | link.to;
        };
        std::ranges::sort(links, {}, ends);
        links.erase(std::ranges::unique(links, {}, ends).begin(), links.end());
    }

private:
    std::uint32_t other_end(std::uint32_t link, std::uint32_t vertex) const {
        return skeleton_.links[link].from ^ skeleton_.links[link].to ^ vertex;
    }

    void remove(Skeleton::Link& link) {
        if (skeleton_.items == Skeleton::Items::links) order_.push_back(link.id);
        link.weight = 0;
    }

    /// Of two links, the lighter stays, and joins the vertex's neighbours.
    void remove(std::uint32_t vertex, std::span<const std::uint32_t> links) {
        if (skeleton_.items == Skeleton::Items::vertices) {
            order_.push_back(skeleton_.vertices[vertex].id);
        }
        if (links.size() == 1) remove(skeleton_.links[links[0]]);
        if (links.size() < 2) return;
        const auto [lighter, heavier] = std::ranges::minmax(
            links[0], links[1], {}, [this](std::uint32_t i) { return skeleton_.links[i].weight; });
        Skeleton::Link& kept = skeleton_.links[lighter];
        (kept.from == vertex ? kept.from : kept.to) = other_end(heavier, vertex);
        remove(skeleton_.links[heavier]);
    }

    Skeleton& skeleton_;
    std::vector<std::uint32_t>& order_;
};

}  // namespace

void strip_chains(Skeleton& skeleton, std::vector<std::uint32_t>& order) {
    ChainStripper stripper(skeleton, order);
    while (static_cast<double>(stripper.run_round()) >
           min_progress * static_cast<double>(skeleton.vertices.size())) {
    }
    stripper.drop_needless_links();
}

}  // namespace vicinity::index
