#pragma once

#include "sql/rewrite/rewriting.h"
#include "sql/tiles/drawing.h"
#include "sql/tiles/tile_indexes.h"

namespace vicinity::sql {

/// What a tile is wanted of a source.
struct TileRequest {
    TileGrid grid;
    std::vector<std::size_t> attributes;  ///< Positions among the source's columns.
    Drawing& drawing;
};

/// The rows of a table or an SQL view, as one connection reads them until the schema changes.
class TileSource {
public:
    struct Dependencies {
        const Compiler& compiler;
        IndexAccess& indexes;
        TileIndexes& tile_indexes;
        Reprojector& reprojector;
    };

    /// It is called for a row once the request's drawing holds that row's geometry.
    using Take =
        std::function<void(std::optional<std::int64_t> id, const index::TileValues& attributes)>;

    virtual ~TileSource() = default;

    /// The tile's rows, thinned. It keeps what `draw` needs of them until `release`.
    virtual TileRows select(const TileRequest& request) = 0;

    /// Draws the rows that `select` gave, or some of them.
    virtual void draw(const TileRequest& request, const TileRows& rows, const Take& take) = 0;

    virtual void release() = 0;
};

/// The column whose values are the ids of a source's features. For a table it is the INTEGER
/// PRIMARY KEY, without which the ids are its rowids. For a view it is the column `id`.
inline std::optional<std::size_t> id_column(const storage::TableSchema& source) {
    return source.rowid.empty() ? storage::find_column(source.columns, "id") : source.key;
}

/// Searches a spatial index, and reads only the rows that the tile shows. Null unless the source is
/// a table with a declared SRID, or a view that passes on such a table's ids and geometries and is
/// quick to find a row by its id.
std::unique_ptr<TileSource> open_indexed_source(const TileSource::Dependencies& dependencies,
                                                const storage::TableSchema& source);

/// Runs a query for all the rows in the tile. It serves any source that has a geometry.
std::unique_ptr<TileSource> open_scanned_source(const TileSource::Dependencies& dependencies,
                                                const storage::TableSchema& source);

}  // namespace vicinity::sql
