#include "sql/tiles/table_tiles.h"

#include "core/base/at_exit.h"
#include "sql/functions/map_functions.h"
#include "sql/parser/name_list.h"
#include "sql/tiles/tile_source.h"

namespace vicinity::sql {
namespace {

/// A larger tile is thinned further, unless it has only one row. A free choice, which the usual
/// attributes of a full tile stay under.
constexpr std::size_t max_tile_bytes = std::size_t{4} << 20;

/// Every column but an INTEGER id, which each feature has anyway, and those of geometries and
/// blobs.
std::vector<std::size_t> default_attributes(const storage::TableSchema& source) {
    std::vector<std::size_t> chosen;
    const auto geometry = storage::find_geometry(source.columns);
    const auto id = id_column(source);
    for (std::size_t i = 0; i < source.columns.size(); ++i) {
        const ColumnType type = source.columns[i].type;
        const bool is_id = i == id && type == ColumnType::integer;
        if (!is_id && i != geometry && !is_geometry(type) && type != ColumnType::blob) {
            chosen.push_back(i);
        }
    }
    return chosen;
}

std::vector<std::size_t> attributes_named(const std::string& list,
                                          const storage::TableSchema& source) {
    std::vector<std::size_t> chosen;
    for (const std::string& name : names_listed(list)) {
        const auto column = storage::find_column(source.columns, name);
        if (!column) {
            throw Error(ErrorCode::not_found, "{} has no column {}", source.name, excerpt(name))
                .with_hint(did_you_mean(name, storage::names_of(source.columns)));
        }
        if (std::ranges::count(chosen, *column) == 0) chosen.push_back(*column);
    }
    return chosen;
}

/// The format has no negative ids.
std::optional<std::uint64_t> feature_id(std::optional<std::int64_t> id) {
    if (!id || *id < 0) return std::nullopt;
    return static_cast<std::uint64_t>(*id);
}

}  // namespace

struct TableTiles::Layer {
    /// It ends because coarser cells leave one row in the end.
    std::string tile(const TileRequest& request) {
        std::vector<std::string> keys;
        keys.reserve(request.attributes.size());
        for (const std::size_t column : request.attributes)
            keys.push_back(schema.columns[column].name);
        const AtExit release([this] { source->release(); });
        for (TileRows rows = source->select(request);;) {
            index::LayerWriter writer(schema.name, TileGrid::extent, keys, rows.rows.size());
            source->draw(request, rows, [&](auto id, const index::TileValues& attributes) {
                if (writer.size() > max_tile_bytes) return;
                request.drawing.write(writer, feature_id(id), attributes);
            });
            const std::size_t count = rows.rows.size();
            if (writer.size() <= max_tile_bytes || count == 1) return writer.finish();
            while (rows.rows.size() == count) rows.coarsen(request.grid);
        }
    }

    storage::TableSchema schema;
    std::unique_ptr<TileSource> source;
};

TableTiles::TableTiles(FunctionRegistry& functions, const Compiler& compiler, IndexAccess& indexes,
                       TileIndexes& tile_indexes)
    : compiler_(compiler), indexes_(indexes), tile_indexes_(tile_indexes) {
    functions.define("Vector tiles",
                     {{"table_tile",
                       "table, z, x, y [, columns]",
                       "The rows of a table or a view as a [vector tile](tiles.md).",
                       std::bind_front(&TableTiles::table_tile, this),
                       {.is_deterministic = false}}});
}

TableTiles::~TableTiles() = default;

void TableTiles::clear() {
    layers_.clear();
}

Value TableTiles::table_tile(Arguments in) {
    const std::string name = to_text(in[0]);
    compiler_.privileges.require_table(name);
    if (is_running_) {
        throw Error(ErrorCode::unsupported, "a view that calls table_tile has no tiles of its own");
    }
    is_running_ = true;
    const AtExit done([this] { is_running_ = false; });
    Layer& layer = open(name);
    const index::TileId tile = tile_named(in.subspan(1));
    Drawing drawing(tile, reprojector_, indexes_.cancellation());
    return Blob{layer.tile({TileGrid(tile),
                            in.size() == 5 ? attributes_named(to_text(in[4]), layer.schema)
                                           : default_attributes(layer.schema),
                            drawing})};
}

TableTiles::Layer& TableTiles::open(const std::string& name) {
    const std::string key = to_lower(name);
    if (const auto known = layers_.find(key); known != layers_.end()) return *known->second;
    storage::TableSchema schema = storage::require_table(compiler_.tables.connection(), name);
    if (!storage::find_geometry(schema.columns)) {
        throw Error(ErrorCode::invalid_argument, "{} has no geometry to draw", schema.name)
            .with_hint(schema.is_view ? "a geometry that a view computes must be named geom" : "");
    }
    const TileSource::Dependencies dependencies{compiler_, indexes_, tile_indexes_, reprojector_};
    auto source = open_indexed_source(dependencies, schema);
    if (!source) source = open_scanned_source(dependencies, schema);
    return *(layers_[key] = std::make_unique<Layer>(Layer{std::move(schema), std::move(source)}));
}

}  // namespace vicinity::sql
