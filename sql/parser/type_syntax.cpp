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

Cast read_cast(const Tokens& tokens, const Expression& cast) {
    TokenReader in(tokens, {cast.token, cast.span.end - (cast.is_postfix ? 0 : 1)});
    if (const auto own = read_own_type(in)) {
        in.expect_end();
        // Its SRID, if it has one, is the last token before the parenthesis.
        const bool has_srid =
            in.position() > cast.token + 1 && tokens[in.position() - 2].kind == TokenKind::literal;
        const bool is_any = is_geometry(own->type) && !has_srid;
        return {is_any ? Cast::Kind::any_geometry : Cast::Kind::column_type, own->type,
                own->plane_srid};
    }
    if (!cast.is_postfix) return {};
    if (in.accept("DATE")) return {Cast::Kind::date};
    if (in.accept("INTERVAL")) return {Cast::Kind::interval};
    if (in.peek().is_any_of("boolean bool")) return {Cast::Kind::boolean};
    if (in.peek().is_any_of("json jsonb")) return {Cast::Kind::json};
    constexpr std::string_view sqlites =
        "integer int int2 int4 int8 tinyint smallint mediumint bigint real float float4 float8 "
        "double numeric decimal text varchar char character nchar nvarchar clob blob";
    if (!in.peek().is_any_of(sqlites)) {
        in.fail(
            "a type, such as geometry, timestamp, date, integer, real or text",
            fmt::format("geometry geography timestamp timestamptz date interval boolean json {}",
                        sqlites));
    }
    return {};
}

}  // namespace vicinity::sql
