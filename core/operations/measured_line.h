#pragma once

#include <vector>

#include "core/types/geometry.h"

namespace vicinity {

/// Linear referencing: positions on a line, given as fractions of its length from 0 to 1.
class MeasuredLine {
public:
    /// The line must not be empty, and must outlive this.
    explicit MeasuredLine(const Geometry& line);

    /// The position that is nearest to the point; the first, if several are. On a line of no length
    /// it is 0.
    double locate(Point point) const;

    Point point_at(double fraction) const;

    /// The part between two positions, of which `from` must not be the later. It is a point if they
    /// are equal.
    Geometry between(double from, double to) const;

private:
    const Geometry& line_;
    std::vector<Vector> vectors_;
    std::vector<double> fractions_;  // Of each vertex. They never decrease.
};

}  // namespace vicinity
