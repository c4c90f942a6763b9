#include "sql/load/shapes_writer.h"

#include "core/types/geometry.h"
#include "storage/catalog/shapes_catalog.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {

ShapesWriter::ShapesWriter(const Command& command, const TableName& owner, datasets::Load& load)
    : state_(command.state), connection_(command.state.connection()) {
    command.finish_schema_change();
    const auto schema = storage::require_table(connection_, owner.name, owner.database);
    const auto table = command.state.catalog().table(schema.name, schema.database);
    const std::size_t geometry = storage::find_geometry(schema.columns).value_or(0);
    // After a generated column, SQLite's preupdate hook numbers columns differently by version.
    const auto first_generated = static_cast<std::size_t>(
        std::ranges::find(schema.is_generated, true) - schema.is_generated.begin());
    if (!table || first_generated <= geometry) {
        load.warn(
            fmt::format("{} keeps no outlines or entrances: only a lasting table with rowids, "
                        "and no generated column before its geometry, can",
                        schema.name));
        return;
    }
    storage::ShapesCatalog catalog(command.state.catalog());
    auto record = catalog.find(table->id);
    if (!record) {
        record = catalog.add(*table, geometry_type_in(space_of(schema.columns[geometry].type)));
        command.finish_schema_change();
        if (record->name != schema.name + "_shapes") {
            load.warn(
                fmt::format("the name {}_shapes is taken, so the outlines and entrances are in {}",
                            schema.name, record->name));
        }
    }
    const auto columns = storage::require_table(connection_, record->name, "main").columns;
    table_ = TableName{"main", record->name};
    owner_column_ = storage::quote_name(columns.front().name);
    writer_.emplace(
        command.state, *table_,
        std::vector<TableWriter::Target>{{columns.front().name, 0}, {"kind", 1}, {"geom", 2}});
}

void ShapesWriter::insert(RowId owner, std::span<const datasets::RowShape> shapes) {
    if (!writer_) return;
    const std::int64_t last_id = connection_.last_inserted_id();
    for (const auto& [kind, geometry] : shapes) writer_->insert({owner.value, kind, geometry});
    connection_.set_last_inserted_id(last_id);
}

void ShapesWriter::erase(RowId owner) {
    if (!table_) return;
    // If the row has moved, ShapesTracker is about to delete its shapes, the new ones included.
    state_.changes().journal();
    prepare_for_user(state_,
                     fmt::format("DELETE FROM {} WHERE {} = ?", quoted(*table_), owner_column_))
        .with(owner.value)
        .run();
}

}  // namespace vicinity::sql
