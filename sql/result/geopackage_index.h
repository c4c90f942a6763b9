#pragma once

#include "sql/result/rtree_packing.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::sql {

/// A table of a GeoPackage, with its integer key and its geometry column. The names are not quoted.
struct FeatureTable {
    std::string name;
    std::string key;
    std::string geometry;
};

/// Adds GeoPackage's extension `gpkg_rtree_index` to a table that has all its rows. `boxes` has the
/// box and the key of each geometry that is not empty.
void add_geopackage_index(storage::Connection& package, const FeatureTable& table,
                          HilbertSorter& boxes, Cancellation& cancellation);

}  // namespace vicinity::sql
