#include "sql/views/bulk_append.h"

#include "core/types/geometry_blob.h"
#include "core/types/timestamp.h"
#include "sql/parser/lexer.h"
#include "sql/views/view_maintenance.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {
namespace {

using storage::StoredTable;

bool has_rules(TableAccess& tables, const storage::StorageRecord& record) {
    auto definition = tables.connection().cached("SELECT sql FROM sqlite_schema WHERE name = ?");
    definition.with(record.delta_table()).step();
    return std::ranges::any_of(tokenize(definition.text(0)), [](const Token& token) {
        return token.is_any_of("CHECK DEFAULT NOT STRICT AUTOINCREMENT");
    });
}

const StoredTable::View* first_log(const StoredTable& table) {
    const auto log =
        std::ranges::find(table.views, storage::ViewKind::log, &storage::StorageView::kind);
    return log == table.views.end() ? nullptr : &*log;
}

}  // namespace

std::unique_ptr<BulkAppend> BulkAppend::start(TableAccess& tables, DeltaTables& delta_tables,
                                              const storage::StorageRecord& record,
                                              std::span<const std::string> columns,
                                              std::span<const std::size_t> positions) {
    if (record.has_rows || has_rules(tables, record)) return nullptr;
    bring_up_to_date(tables, record.id, false);
    auto table = tables.stored_table(record.id);
    if (table->backing_ids.last.value < 0) return nullptr;
    std::vector<std::optional<std::size_t>> batch_positions(table->types.size());
    for (std::size_t i = 0; i < columns.size(); ++i) {
        batch_positions[table->column_for(
            storage::find_column(table->backing_table.columns, columns[i]).value())] = positions[i];
    }
    return std::unique_ptr<BulkAppend>(
        new BulkAppend(tables, delta_tables, std::move(table), std::move(batch_positions)));
}

BulkAppend::BulkAppend(TableAccess& tables, DeltaTables& delta_tables,
                       std::shared_ptr<const StoredTable> table,
                       std::vector<std::optional<std::size_t>> positions)
    : tables_(tables),
      delta_tables_(delta_tables),
      table_(std::move(table)),
      positions_(std::move(positions)),
      log_(first_log(*table_)),
      out_(tables.catalog().directory(), tables.views().runtime.pool, table_->types,
           log_ != nullptr ? log_->packing.encoding
                           : storage::Encoding{storage::Layout::column, storage::Codec::none},
           false),
      block_(table_->types),
      values_(positions_.size()),
      converted_(positions_.size()),
      last_id_(table_->backing_ids.last.value) {
    tables.catalog().note_touched_files();
}

const Value* BulkAppend::stored_form(const Value& value, std::size_t column) {
    const ColumnType type = table_->types[column];
    const Srid plane_srid = table_->backing_table.columns[column - 1].plane_srid;
    const auto* text = std::get_if<std::string>(&value);
    const auto* real = std::get_if<double>(&value);
    const auto* blob = std::get_if<Blob>(&value);
    const bool is_stored_form =
        is_null(value) ||
        (type == ColumnType::integer && std::holds_alternative<std::int64_t>(value)) ||
        (type == ColumnType::real && real != nullptr && std::isnormal(*real)) ||
        (type == ColumnType::text && text != nullptr) ||
        (type == ColumnType::timestamp && text != nullptr && parse_stored_instant(*text)) ||
        (is_geometry(type) && plane_srid == 0 && blob != nullptr &&
         decode_point(blob->bytes, space_of(type)));
    if (is_stored_form) return &value;
    return &(converted_[column] = storage::canonical_value(
                 with_affinity(value, table_->affinities[column]), type, plane_srid));
}

bool BulkAppend::add(const Row& row) {
    const auto* given = positions_[0] ? std::get_if<std::int64_t>(&row[*positions_[0]]) : nullptr;
    if (last_id_ == storage::every_row.last.value ||
        (positions_[0] && (given == nullptr || *given <= last_id_))) {
        return false;
    }
    for (std::size_t column = 1; column < values_.size(); ++column) {
        values_[column] = positions_[column] ? stored_form(row[*positions_[column]], column)
                                             : &converted_[column];
    }
    converted_[0] = last_id_ = given != nullptr ? *given : last_id_ + 1;
    values_[0] = converted_.data();
    if (const auto key = table_->backing_table.key) values_[*key + 1] = converted_.data();
    first_id_ = first_id_.value_or(last_id_);
    block_.add(values_);
    if (block_.size() % 64 == 0 && block_.is_full(storage::rows_in_log_block)) {
        out_.add(last_block_ = block_.finish());
    }
    return true;
}

void BulkAppend::finish() {
    if (!first_id_) return;
    if (block_.size() > 0) out_.add(last_block_ = block_.finish());
    const storage::NewRun rows = out_.finish({}, log_ != nullptr && log_->location.store == 0);
    const storage::Serial storage = table_->record.id;
    std::vector<storage::ViewEdit> edits;
    for (const StoredTable::View& view : table_->views) {
        edits.push_back(&view == log_
                            ? storage::adopt(tables_.views(), view, rows.record)
                            : storage::extend(tables_.views(), *table_, view, rows.record));
    }
    Row last(last_block_.size());
    std::ranges::transform(last_block_, last.begin(),
                           [](const auto& column) { return column->value(column->size() - 1); });
    delta_tables_.of(storage).insert(last, true);
    tables_.changes().record(table_->backing_table.name, {{*first_id_}, {last_id_}});
    const storage::Serial position = tables_.stored_table(storage)->position;
    for (storage::ViewEdit& edit : edits) {
        edit.after.position = position;
        install_edit(tables_, storage, edit);
    }
}

}  // namespace vicinity::sql
