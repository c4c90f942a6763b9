#pragma once

#include "core/types/geometry.h"
#include "storage/catalog/catalog.h"

namespace vicinity::index {

/// Reads the outlines and entrances of a table's rows from its shapes table, if it has one, in the
/// catalog's transaction.
class ShapesReader {
public:
    ShapesReader(storage::Catalog& catalog, storage::Serial table);

    /// What distances to the row are measured to: its shapes, and its own geometry unless that is a
    /// point or has an outline to stand for it. Nothing if it has no shapes.
    std::optional<Geometry> read(RowId id, const Geometry& own);

private:
    std::optional<storage::Statement> shapes_;
};

}  // namespace vicinity::index
