#pragma once

#include <map>
#include <span>

#include "core/types/geometry.h"
#include "datasets/text/column_survey.h"

namespace vicinity::datasets {

/// Finds and reads the geometry of a delimited file's rows. It may be in two coordinate columns, in
/// one column of coordinate pairs, in one column of WKT or GeoJSON, or absent.
class CoordinateColumns {
public:
    /// From the options `x` and `y`, or `geometry`; else from the columns' names and content.
    /// @throws Error `bad_input` if several choices are as likely.
    CoordinateColumns(std::span<const ColumnSurvey> columns, const File& file, Load& load);

    /// Whether the names hold a pair such as "lon" and "lat", and so are a header.
    static bool are_named_in(std::span<const std::string> names);

    /// The x and y columns, or none.
    const std::vector<std::size_t>& pair() const { return pair_; }

    /// The column of WKT or GeoJSON.
    std::optional<std::size_t> shape() const { return shape_; }

    /// Nothing for a row without coordinates.
    /// @throws Error for a bad one.
    std::optional<Geometry> read(std::span<const std::string_view> cells) const;

private:
    void detect_pair(std::span<const ColumnSurvey> columns, const File& file, Load& load);
    void use_joint_column(std::span<const ColumnSurvey> columns, std::size_t column,
                          const File& file);
    Geometry read_shape(std::string_view cell) const;

    Load& load_;
    std::vector<std::size_t> pair_;
    std::vector<std::string> pair_names_;
    std::string swap_hint_;
    mutable std::map<std::string, ReferenceSystem> systems_;  // By the SRID that WKT names.
    std::optional<std::size_t> shape_;
    std::optional<std::size_t> joint_;  // A column with both numbers in each cell.
    bool is_latitude_first_ = false;    // In that column.
};

}  // namespace vicinity::datasets
