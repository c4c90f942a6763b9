#include "core/types/wkt.h"

#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity {
namespace {

class WktReader {
public:
    WktReader(std::string_view text, Space space) : text_(text), rest_(text), space_(space) {}

    Geometry read_all() {
        std::optional<Srid> srid;
        if (accept("SRID")) {
            expect("=");
            srid = to_srid(number());
            expect(";");
        }
        Geometry geometry = read_tagged(0);
        if (srid) geometry.set_srid(*srid);
        skip_space();
        if (!rest_.empty()) refuse("the end");
        return geometry;
    }

private:
    [[noreturn]] void refuse(std::string_view wanted) const {
        throw Error(ErrorCode::invalid_argument, "{} is not WKT: expected {} at character {}",
                    excerpt(text_), wanted, text_.size() - rest_.size() + 1)
            .with_hint("a point is written POINT(7.42 43.73), longitude first");
    }

    void skip_space() {
        while (!rest_.empty() && is_space(rest_.front())) rest_.remove_prefix(1);
    }

    bool accept(std::string_view word) {
        skip_space();
        if (!equal_ignoring_case(rest_.substr(0, word.size()), word)) return false;
        rest_.remove_prefix(word.size());
        return true;
    }

    void expect(std::string_view word) {
        if (!accept(word)) refuse(word);
    }

    std::optional<double> optional_number() {
        skip_space();
        const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789+-.eE"));
        const auto value = parse_number(digits);
        if (value) rest_.remove_prefix(digits.size());
        return value;
    }

    double number() {
        const auto value = optional_number();
        if (!value) refuse("a number");
        return *value;
    }

    Point coordinates() {
        const Point point{number(), number()};
        if (optional_number()) optional_number();
        return point;
    }

    Geometry read_tagged(int depth) {
        if (depth >= max_geometry_depth) refuse("less nesting");
        for (int code = 1; code <= 7; ++code) {
            const auto type = static_cast<GeometryType>(code);
            if (!accept(name_of(type))) continue;
            accept("Z");
            accept("M");
            return read_body(type, depth);
        }
        refuse("a geometry type");
    }

    Geometry read_body(GeometryType type, int depth) {
        Geometry geometry{type, space_};
        if (accept("EMPTY")) return geometry;
        expect("(");
        do {
            skip_space();
            if (!geometry.has_parts()) {
                geometry.points.push_back(coordinates());
            } else if (type == GeometryType::collection) {
                geometry.parts.push_back(read_tagged(depth + 1));
            } else if (type == GeometryType::multi_point &&
                       rest_.substr(0, 1).find_first_of("(Ee") != 0) {
                geometry.parts.push_back(make_point(coordinates(), space_));
            } else {
                geometry.parts.push_back(read_body(part_type(type), depth));
            }
        } while (accept(","));
        expect(")");
        return geometry;
    }

    std::string_view text_;
    std::string_view rest_;
    Space space_;
};

void write(std::string& out, const Geometry& geometry, bool tagged) {
    if (tagged) {
        for (const char c : name_of(geometry.type)) out += static_cast<char>(c & ~0x20);
    }
    if (geometry.points.empty() && geometry.parts.empty()) {
        out += tagged ? " EMPTY" : "EMPTY";
        return;
    }
    out += '(';
    for (const Point point : geometry.points) {
        append_number(out, point.x);
        out += ' ';
        append_number(out, point.y);
        out += ',';
    }
    for (const Geometry& part : geometry.parts) {
        write(out, part, geometry.type == GeometryType::collection);
        out += ',';
    }
    out.back() = ')';
}

}  // namespace

Geometry parse_wkt(std::string_view text, Space space) {
    Geometry geometry = WktReader(text, space).read_all();
    require_well_formed(geometry);
    return geometry;
}

std::string to_wkt(const Geometry& geometry) {
    std::string text;
    write(text, geometry, true);
    return text;
}

std::string to_ewkt(const Geometry& geometry) {
    std::string text = geometry.srid() == 0 ? "" : fmt::format("SRID={};", geometry.srid());
    write(text, geometry, true);
    return text;
}

}  // namespace vicinity
