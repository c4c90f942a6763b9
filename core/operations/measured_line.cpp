#include "core/operations/measured_line.h"

namespace vicinity {

MeasuredLine::MeasuredLine(const Geometry& line) : line_(line) {
    double length = 0;
    for (const Point point : line.points) {
        const Vector vector = to_vector(point, line.space);
        if (!vectors_.empty()) length += distance(vectors_.back(), vector, line.space);
        vectors_.push_back(vector);
        fractions_.push_back(length);
    }
    for (double& fraction : fractions_) fraction = length > 0 ? fraction / length : 0;
}

double MeasuredLine::locate(Point point) const {
    const Space space = line_.space;
    const Vector from = to_vector(point, space);
    double least = infinity;
    double found = 0;
    for (std::size_t end = 1; end < vectors_.size(); ++end) {
        const Vector first = vectors_[end - 1];
        const Vector foot = nearest_on_segment(from, first, vectors_[end], space);
        if (squared_norm(from - foot) >= least) continue;
        least = squared_norm(from - foot);
        const double length = distance(first, vectors_[end], space);
        const double share = length > 0 ? std::min(1.0, distance(first, foot, space) / length) : 0;
        found = std::lerp(fractions_[end - 1], fractions_[end], share);
    }
    return found;
}

Point MeasuredLine::point_at(double fraction) const {
    const auto next = std::ranges::lower_bound(fractions_, fraction);
    if (next == fractions_.end()) return line_.points.back();
    const auto end = static_cast<std::size_t>(next - fractions_.begin());
    if (*next == fraction) return line_.points[end];
    const double share = (fraction - fractions_[end - 1]) / (*next - fractions_[end - 1]);
    return to_point(interpolate(vectors_[end - 1], vectors_[end], share, line_.space), line_.space);
}

Geometry MeasuredLine::between(double from, double to) const {
    std::vector<Point> points{point_at(from)};
    for (std::size_t vertex = 0; vertex < fractions_.size(); ++vertex) {
        if (from < fractions_[vertex] && fractions_[vertex] < to) {
            points.push_back(line_.points[vertex]);
        }
    }
    points.push_back(point_at(to));
    points.erase(std::unique(points.begin(), points.end()), points.end());
    return points.size() == 1 ? make_point(points.front(), line_.space)
                              : make_line(std::move(points), line_.space);
}

}  // namespace vicinity
