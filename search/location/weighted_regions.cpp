#include "search/location/weighted_regions.h"

#include <numeric>

#include "search/location/search_cell.h"

namespace vicinity::search {
namespace {

class Subdivision {
public:
    Subdivision(const Criterion& criterion, Space space, const Hull& hull, SearchContext context)
        : criterion_(criterion),
          space_(space),
          hull_(hull),
          context_(context),
          boxes_(criterion.size()),
          stack_(criterion.size()) {
        std::iota(stack_.begin(), stack_.end(), 0);
    }

    index::Layer run() && {
        visit(hull_.coordinates, 0, stack_.size());
        index::Layer layer;
        for (std::uint32_t site = 0; site < boxes_.size(); ++site) {
            if (const auto box = boxes_[site].intersection(hull_.bounds)) {
                layer.regions.push_back({*box, site});
            }
        }
        return layer;
    }

private:
    /// The stack holds the parent's candidates from `begin` up to `end`.
    void visit(const Box& box, std::size_t begin, std::size_t end) {
        const SearchCell cell(box, space_);
        if (hull_.bounds.squared_distance(cell.centre()) > cell.radius() * cell.radius()) return;
        ++context_.stats.boxes;
        const std::size_t own = stack_.size();
        const double max_distance = keep_candidates(cell, begin, end);
        const std::size_t count = stack_.size() - own;
        std::array<Box, 4> parts;
        // A cell on a border between regions never gets down to one candidate, so it stops once it
        // is small beside the distance to them. The numbers are free choices, which trade more
        // cells here against looser boxes, and so more groups to solve.
        const bool is_fine = count == 1 || cell.radius() * (count <= 4 ? 4 : 512) < max_distance;
        const std::size_t part_count = is_fine ? 0 : cell.split(parts);
        for (std::size_t i = 0; i < part_count; ++i) visit(parts[i], own, own + count);
        for (std::size_t i = own; part_count == 0 && i < own + count; ++i) {
            boxes_[stack_[i]].add(cell.centre(), cell.radius());
        }
        stack_.resize(own);
    }

    /// Pushes the parent's candidates, except those that the best site at the centre beats
    /// throughout the cell. Returns the distance from the centre to the farthest that it kept.
    ///
    /// The first test lets the two values move against each other at their full slopes. Far from
    /// both sites they rise together, which only the second test, on their tangent planes, can see.
    /// The margins for rounding are those of the box search.
    double keep_candidates(const SearchCell& cell, std::size_t begin, std::size_t end) {
        const auto value_of = [&](std::uint32_t site) {
            return criterion_.value(site, distance(cell.centre(), criterion_.vector(site), space_));
        };
        const std::uint32_t best =
            std::ranges::min(std::span(stack_).subspan(begin, end - begin), {}, value_of);
        const Frame frame = frame_at(cell.centre(), space_);
        const SearchCell::Tangent best_tangent = cell.tangent_to(criterion_.vector(best), frame);
        const double scale = criterion_.scale(best);
        const double radius = cell.radius() + 1e-14 * norm(cell.centre());
        double max_distance = 0;
        for (std::size_t i = begin; i < end; ++i) {
            context_.cancellation.poll();
            const std::uint32_t site = stack_[i];
            const double own_scale = criterion_.scale(site);
            const double excess =
                value_of(site) * (1 - 1e-12) - criterion_.value(best, best_tangent.centre_distance);
            if (excess > radius * (own_scale + scale)) continue;
            const SearchCell::Tangent tangent = cell.tangent_to(criterion_.vector(site), frame);
            const Vector gradient_difference{
                own_scale * tangent.direction.x - scale * best_tangent.direction.x,
                own_scale * tangent.direction.y - scale * best_tangent.direction.y};
            if (excess > radius * norm(gradient_difference) +
                             own_scale * cell.lower_error(tangent.centre_distance) +
                             scale * cell.upper_error(best_tangent.centre_distance)) {
                continue;
            }
            stack_.push_back(site);
            max_distance = std::max(max_distance, tangent.centre_distance);
        }
        return max_distance;
    }

    const Criterion& criterion_;
    Space space_;
    const Hull& hull_;
    SearchContext context_;
    std::vector<BoundingBox> boxes_;
    std::vector<std::uint32_t> stack_;
};

}  // namespace

index::Layer weighted_region_boxes(const Criterion& criterion, Space space, const Hull& hull,
                                   SearchContext context) {
    return Subdivision(criterion, space, hull, context).run();
}

}  // namespace vicinity::search
