#include "sql/parser/type_syntax.h"

#include "core/types/geometry.h"

namespace vicinity::sql {

std::optional<OwnType> read_own_type(TokenReader& in) {
    if (in.accept("TIMESTAMP") || in.accept("TIMESTAMPTZ")) {
        if (in.peek().is("(")) in.skip();
        if (!in.accept("WITH TIME ZONE") && !in.accept("WITHOUT TIME ZONE")) in.accept("TEXT");
        return OwnType{ColumnType::timestamp};
    }
    if (!in.accept("GEOMETRY") && !in.accept("GEOGRAPHY")) return std::nullopt;
    if (!in.peek().is("(")) return OwnType{ColumnType::geometry};
    TokenReader details(in.tokens(), in.group());
    if (details.peek().kind == TokenKind::word) {
        constexpr std::string_view shapes =
            "Geometry Point LineString Polygon MultiPoint MultiLineString MultiPolygon "
            "GeometryCollection";
        if (!details.peek().is_any_of(shapes)) details.fail("a geometry type or an SRID", shapes);
        details.skip();
        if (details.at_end()) return OwnType{ColumnType::geometry};
        details.expect(",");
    }
    const Token srid = details.peek();
    const auto number = parse_number(srid.text);
    if (!number) details.fail("an SRID");
    details.skip();
    if (!details.at_end()) details.fail(")");
    try {
        if (to_srid(*number) == sphere_srid) return OwnType{ColumnType::geometry};
        return OwnType{ColumnType::planar_geometry, to_srid(*number)};
    } catch (Error& error) {
        throw std::move(error).at(srid.offset);
    }
}

}  // namespace vicinity::sql
