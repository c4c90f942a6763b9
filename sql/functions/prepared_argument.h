#pragma once

#include "core/spatial/relation.h"
#include "sql/connection/geometry_input.h"

namespace vicinity::sql {

/// Tests two geometries against each other. The larger is usually the same from row to row, so it
/// is kept prepared.
class PreparedArgument {
public:
    explicit PreparedArgument(GeometryInput input) : input_(input) {}

    /// Whether "a RELATION b".
    bool holds(const Value& a, Relation relation, const Value& b);

    struct Separation {
        std::optional<double> distance;  ///< Nothing if either is empty.
        Space space = Space::sphere;
    };
    Separation separation(const Value& a, const Value& b, Cancellation& cancellation);

private:
    /// Prepares `outer` unless it is the same as last time, and returns the inner geometry.
    std::variant<Point, Geometry> prepare(const Value& outer, const Value& inner);

    GeometryInput input_;
    Value value_;
    Space text_space_ = Space::sphere;  // In which `value_` was read.
    std::shared_ptr<PreparedGeometry> prepared_;
    bool is_suspect_ = false;  // It was warned of, and must be in later statements too.
};

}  // namespace vicinity::sql
