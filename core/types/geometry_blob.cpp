#include "core/types/geometry_blob.h"

#include <cstring>

#include "core/base/error.h"
#include "core/types/wkb.h"

namespace vicinity {
namespace {

constexpr std::string_view magic = "VG\x01";

/// Follows the magic, in place of the Space, if an SRID comes next.
constexpr char has_srid = 2;

/// The WKB of a point is these bytes, for its byte order and its type, and then two doubles.
constexpr std::string_view point_prefix{"\x01\x01\0\0\0", 5};
constexpr std::size_t point_size = point_prefix.size() + sizeof(Point);

Blob blob_header(Srid srid, std::size_t body_size) {
    Blob blob;
    blob.bytes.reserve(magic.size() + 1 + sizeof srid + body_size);
    blob.bytes += magic;
    if (srid == 0 || srid == sphere_srid) {
        blob.bytes += static_cast<char>(space_of_srid(srid));
    } else {
        blob.bytes += has_srid;
        blob.bytes.append(reinterpret_cast<const char*>(&srid), sizeof srid);
    }
    return blob;
}

/// Removes the header, and gives its SRID. Each SRID has only one header, so that equal geometries
/// have equal bytes.
std::optional<Srid> take_header(std::string_view& bytes) {
    Srid srid = 0;
    if (bytes.size() < magic.size() + 1 + sizeof srid || !bytes.starts_with(magic)) {
        return std::nullopt;
    }
    const char kind = bytes[magic.size()];
    bytes.remove_prefix(magic.size() + 1);
    if (kind == static_cast<char>(Space::sphere)) return sphere_srid;
    if (kind == static_cast<char>(Space::plane)) return 0;
    std::memcpy(&srid, bytes.data(), sizeof srid);
    bytes.remove_prefix(sizeof srid);
    if (kind != has_srid || srid == 0 || srid == sphere_srid || srid > max_srid) {
        return std::nullopt;
    }
    return srid;
}

Srid plain_srid(Space space) {
    return space == Space::sphere ? sphere_srid : 0;
}

}  // namespace

Blob encode_geometry(const Geometry& geometry) {
    Blob blob = blob_header(geometry.srid(), 12 + geometry.points.size() * sizeof(Point));
    append_wkb(blob.bytes, geometry);
    return blob;
}

Blob encode_point(LabelledPoint labelled) {
    Blob blob = blob_header(labelled.srid, point_size);
    blob.bytes += point_prefix;
    blob.bytes.append(reinterpret_cast<const char*>(&labelled.point), sizeof(Point));
    return blob;
}

Blob encode_point(Point point, Space space) {
    return encode_point({point, plain_srid(space)});
}

std::optional<LabelledPoint> decode_point(std::string_view bytes) {
    const std::optional<Srid> srid = take_header(bytes);
    if (!srid || bytes.size() != point_size || !bytes.starts_with(point_prefix)) {
        return std::nullopt;
    }
    Point point;
    std::memcpy(&point, bytes.data() + point_prefix.size(), sizeof point);
    if (!is_valid(point, space_of_srid(*srid))) return std::nullopt;
    return LabelledPoint{point, *srid};
}

std::optional<Point> decode_point(std::string_view bytes, Space space) {
    const auto found = decode_point(bytes);
    return found && found->srid == plain_srid(space) ? std::optional(found->point) : std::nullopt;
}

std::optional<Geometry> decode_geometry(std::string_view bytes) {
    const std::optional<Srid> srid = take_header(bytes);
    if (!srid) return std::nullopt;
    try {
        Geometry geometry = parse_plain_wkb(bytes, space_of_srid(*srid));
        if (*srid != sphere_srid) geometry.plane_srid = *srid;
        return geometry;
    } catch (const Error&) {
        return std::nullopt;
    }
}

void require_vertices_within(const Limit& limit, const Value& value) {
    const auto* blob = std::get_if<Blob>(&value);
    if (blob == nullptr || !limit.is_exceeded_by(blob->bytes.size() / sizeof(Point))) return;
    std::size_t count = 0;
    if (auto geometry = decode_geometry(blob->bytes)) {
        geometry->transform([&count](Point&) { ++count; });
    }
    limit.require(count);
}

}  // namespace vicinity
