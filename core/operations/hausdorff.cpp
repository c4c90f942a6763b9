#include "core/operations/hausdorff.h"

#include "core/spatial/shape.h"

namespace vicinity {
namespace {

double farthest_vertex(const Shape& from, const Shape& to, Cancellation& cancellation) {
    const Space space = from.space();
    double farthest = 0;
    for (const Point vertex : from.points()) {
        cancellation.poll();
        const Vector vector = to_vector(vertex, space);
        double chord = infinity;
        double nearest = infinity;
        to.approach({vector, vector, space}, 0, chord, [&](Vector own, Vector theirs) {
            chord = std::min(chord, norm(own - theirs));
            nearest = std::min(nearest, distance(own, theirs, space));
        });
        farthest = std::max(farthest, nearest);
    }
    return farthest;
}

}  // namespace

double hausdorff_distance(const Geometry& a, const Geometry& b, Cancellation& cancellation) {
    const PreparedShape first(a);
    const PreparedShape second(b);
    return std::max(farthest_vertex(first.shape(), second.shape(), cancellation),
                    farthest_vertex(second.shape(), first.shape(), cancellation));
}

}  // namespace vicinity
