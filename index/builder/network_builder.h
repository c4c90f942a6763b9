#pragma once

#include <unordered_map>
#include <vector>

#include "index/builder/junction_rules.h"

namespace vicinity::index {

/// Collects edges, and then makes a network of them. Edges of one shape between the same two
/// vertices become one, with the lower cost in each direction, and the id, name and orientation of
/// the cheapest.
class NetworkBuilder {
public:
    /// An edge that is closed both ways is left out.
    void add(const InputEdge& edge);

    /// Without `turns`, one may turn anywhere for free.
    /// @throws Error `invalid_argument`
    NetworkData finish(const NetworkSettings& settings, const std::optional<TurnRules>& turns,
                       Cancellation& cancellation) &&;

private:
    /// One direction of an edge.
    struct Lane {
        double cost;  // Infinite if closed.
        float wait;
        bool is_local;
    };
    struct PendingEdge {
        std::uint32_t from, to;
        std::uint32_t first_point, end_point;
        std::array<Lane, 2> lanes;  // Forward, then backward.
        std::uint32_t input;        // The index of its entry in `fates_`.
        std::uint32_t name, road_class;
        Snapping snapping;
        bool is_reversed = false;  // With respect to its InputEdge.

        double min_cost() const { return std::min(lanes[0].cost, lanes[1].cost); }
    };
    using Key = std::pair<std::uint64_t, std::uint64_t>;
    struct KeyHash {
        std::size_t operator()(Key key) const {
            return key.first + key.second * 0x9E3779B97F4A7C15ULL;
        }
    };

    std::uint32_t vertex_at(Point point, std::optional<std::int64_t> name);
    std::uint32_t number_of(const std::string& text);
    std::span<Point> shape(const PendingEdge& pending);
    void reverse(PendingEdge& pending);
    void renumber_vertices();
    void merge_coinciding();
    PendingEdge merge(std::span<const PendingEdge> twins, EdgeId id);
    double choose_scale(const std::optional<TurnRules>& turns) const;
    JunctionRules make_edges();

    NetworkData network_;
    std::unordered_map<Key, std::uint32_t, KeyHash> numbers_;
    std::unordered_map<std::string, std::uint32_t> text_numbers_;
    std::vector<Point> vertices_;
    std::vector<Point> points_;
    std::vector<PendingEdge> pending_edges_;
    std::vector<EdgeFate> fates_;
};

}  // namespace vicinity::index
