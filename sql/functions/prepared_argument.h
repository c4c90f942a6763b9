#pragma once

#include "core/spatial/relation.h"
#include "sql/connection/geometry_input.h"

namespace vicinity::sql {

/// A predicate's outer geometry is usually the same from row to row, and is prepared once.
class PreparedArgument {
public:
    explicit PreparedArgument(GeometryInput input) : input_(input) {}

    /// Prepares `outer` unless it is the same as last time, and returns the inner geometry.
    Geometry prepare(const Value& outer, const Value& inner);

    /// The same for a symmetric relation.
    Geometry prepare_larger(const Value& a, const Value& b);

    const PreparedGeometry* operator->() const { return prepared_.get(); }

private:
    GeometryInput input_;
    Value value_;
    Space space_ = Space::sphere;
    std::shared_ptr<PreparedGeometry> prepared_;
    bool is_suspect_ = false;  // It was warned of, and must be in later statements too.
};

}  // namespace vicinity::sql
