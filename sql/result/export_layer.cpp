#include "sql/result/export_layer.h"

#include "core/base/text.h"
#include "core/system/module.h"
#include "core/types/geometry_blob.h"
#include "core/types/timestamp.h"
#include "storage/format/bytes.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Every integer up to this size is exactly a real.
constexpr std::int64_t max_exact_integer = std::int64_t{1} << 53;

/// What is first read of a row that is looked up. A free choice, which covers most rows.
constexpr std::size_t usual_row_bytes = 512;

/// A layer's name is also its file's, and file systems take 255 bytes.
constexpr std::size_t max_layer_name_bytes = 200;

/// Bytes that are not UTF-8 become U+FFFD, as they do in JSON.
std::string as_utf8(std::string text) {
    if (is_utf8(text)) return text;
    std::string mended;
    for (std::string_view rest = text; !rest.empty();) {
        const std::size_t length = utf8_length(rest);
        mended += length == 0 ? "\xEF\xBF\xBD" : rest.substr(0, length);
        rest.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return mended;
}

void note_geometry(ColumnSurvey& survey, GeometryType type, Srid srid) {
    if (!std::exchange(survey.has_geometry, true)) survey.common_type = type;
    if (survey.common_type != type) survey.common_type.reset();
    if (survey.first_known_srid == 0) survey.first_known_srid = srid;
    if (srid == 0) {
        survey.has_unknown_srid = true;
    } else if (srid != survey.first_known_srid) {
        survey.has_other_known_srid = true;
    }
}

}  // namespace

void ColumnSurvey::add(const Value& value, ColumnType declared) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        has_integer = true;
        has_wide_integer |= *integer > max_exact_integer || *integer < -max_exact_integer;
    } else if (std::holds_alternative<double>(value)) {
        has_real = true;
    } else if (const auto* text = std::get_if<std::string>(&value)) {
        has_text = true;
        has_other_than_instants = has_other_than_instants || declared != ColumnType::timestamp ||
                                  !parse_stored_instant(*text);
    } else if (const auto* blob = std::get_if<Blob>(&value)) {
        if (const auto point = decode_point(blob->bytes)) {
            note_geometry(*this, GeometryType::point, point->srid);
        } else if (const auto geometry = decode_geometry(blob->bytes)) {
            note_geometry(*this, geometry->type, geometry->srid());
        } else {
            has_blob = true;
        }
    }
}

bool ColumnSurvey::is_mixed() const {
    const std::array kinds{has_integer || has_real, has_text, has_blob, has_geometry};
    return std::ranges::count(kinds, true) > 1 || (has_real && has_wide_integer);
}

ColumnType ColumnSurvey::type(ColumnType declared) const {
    if (is_mixed()) return ColumnType::text;
    if (has_real) return ColumnType::real;
    if (has_integer) return ColumnType::integer;
    if (has_text) return has_other_than_instants ? ColumnType::text : ColumnType::timestamp;
    if (has_blob) return ColumnType::blob;
    return has_geometry || is_geometry(declared) ? ColumnType::geometry : declared;
}

void RowSpool::begin(const std::vector<Column>& columns) {
    columns_ = columns;
    surveys_.resize(columns.size());
}

void RowSpool::add(const Row& row) {
    record_.assign(sizeof(std::uint64_t), '\0');
    for (std::size_t i = 0; i < row.size(); ++i) {
        surveys_[i].add(row[i], columns_[i].type);
        storage::put_value(record_, row[i]);
    }
    const std::uint64_t size = record_.size() - sizeof size;
    std::memcpy(record_.data(), &size, sizeof size);
    file_.append(record_);
    ++count_;
}

std::size_t RowSpool::read(ScratchFile::Reader& reader, Row& row) const {
    const auto size =
        storage::ByteReader(reader.take(sizeof(std::uint64_t))).plain<std::uint64_t>();
    storage::ByteReader values(reader.take(size));
    row.resize(columns_.size());
    for (Value& value : row) value = values.value();
    return sizeof size + size;
}

void RowSpool::for_each(const std::function<void(Row&, std::uint64_t)>& visit,
                        Cancellation& cancellation) const {
    ScratchFile::Reader reader(file_, 0, ScratchFile::block_size);
    Row row;
    for (std::uint64_t position = 0; position < file_.size();) {
        cancellation.advance(position, file_.size());
        const std::size_t size = read(reader, row);
        visit(row, position);
        position += size;
    }
}

