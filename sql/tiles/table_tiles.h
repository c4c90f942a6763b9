#pragma once

#include <map>
#include <memory>

#include "core/operations/reprojector.h"
#include "sql/connection/index_access.h"
#include "sql/rewrite/rewriting.h"
#include "sql/tiles/tile_indexes.h"

namespace vicinity::sql {

/// Defines the function `table_tile` on one connection, and keeps the tables and views that it has
/// opened.
class TableTiles {
public:
    TableTiles(FunctionRegistry& functions, const Compiler& compiler, IndexAccess& indexes,
               TileIndexes& tile_indexes);
    ~TableTiles();
    TableTiles(const TableTiles&) = delete;
    TableTiles& operator=(const TableTiles&) = delete;

    /// Call it after a change of schema.
    void clear();

private:
    struct Layer;

    Value table_tile(Arguments in);
    Layer& open(const std::string& name);

    const Compiler& compiler_;
    IndexAccess& indexes_;
    TileIndexes& tile_indexes_;
    Reprojector reprojector_;
    std::map<std::string, std::unique_ptr<Layer>> layers_;  // By lower-case name.
    bool is_running_ = false;
};

}  // namespace vicinity::sql
