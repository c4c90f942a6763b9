#include "datasets/text/geonames.h"

#include "core/base/text.h"
#include "core/types/geometry_blob.h"
#include "datasets/io/encoding.h"
#include "datasets/io/line_reader.h"
#include "datasets/text/column_survey.h"

namespace vicinity::datasets {
namespace {

struct Field {
    const char* name;
    std::size_t cell;
    ColumnType type = ColumnType::text;
};

struct Path {
    const char* name;
    std::vector<std::size_t> steps;
};

struct Layout {
    std::size_t cell_count;
    std::size_t latitude_cell;  // The longitude is next.
    std::vector<Field> fields;
    std::vector<Path> paths;
    const char* prominence = "";
};

Layout layout_of(Format format) {
    if (format == Format::postcodes) {
        return {12,
                9,
                {{"country_code", 0},
                 {"postal_code", 1},
                 {"name", 2},
                 {"admin1_name", 3},
                 {"admin1", 4},
                 {"admin2_name", 5},
                 {"admin2", 6},
                 {"admin3_name", 7},
                 {"admin3", 8},
                 {"accuracy", 11, ColumnType::integer}},
                {{"region", {0, 4, 6, 8}}}};
    }
    return {19,
            4,
            {{"id", 0, ColumnType::integer},
             {"name", 1},
             {"ascii_name", 2},
             {"alternate_names", 3},
             {"feature_class", 6},
             {"feature_code", 7},
             {"country_code", 8},
             {"admin1", 10},
             {"admin2", 11},
             {"admin3", 12},
             {"admin4", 13},
             {"population", 14, ColumnType::integer},
             {"elevation", 15, ColumnType::integer},
             {"timezone", 17},
             {"modified", 18, ColumnType::timestamp}},
            {{"category", {6, 7}}, {"region", {8, 10, 11, 12, 13}}},
            "population"};
}

/// A path such as /GB/ENG/GLA, which ends at the first cell that is empty.
Value path_of(const std::vector<std::string>& cells, std::span<const std::size_t> steps) {
    std::string path;
    for (const std::size_t step : steps) {
        if (cells[step].empty()) break;
        path.append("/").append(cells[step]);
    }
    return path.empty() ? Value() : Value(std::move(path));
}

Value point_value(std::string_view longitude, std::string_view latitude) {
    if (longitude.empty() || latitude.empty()) return {};
    const auto x = read_coordinate(longitude, "EW");
    const auto y = read_coordinate(latitude, "NS");
    if (!x || !y) {
        throw Error(ErrorCode::bad_input, "{} is not a coordinate",
                    excerpt(x ? latitude : longitude));
    }
    require_valid({*x, *y}, Space::sphere);
    return encode_point({*x, *y}, Space::sphere);
}

/// The format has no quoting, but a spreadsheet may have put every cell in quotes, the id too.
std::vector<std::string> cells_of(std::string_view line) {
    std::vector<std::string> cells;
    const std::vector<std::string_view> parts = split(line, '\t');
    cells.reserve(parts.size());
    for (const std::string_view padded : parts) {
        std::string& cell = cells.emplace_back(trim(padded));
        if (!line.starts_with('"') || cell.size() < 2 || !cell.starts_with('"') ||
            !cell.ends_with('"')) {
            continue;
        }
        cell = cell.substr(1, cell.size() - 2);
        for (std::size_t at = cell.find("\"\""); at != std::string::npos;
             at = cell.find("\"\"", at + 1)) {
            cell.erase(at, 1);
        }
    }
    return cells;
}

void read_row(std::string_view line, const Layout& layout, Row& row) {
    if (!is_utf8(line)) throw Error(ErrorCode::bad_input, "the text is not valid UTF-8");
    std::vector<std::string> cells = cells_of(line);
    while (cells.size() > layout.cell_count && cells.back().empty()) cells.pop_back();
    // An editor that trims lines removes the last tab, if a postcode's accuracy is empty.
    if (cells.size() == layout.latitude_cell + 2 && cells.size() + 1 == layout.cell_count) {
        cells.emplace_back();
    }
    if (cells.size() != layout.cell_count) {
        throw Error(ErrorCode::bad_input, "the row has {} cells, and GeoNames has {}", cells.size(),
                    layout.cell_count);
    }
    row.clear();
    for (const Field& field : layout.fields) {
        row.push_back(CellFormat{field.type}.read(cells[field.cell]));
    }
    for (const Path& path : layout.paths) row.push_back(path_of(cells, path.steps));
    row.push_back(point_value(cells[layout.latitude_cell + 1], cells[layout.latitude_cell]));
}

class GeoNamesReader final : public TableReader {
public:
    GeoNamesReader(Format format, std::vector<File> files, Load& load)
        : layout_(layout_of(format)), files_(std::move(files)), load_(load) {}

    std::vector<Column> columns() const override {
        std::vector<Column> columns;
        columns.reserve(layout_.fields.size() + layout_.paths.size() + 1);
        for (const Field& field : layout_.fields) columns.push_back({field.name, field.type});
        for (const Path& path : layout_.paths) columns.push_back({path.name, ColumnType::text});
        columns.push_back({"geom", ColumnType::geometry});
        return columns;
    }

    std::string prominence() const override { return layout_.prominence; }

    void read(const RowSink& sink) override {
        Row row;
        for (const File& file : files_) {
            const Cancellation::Stage stage(load_.cancellation, "loading " + file.name);
            LineReader lines(file, load_, detect_encoding(file, load_));
            while (const auto line = lines.next()) {
                if (trim(*line).empty()) continue;
                try {
                    read_row(*line, layout_, row);
                    sink(row);
                } catch (const Error& error) {
                    load_.reject(file, lines.number(), error);
                }
            }
        }
    }

private:
    Layout layout_;
    std::vector<File> files_;
    Load& load_;
};

}  // namespace

std::optional<Format> geonames_format(std::string_view line) {
    const auto cells = cells_of(line);
    const auto has_point = [&cells](std::size_t latitude) {
        return read_coordinate(cells[latitude], "NS") && read_coordinate(cells[latitude + 1], "EW");
    };
    if (cells.size() >= 19 && cells.size() <= 20 && parse_integer(cells[0]) && has_point(4) &&
        cells[6].size() <= 1) {
        return Format::geonames;
    }
    const bool is_postcode = cells.size() >= 11 && cells.size() <= 13 && cells[0].size() == 2 &&
                             std::ranges::all_of(cells[0], is_letter) &&
                             (has_point(9) || (cells[9].empty() && cells[10].empty() &&
                                               std::ranges::any_of(cells[1], is_digit)));
    return is_postcode ? std::optional(Format::postcodes) : std::nullopt;
}

std::unique_ptr<TableReader> open_geonames(Format format, std::vector<File> files, Load& load) {
    return std::make_unique<GeoNamesReader>(format, std::move(files), load);
}

}  // namespace vicinity::datasets
