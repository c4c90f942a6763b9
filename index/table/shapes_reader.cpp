#include "index/table/shapes_reader.h"

#include "storage/catalog/shapes_catalog.h"
#include "storage/sqlite/schema.h"

namespace vicinity::index {

ShapesReader::ShapesReader(storage::Catalog& catalog, storage::Serial table) {
    const auto record = storage::ShapesCatalog(catalog).find(table);
    if (!record) return;
    const auto schema = storage::require_table(catalog.connection(), record->name, "main");
    const auto& columns = schema.columns;
    shapes_.emplace(catalog.connection().prepare(
        fmt::format("SELECT {0} FROM {1} WHERE {2} = ? AND {0} IS NOT NULL",
                    storage::quote_name(columns[storage::find_geometry(columns).value()].name),
                    schema.quoted(), storage::quote_name(columns.front().name)),
        storage::Author::engine));
}

std::optional<Geometry> ShapesReader::read(RowId id, const Geometry& own) {
    if (!shapes_) return std::nullopt;
    Geometry all{GeometryType::collection, own.space};
    for (const storage::ResetGuard rows{shapes_->with(id.value)}; shapes_->step();) {
        all.parts.push_back(to_geometry(shapes_->value(0), own.space));
        require_same_space(own.space, all.parts.back().space);
    }
    if (all.empty()) return std::nullopt;
    bool has_outline = false;
    all.for_each_simple([&has_outline](const Geometry& part) {
        has_outline = has_outline || (part.type != GeometryType::point && !part.empty());
    });
    if (!has_outline && own.type != GeometryType::point) all.parts.push_back(own);
    return all;
}

}  // namespace vicinity::index
