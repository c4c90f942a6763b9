#include "datasets/text/coordinate_columns.h"

#include "core/base/text.h"
#include "core/language/words.h"

namespace vicinity::datasets {
namespace {

/// A header that names one axis: "stop_lon" is the x of "stop".
struct AxisName {
    int axis = 0;
    bool is_geographic = false;
    std::string rest;
};

/// Splits at anything but letters and digits, and where a capital follows a small letter.
std::vector<std::string> words_of(std::string_view name) {
    std::vector<std::string> words(1);
    for (std::size_t i = 0; i < name.size(); ++i) {
        const char c = name[i];
        const bool belongs = is_letter(c) || is_digit(c) || !is_ascii(c);
        if (!belongs || (i > 0 && c != to_lower(c) && name[i - 1] >= 'a')) words.emplace_back();
        if (belongs) words.back() += c;
    }
    std::erase(words, "");
    for (std::string& word : words) word = WordSplitter::fold(word);
    return words;
}

/// The words that name the x axis, and those that name the y axis.
constexpr std::array<std::string_view, 2> geographic_names = {
    "longitude lon lng long longitud longitudine langengrad lange intptlong intptlon",
    "latitude lat latitud latitudine breitengrad breite intptlat"};
constexpr std::array<std::string_view, 2> planar_names = {"x xcoord easting east",
                                                          "y ycoord northing north"};

std::optional<AxisName> axis_named(std::string_view name) {
    std::vector<std::string> words = words_of(name);
    for (const bool is_geographic : {true, false}) {
        const auto& spellings = is_geographic ? geographic_names : planar_names;
        for (auto word = words.begin(); word != words.end(); ++word) {
            for (int axis = 0; axis < 2; ++axis) {
                if (!is_one_of(*word, spellings[axis])) continue;
                words.erase(word);
                std::erase_if(words, [](const std::string& other) {
                    return is_one_of(other, "deg degrees dd wgs84 e n ° x y");
                });
                return AxisName{axis, is_geographic, join(words, " ")};
            }
        }
    }
    return std::nullopt;
}

struct Pair {
    std::size_t x, y;
    int preference;  ///< Longitude and latitude before x and y; bare names before qualified ones.
};

std::vector<Pair> pairs_in(std::span<const std::string> names) {
    std::vector<std::optional<AxisName>> axes;
    for (const std::string& name : names) axes.push_back(axis_named(name));
    std::vector<Pair> pairs;
    for (std::size_t x = 0; x < axes.size(); ++x) {
        for (std::size_t y = 0; axes[x] && axes[x]->axis == 0 && y < axes.size(); ++y) {
            if (axes[y] && axes[y]->axis == 1 && axes[y]->rest == axes[x]->rest &&
                axes[y]->is_geographic == axes[x]->is_geographic) {
                pairs.push_back(
                    {x, y, (axes[x]->is_geographic ? 2 : 0) + (axes[x]->rest.empty() ? 1 : 0)});
            }
        }
    }
    return pairs;
}

std::vector<std::string> names_of(std::span<const ColumnSurvey> columns) {
    std::vector<std::string> names;
    for (const ColumnSurvey& column : columns) names.push_back(column.name());
    return names;
}

std::size_t column_for(const std::string& option, std::span<const ColumnSurvey> columns,
                       const File& file, const Options& options) {
    const auto name = options.text(option);
    if (!name) {
        throw Error(ErrorCode::invalid_argument,
                    "the options x and y go together, and {} is missing", option);
    }
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (equal_ignoring_case(columns[i].name(), trim(*name))) return i;
    }
    throw Error(ErrorCode::invalid_argument, "{} has no column {} for the option {}", file.name,
                *name, option)
        .with_hint("its columns are " + join(names_of(columns), ", "));
}

bool holds_geometry(const ColumnSurvey& column) {
    const std::string start = to_lower(column.example().substr(0, 40));
    for (const char* type :
         {"point", "linestring", "polygon", "multi", "geometrycollection", "srid="}) {
        if (start.starts_with(type) && start.find('(') != std::string::npos &&
            column.example().ends_with(')')) {
            const std::size_t first = start.find_first_not_of("( ", start.find('('));
            return start.starts_with("geo") ||
                   (first != std::string::npos && (is_digit(start[first]) || start[first] == '-'));
        }
    }
    return start.starts_with('{') && column.example().find("\"coordinates\"") != std::string::npos;
}

/// The name's letters alone: "Lat/Long" is "latlong".
std::string letters_of(std::string_view name) {
    std::string letters = to_lower(name);
    std::erase_if(letters, std::not_fn(is_letter));
    return letters;
}

bool holds_both_coordinates(const ColumnSurvey& column) {
    const std::string name = letters_of(column.name());
    const auto has = [&name](const char* part) { return name.find(part) != std::string::npos; };
    return column.pair_magnitudes() &&
           ((has("lat") && (has("lon") || has("lng"))) || has("coord") || has("koord") ||
            has("location") || has("position") || has("geopoint") ||
            is_one_of(name, "gps point geo"));
}

}  // namespace

