// A result as the layer of a GIS file. Such a layer has one type for each field, one geometry
// column and one reference system, and its file states them first. A result promises none of that,
// so its rows are spooled and surveyed before any is written.
#pragma once

#include "core/base/cancellation.h"
#include "core/operations/reprojector.h"
#include "sql/result/result.h"
#include "sql/result/scratch_file.h"

namespace vicinity::sql {

/// What kinds of value a column has held.
struct ColumnSurvey {
    void add(const Value& value, ColumnType declared);

    /// The narrowest type that holds every value unchanged, or else text. A geometry of any SRID
    /// gives `geometry`. Without any value it is the declared type.
    ColumnType type(ColumnType declared) const;

    /// Whether `type` is text only for lack of a better one.
    bool is_mixed() const;

    bool has_integer = false;
    bool has_wide_integer = false;  ///< One that no real equals.
    bool has_real = false;
    bool has_text = false;
    bool has_other_than_instants = false;  ///< Some text is not a timestamp.
    bool has_blob = false;                 ///< Other than a geometry.
    bool has_geometry = false;

    // Of its geometries:
    std::optional<GeometryType> common_type;  ///< Nothing if they differ.
    Srid first_known_srid = 0;
    bool has_other_known_srid = false;
    bool has_unknown_srid = false;
};

/// A result's rows, in a temporary file.
class RowSpool final : public ResultSink {
public:
    void begin(const std::vector<Column>& columns) override;
    void add(const Row& row) override;

    const std::vector<Column>& columns() const { return columns_; }
    const ColumnSurvey& survey(std::size_t column) const { return surveys_[column]; }
    std::uint64_t bytes() const { return file_.size(); }
    std::uint64_t count() const { return count_; }

    /// Visits the rows in order, each with the position that `at` takes. It may take their values.
    void for_each(const std::function<void(Row&, std::uint64_t position)>& visit,
                  Cancellation& cancellation) const;
    Row at(std::uint64_t position) const;

private:
    /// Returns the number of bytes that the row took.
    std::size_t read(ScratchFile::Reader& reader, Row& row) const;

    std::vector<Column> columns_;
    std::vector<ColumnSurvey> surveys_;
    ScratchFile file_;  // Each row is its size and its values (storage/format/bytes.h).
    std::uint64_t count_ = 0;
    std::string record_;
};

/// The schema of the layer that holds a spool's rows, and the conversion of rows to it.
class ExportLayer {
public:
    /// The spool must outlive it.
    /// @throws Error `invalid_argument` if the geometries cannot share a reference system.
    ExportLayer(std::string layer_name, const RowSpool& spool);

    /// The row's geometry, in the layer's reference system.
    /// @throws Error as Reprojector does.
    std::optional<Geometry> geometry_of(const Row& row);

    /// Takes that field's value out of the row. It is NULL or has the field's type; a timestamp is
    /// text in its stored form, and all text is UTF-8.
    Value take_field(Row& row, std::size_t field) const;

    const RowSpool& rows;
    std::string name;
    std::vector<Column> fields;  ///< Their names differ from each other and from the geometry's.
    std::optional<std::string> geometry_name;   ///< Nothing for a layer without geometries.
    std::optional<GeometryType> geometry_type;  ///< Nothing unless all have the same.
    Srid srid = 0;
    std::optional<CrsDefinition> crs;  ///< Nothing if the SRID is 0, or is not known.

    /// How the layer differs from the result. A writer adds its own.
    std::vector<std::string> warnings;

private:
    void choose_reference_system(const Column& column, const ColumnSurvey& survey);

    std::vector<std::size_t> field_columns_;
    std::size_t geometry_column_ = 0;
    Reprojector reprojector_;
};

/// The nearest name that a layer can have in every format; "result" for an empty one.
std::string layer_name_for(std::string_view given);

/// PROJ's definition of the SRID, if it has one.
std::optional<CrsDefinition> crs_definition(Srid srid);

}  // namespace vicinity::sql
