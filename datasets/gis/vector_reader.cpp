#include "datasets/gis/vector_reader.h"

#include <list>

#include "core/system/temporary_folder.h"
#include "core/types/geometry_blob.h"
#include "core/types/timestamp.h"
#include "datasets/gis/staged_file.h"
#include "storage/sqlite/schema.h"

namespace vicinity::datasets {
namespace {

StagedFile stage(Format format, const File& file, const std::filesystem::path& folder, Load& load) {
    const Cancellation::Stage stage(load.cancellation, "checking " + file.name);
    switch (format) {
        case Format::shapefile: return stage_shapefile(file, folder, load);
        case Format::geopackage: return stage_geopackage(file, folder, load);
        case Format::gpx: return stage_gpx(file, folder, load);
        default: return stage_geojson(file, folder, load);
    }
}

/// Drops an incomplete last character, and throws if the rest is not UTF-8. A dBASE field has a
/// length in bytes, and some writers cut a character in two to fit it.
void require_utf8(std::string& text) {
    if (is_utf8(text)) return;
    const auto last =
        std::find_if(text.rbegin(), text.rend(), [](char c) { return (c & 0xC0) != 0x80; });
    if (last != text.rend() && last - text.rbegin() < 3 && !is_ascii(*last)) {
        text.erase(last.base() - 1, text.end());
    }
    if (!is_utf8(text)) {
        throw Error(ErrorCode::bad_input, "the text is not valid UTF-8")
            .with_hint("set the option encoding");
    }
}

/// One file, at its chosen layer.
class Source {
public:
    Source(Format format, File given, Load& load, bool wants_lines)
        : file(std::move(given)), load_(load), staged_(stage(format, file, folder_.path(), load)) {
        naming_file([&] {
            data_ = gdal().open(staged_.driver, staged_.path, staged_.options);
            layer_ = choose_layer(format, wants_lines);
            const LayerSchema schema = data_->start(layer_);
            adopt_columns(schema);
            const std::string crs = staged_.crs.value_or(schema.crs);
            const bool is_given = load.options.find("crs") != nullptr;
            system_ = is_given || crs.empty() ? load.system : load.system_named(crs);
            if (!is_given && !staged_.crs) system_.trust_axes();
            if (!is_given && crs.empty()) {
                load.warn(fmt::format(
                    "{} names no reference system, and was read {}; the option crs names one",
                    file.name,
                    load.has_table_srid() ? "in the table's" : "as longitude and latitude"));
            }
        });
    }

    /// Gives rows of `columns`, each with its geometry after it.
    void read(const RowSink& sink) {
        const Cancellation::Stage stage(load_.cancellation, "loading " + file.name);
        naming_file([&] { data_->start(layer_); });
        const std::size_t expected = staged_.points.size();
        std::size_t count = 0;
        for (Feature feature; naming_file([&] { return data_->next(feature); }); ++count) {
            load_.cancellation.poll();
            if (expected > 0) load_.cancellation.advance(count, expected);
            try {
                complete(feature, count);
                sink(feature.values);
            } catch (Error& error) {
                error.message = fmt::format("feature {}: {}", count + 1, error.message);
                load_.reject(file, 0, error);
            }
        }
        if (expected > 0 && count != expected) {
            throw bad_input(file, 0,
                            fmt::format("it is corrupt: it has {} features, and {} can be read",
                                        expected, count));
        }
        for (const std::string& warning : data_->take_warnings()) {
            if (!staged_.ids.empty() && warning.starts_with("Several features with id")) continue;
            load_.warn(fmt::format("{}: {}", file.name, warning));
        }
    }

    const File file;
    std::vector<Column> columns;

private:
    /// Runs the step, and turns its error into a `bad_input` that names the file.
    template <class Step>
    std::invoke_result_t<Step> naming_file(const Step& step) const {
        try {
            return step();
        } catch (const Error& error) {
            if (error.code == ErrorCode::unsupported || error.message.starts_with(file.name)) throw;
            throw bad_input(file, 0, error.message).with_hint(error.hint);
        }
    }

    bool is_empty(const std::string& layer) {
        Feature feature;
        data_->start(layer);
        return !data_->next(feature);
    }

    std::string choose_layer(Format format, bool wants_lines) {
        std::vector<VectorFile::Layer> layers = data_->layers();
        if (layers.empty()) throw bad_input(file, 0, "it has no layer of features");
        if (format == Format::shapefile || format == Format::geojson) return layers.front().name;
        const auto named = load_.options.text("layer");
        std::vector<std::string> names;
        std::vector<std::string> likely;
        for (const auto& [name, has_geometry] : layers) {
            if (named && equal_ignoring_case(name, *named)) return name;
            if (format == Format::gpx && is_empty(name)) continue;
            names.push_back(name);
            // GPX shows each track and route twice, and only the points have their times.
            const bool is_other_form =
                format == Format::gpx && is_one_of(name, "tracks routes") != wants_lines;
            if (has_geometry && !is_other_form) likely.push_back(name);
        }
        if (!named && (likely.size() == 1 || names.size() <= 1)) {
            const std::string& chosen = !likely.empty()  ? likely.front()
                                        : !names.empty() ? names.front()
                                                         : layers.front().name;
            if (names.size() > 1 && format == Format::gpx) {
                load_.warn(fmt::format("{} was read as {}; the option layer chooses from {}",
                                       file.name, chosen, join(names, ", ")));
            }
            return chosen;
        }
        throw bad_input(file, 0, named ? "it has no layer " + *named : "it has several layers")
            .with_hint("set the option layer to one of " + join(names, ", "));
    }

