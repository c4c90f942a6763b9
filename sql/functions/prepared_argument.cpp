#include "sql/functions/prepared_argument.h"

namespace vicinity::sql {
namespace {

/// A rough measure of a geometry's complexity, for choosing which argument to prepare.
std::size_t size_of(const Value& value) {
    if (const auto* blob = std::get_if<Blob>(&value)) return blob->bytes.size();
    const auto* text = std::get_if<std::string>(&value);
    return text == nullptr ? 0 : text->size() * 8;
}

}  // namespace

Geometry PreparedArgument::prepare(const Value& outer, const Value& inner) {
    const bool is_text = !std::holds_alternative<Blob>(outer);  // It takes the other's space.
    Geometry geometry = is_text ? input_.read(inner) : Geometry();
    if (!prepared_ || outer != value_ || (is_text && geometry.space != space_)) {
        Geometry shape = to_geometry(outer, geometry.space);
        prepared_.reset();  // If what follows fails, it must not stay under another's key.
        value_ = outer;
        space_ = shape.space;
        is_suspect_ = is_text && input_.check(shape);
        prepared_ = std::make_shared<PreparedGeometry>(std::move(shape));
    }
    if (is_suspect_) input_.warn();
    return is_text ? geometry : input_.read(inner, space_);
}

Geometry PreparedArgument::prepare_larger(const Value& a, const Value& b) {
    return size_of(a) > size_of(b) ? prepare(a, b) : prepare(b, a);
}

}  // namespace vicinity::sql