bool CoordinateColumns::are_named_in(std::span<const std::string> names) {
    return !pairs_in(names).empty();
}

CoordinateColumns::CoordinateColumns(std::span<const ColumnSurvey> columns, const File& file,
                                     Load& load)
    : load_(load) {
    const Options& options = load.options;
    if (options.find("geometry")) {
        const std::size_t column = column_for("geometry", columns, file, options);
        if (columns[column].pair_magnitudes()) {
            use_joint_column(columns, column, file);
        } else {
            shape_ = column;
        }
    } else if (options.find("x") || options.find("y")) {
        pair_ = {column_for("x", columns, file, options), column_for("y", columns, file, options)};
    } else if (const auto found = std::ranges::find_if(columns, holds_geometry);
               found != columns.end()) {
        shape_ = found - columns.begin();
        if (std::ranges::count_if(columns, holds_geometry) > 1) {
            throw bad_input(file, 0, "several columns hold geometry")
                .with_hint("set the option geometry to one of them");
        }
    } else {
        detect_pair(columns, file, load);
    }
    for (const std::size_t column : pair_) pair_names_.push_back(columns[column].name());
    if (pair_.empty()) return;
    swap_hint_ = fmt::format("if the columns are swapped, set x = '{}', y = '{}'", pair_names_[1],
                             pair_names_[0]);
}

void CoordinateColumns::use_joint_column(std::span<const ColumnSurvey> columns, std::size_t column,
                                         const File& file) {
    joint_ = column;
    if (load_.options.find("axis_order")) return;
    const std::string name = letters_of(columns[column].name());
    const std::size_t latitude = name.find("lat");
    const std::size_t longitude = std::min(name.find("lon"), name.find("lng"));
    const Point magnitudes = *columns[column].pair_magnitudes();
    if (std::max(latitude, longitude) != std::string::npos) {
        is_latitude_first_ = latitude < longitude;
    } else if (magnitudes.x > 90 || magnitudes.y > 90) {
        is_latitude_first_ = magnitudes.x <= 90 && load_.system.source_space() == Space::sphere;
    } else if (load_.system.source_space() == Space::sphere) {
        throw bad_input(
            file, 0,
            fmt::format("{} in the column {} is ambiguous: longitude or latitude may come first",
                        excerpt(columns[column].example()), columns[column].name()))
            .with_hint("set the option axis_order to 'xy' for longitude first, or to 'yx'");
    }
}

