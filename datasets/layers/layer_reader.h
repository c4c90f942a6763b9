#pragma once

#include "datasets/common/reader.h"
#include "datasets/osm/osm_feature.h"

namespace vicinity::datasets {

/// What the readers of all layers of an OpenStreetMap file share. Each row is `osm_type`, `osm_id`,
/// the layer's own columns, and `geom`.
class LayerReader : public TableReader {
public:
    std::vector<Column> columns() const final;

protected:
    LayerReader(std::vector<File> files, Load& load, std::vector<Column> own_columns);

    const OsmFiles& files() const { return files_; }
    Load& load() const { return load_; }

    /// `values` are those of the layer's own columns and of `geom`. If the sink refuses the row,
    /// it is rejected under the object's name.
    void emit(OsmType type, OsmId id, Row values, const RowSink& sink) const;

    /// Warns, unless `count` is 0, that so many objects were left out for want of their geometry.
    void warn_of_incomplete(std::size_t count, std::string_view singular,
                            std::string_view plural) const;

private:
    OsmFiles files_;
    Load& load_;
    std::vector<Column> own_columns_;
};

}  // namespace vicinity::datasets
