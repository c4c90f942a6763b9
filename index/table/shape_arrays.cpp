#include "index/table/shape_arrays.h"

#include "index/common/validate.h"

namespace vicinity::index {

void ShapeArrays::build(std::span<const PreparedShape* const> shapes, storage::Arrays& arrays) {
    Lists<Point> points;
    std::vector<Shape::Step> steps;
    Lists<BoundingBox> boxes;
    for (const PreparedShape* prepared : shapes) {
        if (prepared != nullptr) {
            const Shape shape = prepared->shape();
            std::ranges::copy(shape.points(), std::back_inserter(points.elements));
            std::ranges::copy(shape.steps(), std::back_inserter(steps));
            std::ranges::copy(shape.boxes(), std::back_inserter(boxes.elements));
        }
        points.end_list();
        boxes.end_list();
    }
    CsrArray<Point>::add(arrays, std::move(points));
    arrays.add(std::move(steps));
    CsrArray<BoundingBox>::add(arrays, std::move(boxes));
}

void ShapeArrays::read(storage::Arrays::Reader& reader, std::size_t rows) {
    read_csr_array(reader, points_);
    reader.read(steps_);
    read_csr_array(reader, boxes_);
    require_valid(points_.size() == (empty() ? 0 : rows) && boxes_.size() == points_.size() &&
                  steps_.size() == points_.element_count());
}

}  // namespace vicinity::index