    void adopt_columns(const LayerSchema& schema) {
        columns = schema.columns;
        has_id_ = !staged_.ids.empty() ||
                  (!schema.key.empty() && !storage::find_column(columns, schema.key));
        if (has_id_) {
            const bool has_text = std::ranges::any_of(staged_.ids, [](const Value& id) {
                return std::holds_alternative<std::string>(id);
            });
            const bool is_taken = storage::find_column(columns, "id").has_value();
            columns.push_back({!is_taken             ? "id"
                               : staged_.ids.empty() ? schema.key
                                                     : "feature_id",
                               has_text ? ColumnType::text : ColumnType::integer});
        }
        for (std::size_t i = 0; i < columns.size(); ++i) {
            Column& column = columns[i];
            if (staged_.timestamps.contains(column.name)) column.type = ColumnType::timestamp;
            require_utf8(column.name);
            if (column.name.empty()) column.name = fmt::format("column{}", i + 1);
            if (equal_ignoring_case(column.name, "geom")) column.name = "source_geom";
        }
        storage::make_names_distinct(columns);
    }

    void complete(Feature& feature, std::size_t index) const {
        std::optional<Geometry>& geometry = feature.geometry;
        if (index < staged_.points.size()) {
            // The GeoJSON driver reads ahead, so `fault` may be about a later feature. The count of
            // points shows whether this one is intact.
            std::size_t points = 0;
            if (geometry) geometry->transform([&points](Point) { ++points; });
            if (points < staged_.points[index]) {
                throw Error(ErrorCode::bad_input, "its geometry is malformed");
            }
        } else if (!feature.fault.empty()) {
            throw Error(ErrorCode::bad_input, feature.fault);
        }
        Row& row = feature.values;
        for (std::size_t i = 0; i < row.size(); ++i) {
            auto* text = std::get_if<std::string>(&row[i]);
            if (text == nullptr) continue;
            require_utf8(*text);
            if (columns[i].type != ColumnType::timestamp) continue;
            const auto instant = parse_instant(*text);
            if (!instant) {
                throw Error(ErrorCode::bad_input, "{} in the column {} is not a date",
                            excerpt(*text), columns[i].name);
            }
            *text = format_instant(*instant);
        }
        if (has_id_ && staged_.ids.empty()) {
            row.emplace_back(feature.id);
        } else if (has_id_) {
            row.push_back(index < staged_.ids.size() ? staged_.ids[index] : Value());
        }
        if (geometry) load_.reproject(*geometry, system_);
        row.push_back(geometry && !geometry->empty() ? Value(encode_geometry(*geometry)) : Value());
    }

    Load& load_;
    const TemporaryFolder folder_;
    const StagedFile staged_;
    std::unique_ptr<VectorFile> data_;
    std::string layer_;
    ReferenceSystem system_;
    bool has_id_ = false;
};

ColumnType common_type(ColumnType a, ColumnType b) {
    const auto is_number = [](ColumnType type) {
        return type == ColumnType::integer || type == ColumnType::real;
    };
    if (a == b) return a;
    return is_number(a) && is_number(b) ? ColumnType::real : ColumnType::text;
}

class VectorReader final : public TableReader {
public:
    VectorReader(Format format, const std::vector<File>& files, Load& load, bool wants_lines) {
        for (const File& file : files) {
            for (const Column& column :
                 sources_.emplace_back(format, file, load, wants_lines).columns) {
                if (const auto same_name = storage::find_column(columns_, column.name)) {
                    columns_[*same_name].type = common_type(columns_[*same_name].type, column.type);
                } else {
                    columns_.push_back(column);
                }
            }
        }
        columns_.push_back({"geom", geometry_type_in(load.space())});
    }

    std::vector<Column> columns() const override { return columns_; }

    void read(const RowSink& sink) override {
        for (Source& source : sources_) {
            std::vector<std::size_t> column_indexes(source.columns.size() + 1, columns_.size() - 1);
            std::ranges::transform(source.columns, column_indexes.begin(),
                                   [this](const Column& column) {
                                       return storage::find_column(columns_, column.name).value();
                                   });
            Row row(columns_.size());
            source.read([&](Row& own) {
                for (std::size_t i = 0; i < own.size(); ++i)
                    row[column_indexes[i]] = std::move(own[i]);
                sink(row);
            });
        }
    }

private:
    std::list<Source> sources_;
    std::vector<Column> columns_;
};

}  // namespace

std::unique_ptr<TableReader> open_vector_files(Format format, const std::vector<File>& files,
                                               Load& load, bool wants_lines) {
    return std::make_unique<VectorReader>(format, files, load, wants_lines);
}

}  // namespace vicinity::datasets
