#include "datasets/layers/layer_reader.h"

namespace vicinity::datasets {

LayerReader::LayerReader(std::vector<File> files, Load& load, std::vector<Column> own_columns)
    : files_(std::move(files), load), load_(load), own_columns_(std::move(own_columns)) {}

std::vector<Column> LayerReader::columns() const {
    std::vector<Column> all{{"osm_type", ColumnType::text}, {"osm_id", ColumnType::integer}};
    all.insert(all.end(), own_columns_.begin(), own_columns_.end());
    all.push_back({"geom", ColumnType::geometry});
    return all;
}

void LayerReader::emit(OsmType type, OsmId id, Row values, const RowSink& sink) const {
    load_.cancellation.poll();
    values.insert(values.begin(), {Value(name_of(type)), Value(id)});
    try {
        sink(values);
    } catch (Error& error) {
        error.message = fmt::format("{} {}: {}", name_of(type), id, error.message);
        load_.reject(files_.first(), 0, error);
    }
}

void LayerReader::warn_of_incomplete(std::size_t count, std::string_view singular,
                                     std::string_view plural) const {
    if (count == 0) return;
    load_.warn(fmt::format("left out {} {} whose geometry is incomplete in the file", count,
                           count == 1 ? singular : plural));
}

}  // namespace vicinity::datasets
