#include "index/table/row_reader.h"

#include "core/spatial/topology.h"
#include "storage/scan/table_scan.h"

namespace vicinity::index {

RowIndexer::RowIndexer(std::span<const Column> columns,
                       const std::optional<std::vector<std::string>>& keywords,
                       ShapesReader* shapes)
    : geometry_(storage::find_geometry(columns).value()),
      text_space_(space_of(columns[geometry_].type)),
      searched_{{}, keywords.has_value()},
      shapes_(shapes) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        const Column& column = columns[i];
        const bool is_searched =
            keywords ? std::ranges::find(*keywords, column.name) != keywords->end()
                     : column.type == ColumnType::text || column.type == ColumnType::any;
        if (is_searched && i != geometry_) searched_.columns.emplace_back(i, column.name);
    }
}

std::vector<std::size_t> RowIndexer::needed_columns() const {
    std::vector<std::size_t> needed{geometry_};
    for (const auto& [column, name] : searched_.columns) needed.push_back(column);
    return needed;
}

IndexedRow* RowIndexer::locate(RowId id, const Value& geometry) {
    if (is_null(geometry)) return nullptr;
    const Geometry own = to_geometry(geometry, text_space_);
    if (own.empty()) return nullptr;
    row_.id = id;
    row_.space = own.space;
    row_.point = point_on(own);
    row_.vector = to_vector(row_.point, row_.space);
    const std::optional<Geometry> listed =
        shapes_ != nullptr ? shapes_->read(id, own) : std::nullopt;
    const Geometry& shape = listed ? *listed : own;
    row_.shape =
        shape.type == GeometryType::point ? nullptr : std::make_shared<const PreparedShape>(shape);
    return &row_;
}

const IndexedRow* RowIndexer::index(RowId id, const Row& values) {
    if (locate(id, values[geometry_]) == nullptr) return nullptr;
    row_.terms.clear();
    for (const auto& [column, name] : searched_.columns) {
        add_terms_of(row_.terms, name, values[column], searched_.are_chosen, splitter_);
    }
    return &row_;
}

RowReader::RowReader(storage::Catalog& catalog, const storage::TableRecord& table)
    : shapes_(catalog, table.id) {
    const auto schema = storage::require_table(catalog.connection(), table.name, "main");
    indexer_.emplace(schema.columns, catalog.keywords(table.id), &shapes_);
    needed_ = indexer_->needed_columns();
    values_.resize(schema.columns.size());
    std::string list = schema.rowid;
    for (const std::size_t column : needed_) {
        list += ", " + storage::quote_name(schema.columns[column].name);
    }
    rows_.emplace(
        catalog.connection().prepare(fmt::format("SELECT {} FROM {} WHERE {} BETWEEN ? AND ?", list,
                                                 schema.quoted(), schema.rowid),
                                     storage::Author::engine));
}

void RowReader::read(storage::RowRange range, Cancellation& cancellation,
                     const std::function<void(const IndexedRow&)>& take) {
    const storage::ResetGuard reset{rows_->with(range.first.value, range.last.value)};
    while (rows_->step()) {
        cancellation.poll();
        int offset = 0;
        for (const std::size_t column : needed_) values_[column] = rows_->value(++offset);
        if (const IndexedRow* row = indexer_->index({rows_->integer(0)}, values_)) take(*row);
    }
}

namespace {

using Take = std::function<void(const IndexedRow&)>;

void read_from_rows(storage::ViewAccess& access, const storage::TableRecord& table,
                    const Take& take) {
    storage::Connection& connection = access.catalog.connection();
    const auto schema = storage::require_table(connection, table.name, "main");
    storage::Statement ends = connection.prepare(
        fmt::format("SELECT (SELECT min({0}) FROM {1}), (SELECT max({0}) FROM {1})", schema.rowid,
                    schema.quoted()),
        storage::Author::engine);
    ends.step();
    const auto offset = [first = static_cast<std::size_t>(ends.integer(0))](std::int64_t id) {
        return static_cast<std::size_t>(id) - first;
    };
    RowReader(access.catalog, table)
        .read(storage::every_row, access.cancellation,
              [&, total = offset(ends.integer(1))](const IndexedRow& row) {
                  access.cancellation.advance(offset(row.id.value), total);
                  take(row);
              });
}

void read_from_views(storage::ViewAccess& access, const storage::TableRecord& table,
                     storage::Serial storage, const Take& take) {
    const auto stored = access.table(storage);
    ShapesReader shapes(access.catalog, table.id);
    RowIndexer indexer(stored->backing_table.columns, access.catalog.keywords(table.id), &shapes);
    const std::size_t geometry = stored->column_for(indexer.geometry());
    storage::ScanSpec spec{.kind = storage::ScanSpec::Kind::postings,
                           .filters = {{geometry, storage::Filter::Test::not_null}},
                           .columns = {0, geometry},
                           .searched = indexer.searched(),
                           .fills_cache = false};
    for (auto& [column, name] : spec.searched.columns) column = stored->column_for(column);
    storage::TableScan scan(access, stored, std::move(spec));
    scan.order_by([](const storage::ViewScan& one) {
        return static_cast<double>(one.expected().values + one.expected().delta_rows);
    });
    for (storage::ScanChunk chunk; scan.next(chunk);) {
        chunk.postings.for_each_row([&](std::size_t offset, Terms& terms) {
            const std::size_t own = chunk.selection[offset];
            if (IndexedRow* row =
                    indexer.locate({chunk.batch[0]->raw[own]}, chunk.batch[geometry]->value(own))) {
                row->terms.swap(terms);
                take(*row);
            }
        });
    }
}

}  // namespace

void read_whole_table(storage::ViewAccess& access, const storage::TableRecord& table,
                      const Take& take) {
    const auto record = storage::ViewCatalog(access.catalog).find(table.name);
    if (record && !record->has_rows) return read_from_views(access, table, record->id, take);
    read_from_rows(access, table, take);
}

RowReader& RowReaders::reader(storage::Catalog& catalog, const storage::TableRecord& table,
                              storage::Serial base) {
    auto& [own_base, reader] = readers_[table.id];
    if (!reader || own_base != base) reader = std::make_unique<RowReader>(catalog, table);
    own_base = base;
    return *reader;
}

}  // namespace vicinity::index
