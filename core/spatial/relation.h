// Spatial predicates, as the OGC's simple features define them. On the sphere, a polygon's edges
// are straight in longitude and latitude, and a line's are great-circle arcs. An invalid polygon is
// repaired first, and a collection stands for the union of its members.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "core/base/cancellation.h"
#include "core/types/geometry.h"

namespace vicinity {

/// "a RELATION b". None holds if either is empty, except that two empty geometries are equal.
/// Stored SQL holds these by number, so their order is fixed.
enum class Relation : std::uint8_t {
    intersects,
    contains,           ///< It covers b, and their interiors meet.
    contains_properly,  ///< All of b is in its interior.
    within,
    covers,  ///< No point of b is outside it.
    covered_by,
    touches,  ///< They meet, but their interiors do not.
    crosses,
    overlaps,
    equals,      ///< They are the same set of points.
    boxes_meet,  ///< The boxes of their coordinates intersect.
    within_properly,
};

/// The relation that holds between b and a just when this one holds between a and b.
Relation converse(Relation relation);

/// A geometry that is indexed for many tests against it. Each index is built when a test first
/// needs it. Not thread-safe.
class PreparedGeometry {
public:
    explicit PreparedGeometry(Geometry geometry);
    ~PreparedGeometry();

    const Geometry& geometry() const;

    /// Whether "this RELATION other". The answer does not depend on which of the two is prepared.
    /// @throws Error `invalid_argument` if their SRIDs cannot be mixed.
    bool holds(Relation relation, const Geometry& other) const;

    /// The same for a point in this geometry's space. Against a polygon it allocates nothing, once
    /// the index is built.
    bool holds(Relation relation, Point other) const;

    bool intersects(Point point) const { return holds(Relation::intersects, point); }
    bool intersects(const Geometry& other) const { return holds(Relation::intersects, other); }
    bool contains(const Geometry& other) const { return holds(Relation::contains, other); }

    /// The minimum distance between the two; nothing if either is empty.
    /// @throws Error `invalid_argument` if their SRIDs cannot be mixed.
    std::optional<double> distance(const Geometry& other, Cancellation& cancellation) const;

    /// The same for a point in this geometry's space.
    std::optional<double> distance(Point other) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// The nine characters of their DE-9IM matrix, such as "FF2F11212".
std::string intersection_matrix(const Geometry& a, const Geometry& b);

}  // namespace vicinity
