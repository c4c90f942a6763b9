#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace vicinity::planner {

enum class Method {
    automatic,
    // Nearest and range, and all but `voronoi` for a matrix.
    scan,
    tree,
    expand,
    voronoi,
    hierarchy,
    // Best location, and `bounds` for the best sites.
    bounds,
    rrb,
    mbrb,
    ssc,
    ssl,
    // Fuzzy search.
    threshold,
};

/// As USING spells it.
std::string_view name_of(Method method);
std::optional<Method> method_named(std::string_view name);

struct Estimate {
    Method method;
    double microseconds;
};

/// The methods that could answer a query, and the one that will.
struct Plan {
    /// Takes the cheapest, unless a method is forced. That one must be among the estimates.
    Plan(std::vector<Estimate> candidates, Method forced);

    std::vector<Estimate> estimates;
    Method chosen;
};

}  // namespace vicinity::planner
