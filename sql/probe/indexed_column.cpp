#include "sql/probe/indexed_column.h"

#include "core/types/geometry_blob.h"
#include "storage/catalog/shapes_catalog.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// A statement keeps the shapes that it has read prepared, until their values and the overhead of
/// each pass this size. Free choices, which trade memory for reading them again.
constexpr std::size_t max_prepared_bytes = std::size_t{16} << 20;
constexpr std::size_t overhead_bytes = 256;

}  // namespace

IndexedColumn::IndexedColumn(IndexAccess& indexes, FindRegistry& finds, const ProbeSpec& spec,
                             const storage::TableSchema& table, std::shared_ptr<ColumnState>& state)
    : indexes_(indexes),
      from_(spec.function.empty() ? table.quoted() : storage::quote_name(spec.function)),
      id_(spec.function.empty() ? table.rowid : "rowid") {
    const auto position = storage::find_column(table.columns, spec.column);
    if (!position || !is_geometry(table.columns[*position].type) || id_.empty()) {
        throw Error(ErrorCode::invalid_argument, "{} has no spatial index", spec.subject());
    }
    column_ = table.columns[*position];
    std::shared_ptr<const void> content;
    index::TableState indexed;
    if (!spec.function.empty()) {
        content = finds.require(spec.function).call({})->content();
    } else if (table.database == "main" && storage::find_geometry(table.columns) == position) {
        indexed = indexes.table_state(table.name);
        content = snapshot_ = indexed.snapshot;
    }
    if (content && state && state->content.lock() == content) {
        state_ = state;
        return;
    }
    state_ = std::make_shared<ColumnState>(ColumnState{content});
    load_loose_tree(indexed.table);
    state = content ? state_ : nullptr;
}

storage::Statement IndexedColumn::select(std::string_view columns,
                                         std::string_view condition) const {
    return indexes_.catalog().connection().prepare(
        fmt::format("SELECT {} FROM {} WHERE {}", columns, from_, condition),
        storage::Author::user);
}

void IndexedColumn::add_rows(search::LooseTree::Builder& tree, std::string_view condition) const {
    for (auto rows = select(id_ + ", " + storage::quote_name(column_.name), condition);
         rows.step();) {
        if (rows.is_null(1)) continue;
        tree.add({rows.integer(0)}, to_geometry(rows.value(1), space_of(column_.type)));
    }
}

void IndexedColumn::load_loose_tree(storage::Serial table) {
    search::LooseTree::Builder tree(space_of(column_.type));
    if (!snapshot_) {
        add_rows(tree, "1");
    } else {
        // The index has a row's outline in place of its geometry, and a point on that besides. So
        // it does not cover a geometry that has an outline and is no point itself.
        storage::Catalog& catalog = indexes_.catalog();
        if (const auto shapes = storage::ShapesCatalog(catalog).find(table)) {
            const auto schema = storage::require_table(catalog.connection(), shapes->name, "main");
            add_rows(tree, fmt::format("length({}) > {} AND +{} IN (SELECT {} FROM {})",
                                       storage::quote_name(column_.name),
                                       encode_point(LabelledPoint{{}, srid()}).bytes.size(), id_,
                                       storage::quote_name(schema.columns.front().name),
                                       schema.quoted()));
        }
        tree.add_delta_of(*snapshot_);
    }
    state_->loose.emplace(std::move(tree).finish());
}

const PreparedGeometry* IndexedColumn::geometry(RowId id) {
    if (const auto known = prepared_.find(id.value); known != prepared_.end()) {
        return known->second.get();
    }
    if (!one_row_) one_row_.emplace(select(storage::quote_name(column_.name), id_ + " = ?"));
    const storage::ResetGuard reset{one_row_->with(id.value)};
    if (!one_row_->step() || one_row_->is_null(0)) return nullptr;
    if (prepared_bytes_ > max_prepared_bytes) {
        prepared_.clear();
        prepared_bytes_ = 0;
    }
    auto own =
        std::make_unique<PreparedGeometry>(to_geometry(one_row_->value(0), space_of(column_.type)));
    prepared_bytes_ += one_row_->text(0).size() + overhead_bytes;
    return prepared_.emplace(id.value, std::move(own)).first->second.get();
}

/// Counting a table's rows reads only the headers of its pages, so that comes first.
std::span<const RowId> IndexedColumn::rows_without_geometry() {
    if (state_->without_geometry) return *state_->without_geometry;
    std::vector<RowId> ids;
    storage::Statement count = indexes_.catalog().connection().prepare(
        "SELECT count(*) FROM " + from_, storage::Author::user);
    if (count.step() && std::cmp_not_equal(count.integer(0), size())) {
        for (auto rows = select(id_, "1"); rows.step();) {
            const RowId id{rows.integer(0)};
            if (!(snapshot_ && snapshot_->find(id)) && !loose_tree().has(id)) ids.push_back(id);
        }
        std::ranges::sort(ids);
    }
    return state_->without_geometry.emplace(std::move(ids));
}

/// A correlated subquery opens its cursors anew for each outer row, so this must be quick.
const IndexedColumns::Target& IndexedColumns::open(std::string_view spec_text) {
    if (const auto known = targets_.find(spec_text); known != targets_.end()) return known->second;
    ProbeSpec spec = ProbeSpec::from_text(spec_text);
    IndexedColumn& column = open_column(spec);
    return targets_.emplace(spec_text, Target{std::move(spec), column}).first->second;
}

IndexedColumn& IndexedColumns::open_column(const ProbeSpec& spec) {
    const Key key{spec.database, spec.table, spec.column};
    if (const auto known = open_.find(key); known != open_.end()) return *known->second;
    Kept& kept = kept_[key];
    if (!kept.table) {
        kept.table =
            storage::require_table(indexes_.catalog().connection(), spec.table, spec.database);
    }
    auto column = std::make_unique<IndexedColumn>(indexes_, finds_, spec, *kept.table, kept.state);
    if (open_.empty()) {
        statement_.at_end([this] {
            targets_.clear();
            open_.clear();
        });
    }
    return *open_.emplace(key, std::move(column)).first->second;
}

}  // namespace vicinity::sql
