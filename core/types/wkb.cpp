#include "core/types/wkb.h"

#include <array>
#include <bit>
#include <charconv>
#include <cstring>

#include "core/base/error.h"
#include "core/base/stored_raw.h"

namespace vicinity {
namespace {

constexpr std::uint8_t little_endian = 1;

// EWKB sets these bits in the type. ISO's WKB adds 1000 to it for Z, and 2000 for M.
constexpr std::uint32_t z_flag = 0x8000'0000;
constexpr std::uint32_t m_flag = 0x4000'0000;
constexpr std::uint32_t srid_flag = 0x2000'0000;

template <class Plain>
void put(std::string& out, const Plain& value) {
    assert_stored_raw<Plain>();
    out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void write_body(std::string& out, const Geometry& geometry) {
    if (geometry.type == GeometryType::point) {
        constexpr double none = std::numeric_limits<double>::quiet_NaN();
        return put(out, geometry.points.empty() ? Point{none, none} : geometry.points.front());
    }
    put(out, static_cast<std::uint32_t>(geometry.points.size() + geometry.parts.size()));
    for (const Point point : geometry.points) put(out, point);
    for (const Geometry& part : geometry.parts) {
        (geometry.type == GeometryType::polygon ? write_body : append_wkb)(out, part);
    }
}

class WkbReader {
public:
    WkbReader(std::string_view bytes, Space space, bool is_plain)
        : rest_(bytes), space_(space), is_plain_(is_plain) {}

    Geometry read_all() {
        Geometry geometry = read(0);
        if (!rest_.empty()) refuse("there are bytes after its end");
        if (srid_ != 0) geometry.set_srid(srid_);
        require_well_formed(geometry);
        return geometry;
    }

private:
    [[noreturn]] static void refuse(std::string_view reason) {
        throw Error(ErrorCode::invalid_argument, "not well-known binary: {}", reason);
    }

    template <class Number>
    Number take() {
        std::array<char, sizeof(Number)> bytes{};
        if (rest_.size() < bytes.size()) refuse("it is cut short");
        std::memcpy(bytes.data(), rest_.data(), bytes.size());
        rest_.remove_prefix(bytes.size());
        if (is_big_endian_) std::ranges::reverse(bytes);
        return std::bit_cast<Number>(bytes);
    }

    Point take_point() {
        const Point point{take<double>(), take<double>()};
        for (int i = 0; i < extra_coordinates_; ++i) take<double>();
        return point;
    }

    void take_points(std::uint32_t count, std::vector<Point>& points) {
        if (count > rest_.size() / sizeof(Point)) refuse("it is cut short");
        points.resize(count);
        if (count == 0 || is_big_endian_ || extra_coordinates_ > 0) {
            for (Point& point : points) point = take_point();
            return;
        }
        std::memcpy(points.data(), rest_.data(), count * sizeof(Point));
        rest_.remove_prefix(count * sizeof(Point));
    }

    Geometry read(int depth) {
        if (depth > max_geometry_depth) refuse("it is nested too deeply");
        const auto order = take<std::uint8_t>();
        if (order > little_endian) refuse("it does not start with a byte order, 0 or 1");
        is_big_endian_ = order != little_endian;
        const auto flagged = take<std::uint32_t>();
        const std::uint32_t code = flagged & ~(z_flag | m_flag | srid_flag);
        const std::uint32_t type = code % 1000;
        if (type < 1 || type > 7 || code >= 4000) {
            refuse(fmt::format("its type, {}, is not made of points, lines and polygons", code));
        }
        if (is_plain_ && (is_big_endian_ || flagged != type)) refuse("it is in another form");
        extra_coordinates_ =
            std::popcount(flagged & (z_flag | m_flag)) + std::popcount(code / 1000);
        if ((flagged & srid_flag) != 0) {
            const Srid srid = to_srid(take<std::uint32_t>());
            if (depth == 0) srid_ = srid;
        }
        return read_body(static_cast<GeometryType>(type), depth);
    }

    Geometry read_body(GeometryType type, int depth) {
        Geometry geometry{type, space_};
        if (type == GeometryType::point) {
            if (const Point point = take_point(); !std::isnan(point.x)) geometry.points = {point};
        } else if (type == GeometryType::line) {
            take_points(take<std::uint32_t>(), geometry.points);
        } else {
            for (auto count = take<std::uint32_t>(); count > 0; --count) {
                geometry.parts.push_back(type == GeometryType::polygon
                                             ? read_body(GeometryType::line, depth)
                                             : read(depth + 1));
            }
        }
        return geometry;
    }

    std::string_view rest_;
    Space space_;
    bool is_plain_;
    Srid srid_ = 0;

    // Each member of a collection sets these two again.
    bool is_big_endian_ = false;
    int extra_coordinates_ = 0;
};

}  // namespace

Geometry parse_wkb(std::string_view bytes, Space space) {
    return WkbReader(bytes, space, false).read_all();
}

Geometry parse_plain_wkb(std::string_view bytes, Space space) {
    return WkbReader(bytes, space, true).read_all();
}

std::optional<std::string> from_hex(std::string_view text) {
    if (text.size() % 2 != 0) return std::nullopt;
    std::string bytes;
    for (const char* pair = text.data(); pair != text.data() + text.size(); pair += 2) {
        std::uint8_t byte = 0;
        if (std::from_chars(pair, pair + 2, byte, 16).ptr != pair + 2) return std::nullopt;
        bytes += static_cast<char>(byte);
    }
    return bytes;
}

std::optional<std::string> wkb_from_hex(std::string_view text) {
    if (text.starts_with("\\x")) text.remove_prefix(2);  // As PostgreSQL prints a bytea.
    return text.starts_with("00") || text.starts_with("01") ? from_hex(text) : std::nullopt;
}

void append_wkb(std::string& out, const Geometry& geometry) {
    put(out, little_endian);
    put(out, static_cast<std::uint32_t>(geometry.type));
    write_body(out, geometry);
}

std::string to_ewkb(const Geometry& geometry) {
    std::string out;
    const Srid srid = geometry.srid();
    put(out, little_endian);
    put(out, static_cast<std::uint32_t>(geometry.type) | (srid == 0 ? 0 : srid_flag));
    if (srid != 0) put(out, srid);
    write_body(out, geometry);
    return out;
}

}  // namespace vicinity
