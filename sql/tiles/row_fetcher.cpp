#include "sql/tiles/row_fetcher.h"

#include "storage/scan/table_scan.h"

namespace vicinity::sql {
namespace {

/// Each choice of columns has a statement. A free choice, far above what one map uses.
constexpr std::size_t max_kept_statements = 16;

}  // namespace

/// Those columns, and then the id.
std::string RowFetcher::select_list(std::span<const std::size_t> columns) const {
    std::string list;
    for (const std::size_t i : columns) list += storage::quote_name(source_.columns[i].name) + ", ";
    return fmt::format("SELECT {}{} FROM {}", list, id_, source_.quoted());
}

std::string RowFetcher::select_one(std::span<const std::size_t> columns) const {
    return fmt::format("{} WHERE {} = ?", select_list(columns), id_);
}

storage::Statement& RowFetcher::prepared(const std::string& sql) {
    if (const auto known = statements_.find(sql); known != statements_.end()) return known->second;
    if (statements_.size() == max_kept_statements) statements_.clear();
    return statements_.emplace(sql, tables_.connection().prepare(sql, storage::Author::user))
        .first->second;
}

void RowFetcher::fetch(std::span<const Candidate> rows, std::span<const std::size_t> columns,
                       const Value& envelope, const Take& take) {
    if (rows.empty()) return;
    if (source_.backing_table != source_.name) {
        const auto record = storage::ViewCatalog(tables_.catalog()).find(source_.name);
        return scan(record->id, rows, columns, envelope, take);
    }
    storage::Statement& one = prepared(select_one(columns));
    const storage::ResetGuard reset{one};
    Row values;
    for (const Candidate& row : rows) {
        tables_.cancellation().poll();
        // A table has one row with an id, and asking for a second takes time.
        for (bool has_more = one.with(row.id).step(); has_more;
             has_more = source_.is_view && one.step()) {
            one.read(values);
            take(row, values);
        }
    }
}

/// A log or packed view must decode a block to find one row, so all are found in one scan.
void RowFetcher::scan(storage::Serial storage, std::span<const Candidate> rows,
                      std::span<const std::size_t> columns, const Value& envelope,
                      const Take& take) {
    using Test = storage::Filter::Test;
    const auto stored = tables_.stored_table(storage);
    storage::ScanSpec spec{.filters = {{0, Test::equal}}, .columns = {0}};
    for (const Candidate& row : rows) spec.filters.front().operands.emplace_back(row.id);
    if (!is_null(envelope)) {
        const std::size_t geometry = stored->column_for(*storage::find_geometry(source_.columns));
        spec.filters.push_back({geometry, Test::intersects, {envelope}});
    }
    for (const std::size_t column : columns) spec.columns.push_back(stored->column_for(column));
    storage::TableScan table_scan(tables_.views(), stored, std::move(spec));
    table_scan.order_by([](const storage::ViewScan& one) {
        return static_cast<double>(one.expected().values + one.expected().delta_rows);
    });
    std::vector<std::optional<Row>> found(rows.size());
    for (storage::ScanChunk chunk; table_scan.next(chunk);) {
        chunk.selection.for_each([&](std::size_t offset) {
            const auto row =
                std::ranges::lower_bound(rows, chunk.batch[0]->raw[offset], {}, &Candidate::id);
            Row& values = found[row - rows.begin()].emplace();
            for (const std::size_t column : columns) {
                values.push_back(chunk.batch[stored->column_for(column)]->value(offset));
            }
        });
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (found[i]) take(rows[i], *found[i]);
    }
}

bool RowFetcher::has_row(std::int64_t id) {
    if (!existence_) {
        existence_.emplace(tables_.connection().prepare(select_one({}), storage::Author::user));
    }
    const storage::ResetGuard reset{*existence_};
    return existence_->with(id).step();
}

void RowFetcher::fetch_all(std::span<const std::size_t> columns,
                           const std::function<bool(const Row&)>& take) {
    const storage::ResetGuard all{prepared(select_list(columns))};
    for (Row values; all.statement.step();) {
        all.statement.read(values);
        if (!take(values)) return;
    }
}

bool RowFetcher::is_quick() const {
    constexpr int detail = 3;
    storage::Statement plan = tables_.connection().prepare(
        fmt::format("EXPLAIN QUERY PLAN SELECT * FROM {} WHERE {} = ?", source_.quoted(), id_),
        storage::Author::user);
    while (plan.step()) {
        const std::string_view step = plan.text(detail);
        const bool is_look_up = step.starts_with("SEARCH") || step.starts_with("CORRELATED");
        if (!is_look_up || step.find(" AUTOMATIC ") != std::string_view::npos) return false;
    }
    return true;
}

}  // namespace vicinity::sql
