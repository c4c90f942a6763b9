#include "sql/result/result_writer.h"

#include <array>
#include <cmath>

#include "core/types/json.h"
#include "sql/result/exact_format.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> formats = {
    {{"json", "application/json"},
     {"geojson", "application/geo+json"},
     {"csv", "text/csv; charset=utf-8"},
     {"ndjson", "application/x-ndjson"},
     {"exact", "application/vnd.vicinity.exact"}}};

bool starts_like_a_formula(std::string_view text) {
    return text.starts_with('\t') || text.starts_with('\r') ||
           trim(text).find_first_of("=+-@") == 0;
}

}  // namespace

std::optional<ResultFormat> result_format_named(std::string_view name) {
    for (std::size_t i = 0; i < formats.size(); ++i) {
        if (equal_ignoring_case(name, formats[i].first)) return static_cast<ResultFormat>(i);
    }
    return std::nullopt;
}

std::string_view media_type_of(ResultFormat format) {
    return formats.at(static_cast<std::size_t>(format)).second;
}

void ResultWriter::begin(const std::vector<Column>& columns) {
    if (format_ == ResultFormat::json) {
        text_ += R"({"columns":[)";
        for (const Column& column : columns) {
            text_ += &column == columns.data() ? R"({"name":)" : R"(,{"name":)";
            append_json_string(text_, column.name);
            text_.append(R"(,"type":")").append(name_of(column.type)).append("\"}");
        }
        text_ += R"(],"rows":[)";
    } else if (format_ == ResultFormat::exact) {
        append_exact_columns(text_, columns);
    } else if (format_ == ResultFormat::csv) {
        const std::vector<std::string> names = storage::names_of(columns);
        if (!names.empty()) add_record({names.begin(), names.end()});
    } else if (format_ == ResultFormat::geojson) {
        text_ += R"({"type":"FeatureCollection","features":[)";
        const auto id = storage::find_column(columns, "id");
        features_.emplace(columns,
                          FeatureColumns{.id = id ? id : storage::find_column(columns, "rowid"),
                                         .geometry = storage::find_geometry(columns)});
    } else {
        objects_.emplace(columns);
    }
}

void ResultWriter::add(const Row& row) {
    const bool is_first = !std::exchange(has_rows_, true);
    if (format_ == ResultFormat::json) {
        JsonWriter json(text_);
        json.raw(is_first ? "[" : ",[");
        for (const Value& value : row) {
            if (&value != row.data()) json.raw(",");
            json.value(value);
        }
        json.flush() += ']';
    } else if (format_ == ResultFormat::geojson) {
        if (!is_first) text_ += ",\n";  // So that grep finds a feature, not the file.
        features_->append(text_, row);
    } else if (format_ == ResultFormat::exact) {
        append_exact_row(text_, row);
    } else if (format_ == ResultFormat::ndjson) {
        JsonWriter json(text_);
        objects_->write(json, row);
        json.flush() += '\n';
    } else {
        add_record(row);
    }
    if (text_.size() < flush_size_) return;
    flush_(text_);
    flushed_ += text_.size();
    text_.clear();
}

/// Writes a CSV record. NULL is an empty field and empty text is `""`, but a lone NULL is `""` too,
/// so that its line is not blank.
void ResultWriter::add_record(const Row& row) {
    for (const Value& value : row) {
        if (&value != row.data()) text_ += ',';
        std::string cell = to_text(value);
        const bool is_guarded = guards_formulas_ && std::holds_alternative<std::string>(value);
        if (is_guarded && starts_like_a_formula(cell)) cell.insert(0, 1, '\'');
        // In many countries a spreadsheet divides cells at semicolons, and a formula may follow
        // one.
        const bool is_plain =
            !cell.empty() &&
            cell.find_first_of(is_guarded ? ",\"\r\n;\t" : ",\"\r\n") == std::string::npos &&
            trim(cell) == cell;
        text_ += is_plain || (is_null(value) && row.size() > 1) ? cell : enclose(cell, '"');
    }
    text_ += '\n';
}

std::string ResultWriter::finish(const Outcome& outcome) && {
    if (format_ != ResultFormat::csv && format_ != ResultFormat::ndjson) {
        text_.append(format_ == ResultFormat::exact ? "{" : "],")
            .append(R"("warnings":)")
            .append(to_json_array(outcome.warnings))
            .append(R"(,"stats":{"elapsed_ms":)");
        append_number(text_, std::round(outcome.elapsed_ms * 1000) / 1000);
        text_.append(R"(,"changes":)").append(std::to_string(outcome.changes)).append("}}\n");
    }
    return std::move(text_);
}

std::string to_json(const Error& error) {
    std::string json = fmt::format(R"({{"error":{{"code":"{}","message":)", name_of(error.code));
    append_json_string(json, error.message);
    json += error.line > 0 ? fmt::format(R"(,"line":{},"column":{})", error.line, error.column)
                           : R"(,"line":null,"column":null)";
    json += R"(,"hint":)";
    append_json(json, error.hint.empty() ? Value() : Value(error.hint));
    return json + "}}\n";
}

}  // namespace vicinity::sql