void CoordinateColumns::detect_pair(std::span<const ColumnSurvey> columns, const File& file,
                                    Load& load) {
    const bool is_flat = load.system.source_space() == Space::plane;
    const auto score = [&](const Pair& pair) {
        const ColumnSurvey& x = columns[pair.x];
        const auto decimal = read_number(x.example(), DecimalMark::point);
        const bool is_decimal =
            !is_null(decimal) || !is_null(read_number(x.example(), DecimalMark::comma));
        const auto value = read_coordinate(x.example(), "EW");
        // If a file has both degrees and a national grid, a projected crs refers to the grid.
        const bool is_degrees = value && std::abs(*value) <= 180;
        const bool fits =
            is_flat ? value && (load.space() == Space::plane || !is_degrees) : is_degrees;
        return std::tuple(fits, is_flat ? pair.preference ^ 2 : pair.preference, is_decimal,
                          x.filled());
    };
    std::vector<Pair> pairs = pairs_in(names_of(columns));
    std::ranges::stable_sort(pairs, std::greater(), score);
    if (pairs.empty()) {
        if (const auto joint = std::ranges::find_if(columns, holds_both_coordinates);
            joint != columns.end()) {
            return use_joint_column(columns, joint - columns.begin(), file);
        }
        return load.warn(fmt::format(
            "{} has no columns named like longitude and latitude; the options x and y name them",
            file.name));
    }
    const auto spell = [&](const Pair& pair) {
        return fmt::format("x = '{}', y = '{}'", columns[pair.x].name(), columns[pair.y].name());
    };
    if (pairs.size() > 1 && pairs[0].preference == pairs[1].preference) {
        if (score(pairs[0]) == score(pairs[1])) {
            throw bad_input(file, 0, "it has several pairs of coordinate columns")
                .with_hint(
                    fmt::format("set the options {} or {}", spell(pairs[0]), spell(pairs[1])));
        }
        load.warn(fmt::format("{} has several pairs of coordinate columns; it was read with {}",
                              file.name, spell(pairs[0])));
    }
    pair_ = {pairs[0].x, pairs[0].y};
}

Geometry CoordinateColumns::read_shape(std::string_view cell) const {
    // WKT names its system in a prefix, and hexadecimal EWKB and GeoJSON within the geometry.
    const bool has_prefix = to_lower(cell.substr(0, 5)) == "srid=";
    const std::size_t end = std::min(cell.find(';'), cell.size() - 1);
    Geometry geometry =
        to_geometry(std::string(cell.substr(has_prefix ? end + 1 : 0)), Space::plane);
    if (!has_prefix && geometry.srid() == 0) {
        load_.reproject(geometry, load_.system);
        return geometry;
    }
    const std::string srid =
        has_prefix ? std::string(cell.substr(5, end - 5)) : std::to_string(geometry.srid());
    geometry.set_srid(0);
    auto known = systems_.find(srid);
    if (known == systems_.end()) {
        known = systems_.emplace(srid, load_.system_named(srid == "0" ? "planar" : "EPSG:" + srid))
                    .first;
    }
    load_.reproject(geometry, load_.options.find("crs") ? load_.system : known->second);
    if (!load_.has_table_srid()) require_same_space(geometry.space, load_.space());
    return geometry;
}

std::optional<Geometry> CoordinateColumns::read(std::span<const std::string_view> cells) const {
    const auto is_missing = [&](std::size_t column) {
        return cells[column].empty() || is_missing_mark(cells[column]);
    };
    if (shape_ && !is_missing(*shape_)) return read_shape(cells[*shape_]);
    if (joint_ && !is_missing(*joint_)) {
        Point point = read_pair(cells[*joint_]).value();
        if (is_latitude_first_) std::swap(point.x, point.y);
        Geometry geometry = make_point(point, Space::plane);
        load_.reproject(geometry, load_.system);
        return geometry;
    }
    if (pair_.empty() || is_missing(pair_[0]) || is_missing(pair_[1])) return std::nullopt;
    const auto coordinate = [&](std::size_t axis) {
        const auto value = read_coordinate(cells[pair_[axis]], axis == 0 ? "EW" : "NS");
        if (value) return *value;
        throw Error(ErrorCode::bad_input, "{} in the column {} is not a coordinate",
                    excerpt(cells[pair_[axis]]), pair_names_[axis]);
    };
    return make_point(load_.system.reproject({coordinate(0), coordinate(1)}, swap_hint_),
                      load_.space());
}

}  // namespace vicinity::datasets