Row RowSpool::at(std::uint64_t position) const {
    ScratchFile::Reader reader(file_, position, usual_row_bytes);
    Row row;
    read(reader, row);
    return row;
}

std::string layer_name_for(std::string_view given) {
    std::string name = as_utf8(std::string(trim(given).substr(0, max_layer_name_bytes)));
    std::ranges::replace_if(
        name, [](char c) { return is_ascii(c) && c < ' '; }, '_');
    if (name.empty()) return "result";
    // GeoPackage and SQLite keep these prefixes for their own tables.
    for (const char* prefix : {"gpkg", "rtree_", "sqlite_"}) {
        if (to_lower(name).starts_with(prefix)) return "layer_" + name;
    }
    return name;
}

std::optional<CrsDefinition> crs_definition(Srid srid) {
    return load_module<Proj>("proj").definition(srid);
}

ExportLayer::ExportLayer(std::string layer_name, const RowSpool& spool)
    : rows(spool), name(std::move(layer_name)) {
    std::vector<Column> columns = spool.columns();
    for (std::size_t i = 0; i < columns.size(); ++i) {
        Column& column = columns[i];
        column.name = column.name.empty() ? fmt::format("column{}", i + 1) : as_utf8(column.name);
        column.type = spool.survey(i).type(column.type);
    }
    storage::make_names_distinct(columns);
    const auto geometry = storage::find_geometry(columns);
    for (std::size_t i = 0; i < columns.size(); ++i) {
        Column& column = columns[i];
        // A column `geom` of nothing but NULLs still has the type `any`.
        if (i == geometry && (is_geometry(column.type) || column.type == ColumnType::any)) {
            geometry_column_ = i;
            geometry_name = column.name;
            geometry_type = spool.survey(i).common_type;
            choose_reference_system(spool.columns()[i], spool.survey(i));
            continue;
        }
        if (spool.survey(i).is_mixed()) {
            warnings.push_back(
                fmt::format("the column {} has values of several types, so it was exported as text",
                            excerpt(column.name)));
        }
        if (is_geometry(column.type) || column.type == ColumnType::any) {
            column.type = ColumnType::text;
        }
        fields.push_back(column);
        field_columns_.push_back(i);
    }
}

void ExportLayer::choose_reference_system(const Column& column, const ColumnSurvey& survey) {
    srid = survey.has_other_known_srid                  ? sphere_srid
           : survey.has_geometry                        ? survey.first_known_srid
           : column.type == ColumnType::planar_geometry ? column.plane_srid
                                                        : sphere_srid;
    // SRID 0 may be mixed with any one plane, and is then taken to be that plane.
    if (srid == sphere_srid && survey.has_unknown_srid) {
        throw Error(ErrorCode::invalid_argument,
                    "the column {} mixes SRID 0 with other reference systems, and a layer has one",
                    excerpt(column.name))
            .with_hint("ST_SetSRID(geometry, srid) says which system its coordinates are in");
    }
    if (survey.has_other_known_srid) {
        warnings.push_back(
            fmt::format("the column {} has several SRIDs, so it was reprojected to {}",
                        excerpt(column.name), srid));
    }
    if (srid == 0) return;
    crs = crs_definition(srid);
    if (crs) return;
    warnings.push_back(fmt::format(
        "SRID {} is not among the codes of EPSG or Esri, so the file names no reference system",
        srid));
}

std::optional<Geometry> ExportLayer::geometry_of(const Row& row) {
    if (!geometry_name || is_null(row[geometry_column_])) return std::nullopt;
    Geometry geometry = to_geometry(row[geometry_column_]);
    if (geometry.srid() == srid || geometry.srid() == 0) return geometry;
    return reprojector_.reproject(std::move(geometry), srid);
}

Value ExportLayer::take_field(Row& row, std::size_t field) const {
    Value& value = row[field_columns_[field]];
    if (is_null(value)) return {};
    if (fields[field].type == ColumnType::text) {
        auto* text = std::get_if<std::string>(&value);
        return text != nullptr ? as_utf8(std::move(*text)) : to_text(value);
    }
    if (const auto* integer = std::get_if<std::int64_t>(&value);
        integer != nullptr && fields[field].type == ColumnType::real) {
        return static_cast<double>(*integer);
    }
    return std::move(value);
}

}  // namespace vicinity::sql
