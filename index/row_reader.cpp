#include "index/row_reader.h"

#include "core/topology.h"
#include "storage/schema.h"

namespace vicinity::index {

RowIndexer::RowIndexer(std::span<const Column> columns,
                       const std::optional<std::vector<std::string>>& keywords)
    : geometry_(storage::find_geometry(columns).value()),
      text_space_(space_of(columns[geometry_].type)),
      takes_numbers_(keywords.has_value()) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        const Column& column = columns[i];
        const bool is_searched =
            keywords ? std::ranges::find(*keywords, column.name) != keywords->end()
                     : column.type == ColumnType::text || column.type == ColumnType::any;
        if (is_searched && i != geometry_) searched_.emplace_back(i, column.name);
    }
}

std::vector<std::size_t> RowIndexer::needed_columns() const {
    std::vector<std::size_t> needed{geometry_};
    for (const auto& [column, name] : searched_) needed.push_back(column);
    return needed;
}

const IndexedRow* RowIndexer::index(RowId id, const Row& values) {
    if (is_null(values[geometry_])) return nullptr;
    const Geometry geometry = to_geometry(values[geometry_], text_space_);
    if (geometry.empty()) return nullptr;
    row_.id = id;
    row_.space = geometry.space;
    row_.point = point_on(geometry);
    row_.vector = to_vector(row_.point, row_.space);
    row_.terms.clear();
    for (const auto& [column, name] : searched_) {
        if (const auto* text = std::get_if<std::string>(&values[column])) {
            add_terms(row_.terms, name, *text, splitter_);
        } else if (takes_numbers_ && !std::holds_alternative<Blob>(values[column])) {
            add_terms(row_.terms, name, to_text(values[column]), splitter_);
        }
    }
    return &row_;
}

RowReader::RowReader(storage::Catalog& catalog, const storage::TableRecord& table)
    : connection_(catalog.connection()) {
    const auto schema = storage::require_table(catalog.connection(), table.name, "main");
    // A head has the highest id, and in the views the lowest would take a scan to find.
    id_range_query_ =
        fmt::format("SELECT {2}, (SELECT max({0}) FROM main.{1})", schema.rowid,
                    storage::quote_name(schema.holder),
                    schema.holder == schema.name
                        ? fmt::format("(SELECT min({}) FROM {})", schema.rowid, schema.quoted())
                        : "0");
    indexer_.emplace(schema.columns, catalog.keywords(table.id));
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
    const storage::Rewind rewind{rows_->with(range.first.value, range.last.value)};
    while (rows_->step()) {
        cancellation.poll();
        int place = 0;
        for (const std::size_t column : needed_) values_[column] = rows_->value(++place);
        if (const IndexedRow* row = indexer_->index({rows_->integer(0)}, values_)) take(*row);
    }
}

storage::RowRange RowReader::id_range() {
    storage::Statement ends = connection_.prepare(id_range_query_, storage::Author::engine);
    ends.step();
    return {{ends.integer(0)}, {ends.integer(1)}};
}

RowReader& RowReaders::reader(storage::Catalog& catalog, const storage::TableRecord& table,
                              storage::Serial base) {
    auto& [own_base, reader] = readers_[table.id];
    if (!reader || own_base != base) reader = std::make_unique<RowReader>(catalog, table);
    own_base = base;
    return *reader;
}

}  // namespace vicinity::index
