// Best-location queries: the points x that minimise
//
//   cost(x) = sum over criteria of
//                 weight * min over its sites of (scale * distance(x, site) + plus)
//
// A site is one of a criterion's rows, and its value at x is the term in parentheses. Its slope is
// weight * scale. A group is a choice of one site for each criterion. docs/lower-bound.md derives
// the lower bound that comes with each answer.
#pragma once

#include <optional>
#include <vector>

#include "core/base/limit.h"
#include "core/types/geometry.h"
#include "index/snapped/snapped_rows.h"
#include "index/voronoi/movd.h"
#include "search/common/workspace.h"

namespace vicinity::search {

using index::Slot;

/// One term of the cost. A site is known by its index in `slots`.
struct Criterion {
    const index::TableSnapshot* table = nullptr;
    std::vector<Slot> slots;     ///< Live rows; not empty. Fastest in ascending order.
    std::vector<double> scales;  ///< Positive; empty if all are 1.
    std::vector<double> pluses;  ///< Not negative; empty if all are 0.
    double weight = 1;           ///< Positive.

    /// Drops each site that coincides with the one before it and is no better, so that a thousand
    /// rows at one address do not make a thousand groups.
    void drop_repeated_sites();

    bool has_scales_or_pluses() const { return !scales.empty() || !pluses.empty(); }
    index::Sites sites() const;

    std::uint32_t size() const { return static_cast<std::uint32_t>(slots.size()); }
    Vector vector(std::uint32_t site) const { return table->vector(slots[site]); }
    Point point(std::uint32_t site) const { return table->point(slots[site]); }
    std::optional<Shape> shape(std::uint32_t site) const { return table->shape(slots[site]); }
    RowId id(std::uint32_t site) const { return table->id(slots[site]); }
    double scale(std::uint32_t site) const { return scales.empty() ? 1 : scales[site]; }
    double plus(std::uint32_t site) const { return pluses.empty() ? 0 : pluses[site]; }
    double min_scale() const { return scales.empty() ? 1 : std::ranges::min(scales); }
    double max_scale() const { return scales.empty() ? 1 : std::ranges::max(scales); }
    double value(std::uint32_t site, double distance) const {
        return scale(site) * distance + plus(site);
    }
};

struct LocationQuery {
    Space space = Space::sphere;
    std::vector<Criterion> criteria;
    std::optional<Geometry> inside;   ///< Its border is allowed.
    std::optional<Geometry> outside;  ///< Its border is allowed.
    std::size_t count = 1;
    /// The minimum straight-line distance between answers, inclusive. It is positive if `count` is
    /// above 1, unless the query has AMONG.
    double apart = 0;
    double tolerance = 1e-6;  ///< Relative; see Tolerance.
};

/// The site that serves a location for one criterion.
struct Assignment {
    std::uint32_t site = 0;
    double distance = infinity;
};

struct Location {
    Point point;
    double cost = 0;
    double lower_bound = 0;  ///< No allowed point costs less.
    std::vector<Assignment> assignments;
    Slot among = 0;  ///< With AMONG, the row that was chosen.
};

/// The rows of AMONG, one of which the location must be.
struct Candidates {
    const index::TableSnapshot& table;
    std::vector<Slot> slots;
};

/// Branch and bound over boxes. Apart from `locate_among`, it is the only straight-line method that
/// takes INSIDE, OUTSIDE and several answers.
std::vector<Location> locate_by_bounds(const LocationQuery& query, SearchContext context);

/// The reference (SSC): solves every group. It gives one unconstrained answer.
Location locate_by_combinations(const LocationQuery& query, SearchContext context);

// The next four also give one unconstrained answer. The abbreviations are those of Ji Zhang,
// "Context-Based File Systems and Spatial Query Applications", chapter 5.

/// Overlays the criteria's Voronoi diagrams, and solves each region's group (RRB). It takes no
/// scales or pluses, which would curve the regions.
Location locate_by_regions(const LocationQuery& query, SearchContext context);

/// The same on the regions' bounding boxes (MBRB). It solves more groups, but the regions may have
/// any shape.
Location locate_by_region_boxes(const LocationQuery& query, SearchContext context);

/// Solves the groups of a stored overlay, whose set i holds the sites of criterion `criteria[i]`.
Location locate_in_overlay(const LocationQuery& query, const index::Movd& movd,
                           std::span<const std::size_t> criteria, SearchContext context);

/// The best point of a grid (SSL). Its cost exceeds the optimum by at most step / sqrt(2) times the
/// sum of each criterion's greatest slope.
Location locate_on_grid(const LocationQuery& query, double step, const Limit& steps,
                        SearchContext context);

/// The best of the candidate rows, by evaluating the cost at each.
std::vector<Location> locate_among(const LocationQuery& query, const Candidates& candidates,
                                   SearchContext context);

/// Each criterion's table, snapped to one network. Distance runs from the location to the site, and
/// a position from which some criterion cannot be reached is never an answer.
using SnappedCriteria = std::span<const index::SnappedRows* const>;
std::vector<Location> locate_on_roads(const LocationQuery& query, SnappedCriteria snapped,
                                      SearchContext context);
std::vector<Location> locate_among_on_roads(const LocationQuery& query, SnappedCriteria snapped,
                                            const Candidates& candidates,
                                            const index::SnappedRows& snapped_candidates,
                                            SearchContext context);

}  // namespace vicinity::search
