#include "sql/functions/prepared_argument.h"

#include "core/types/geometry_blob.h"
#include "sql/functions/geometry_arguments.h"

namespace vicinity::sql {
namespace {

/// A rough measure of a geometry's complexity, for choosing which argument to prepare.
std::size_t size_of(const Value& value) {
    if (const auto* blob = std::get_if<Blob>(&value)) return blob->bytes.size();
    const auto* text = std::get_if<std::string>(&value);
    return text == nullptr ? 0 : text->size() * 8;
}

std::optional<LabelledPoint> point_in(const Value& value) {
    const auto* blob = std::get_if<Blob>(&value);
    return blob == nullptr ? std::nullopt : decode_point(blob->bytes);
}

}  // namespace

std::variant<Point, Geometry> PreparedArgument::prepare(const Value& outer, const Value& inner) {
    const std::optional<LabelledPoint> point = point_in(inner);
    std::optional<Geometry> geometry;
    Space text_space = Space::sphere;
    if (!names_its_space(outer)) {
        if (!point) geometry = input_.read(inner);
        text_space = point ? space_of_srid(point->srid) : geometry->space;
    }
    if (!prepared_ || outer != value_ || text_space != text_space_) {
        Geometry shape = to_geometry(outer, text_space);
        prepared_.reset();  // If what follows fails, it must not stay under another's key.
        value_ = outer;
        text_space_ = text_space;
        is_suspect_ = !std::holds_alternative<Blob>(outer) && input_.check(shape);
        prepared_ = std::make_shared<PreparedGeometry>(std::move(shape));
    }
    if (is_suspect_) input_.warn();
    if (point) {
        common_srid(prepared_->geometry().srid(), point->srid);
        return point->point;
    }
    return geometry ? std::move(*geometry) : input_.read(inner, prepared_->geometry().space);
}

bool PreparedArgument::holds(const Value& a, Relation relation, const Value& b) {
    if (size_of(a) < size_of(b)) return holds(b, converse(relation), a);
    return std::visit([&](const auto& inner) { return prepared_->holds(relation, inner); },
                      prepare(a, b));
}

PreparedArgument::Separation PreparedArgument::separation(const Value& a, const Value& b,
                                                          Cancellation& cancellation) {
    // Two points need nothing prepared.
    const std::optional<LabelledPoint> first = point_in(a);
    if (const auto second = first ? point_in(b) : std::nullopt) {
        const Space space = space_of_srid(common_srid(first->srid, second->srid));
        return {distance(first->point, second->point, space), space};
    }
    const auto inner = size_of(a) > size_of(b) ? prepare(a, b) : prepare(b, a);
    const auto* point = std::get_if<Point>(&inner);
    return {point != nullptr ? prepared_->distance(*point)
                             : prepared_->distance(std::get<Geometry>(inner), cancellation),
            prepared_->geometry().space};
}

}  // namespace vicinity::sql
