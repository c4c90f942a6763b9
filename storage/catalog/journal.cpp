#include "storage/catalog/journal.h"

#include <sqlite3.h>

#include <algorithm>

#include "storage/sqlite/schema.h"

namespace vicinity::storage {
namespace {

/// The ranges that are kept for one table in one statement. A free choice, which takes 1 MiB.
constexpr std::size_t max_ranges = 1 << 16;

/// Frees at least half of the ranges, if need be by joining neighbours across the gap between them.
/// That is safe for a table that has all of its rows, where an untouched row is merely read again.
void thin_out(std::vector<RowRange>& ranges) {
    coalesce(ranges);
    if (ranges.size() <= max_ranges / 2) return;
    for (std::size_t i = 0; i < ranges.size(); i += 2) {
        ranges[i / 2] = {ranges[i].first, ranges[std::min(i + 1, ranges.size() - 1)].last};
    }
    ranges.resize((ranges.size() + 1) / 2);
}

Value preupdate_value(Connection& connection, decltype(sqlite3_preupdate_old)* read,
                      std::size_t column) {
    sqlite3_value* value = nullptr;
    if (read(connection.handle(), static_cast<int>(column), &value) == SQLITE_NOMEM) {
        throw std::bad_alloc();
    }
    return value == nullptr ? Value() : value_of(value);
}

}  // namespace

void Journal::append(Serial table, const std::vector<RowRange>& ranges) {
    Statement insert = connection_.cached("INSERT INTO _vicinity_journal VALUES (?, ?, ?, ?)");
    for (const RowRange range : ranges) {
        insert.with(table, directory_.next_serial(), range.first.value, range.last.value).run();
    }
}

void Journal::restart(Serial table) {
    erase(table);
    // An empty range, which gives the table a position and touches no row.
    append(table, {{RowId{1}, RowId{0}}});
}

void Journal::erase(Serial table) {
    trim(table, std::numeric_limits<Serial>::max());
}

std::optional<std::vector<RowRange>> Journal::changes_since(Serial table, Serial position) {
    Statement entries = connection_.cached(
        "SELECT position, first_row, last_row FROM _vicinity_journal "
        "WHERE table_id = ? AND position >= ? ORDER BY position");
    if (!entries.with(table, position).step() || entries.integer(0) != position) {
        return std::nullopt;
    }
    std::vector<RowRange> ranges;
    while (entries.step()) ranges.push_back({{entries.integer(1)}, {entries.integer(2)}});
    coalesce(ranges);
    return ranges;
}

bool Journal::contains(Serial table, Serial position) {
    return connection_.cached("SELECT 1 FROM _vicinity_journal WHERE table_id = ? AND position = ?")
        .with(table, position)
        .step();
}

std::size_t Journal::length(Serial table) {
    Statement count =
        connection_.cached("SELECT count(*) FROM _vicinity_journal WHERE table_id = ?");
    count.with(table).step();
    return count.integer(0);
}

void Journal::trim(Serial table, Serial position) {
    connection_.cached("DELETE FROM _vicinity_journal WHERE table_id = ? AND position < ?")
        .with(table, position)
        .run();
}

ChangeRecorder::ChangeRecorder(Connection& connection) : connection_(connection) {
    const auto hook = [](void* self, sqlite3*, int operation, const char* database,
                         const char* table, sqlite3_int64 before, sqlite3_int64 after) {
        auto& recorder = *static_cast<ChangeRecorder*>(self);
        if (operation != SQLITE_INSERT) recorder.note(database, table, {{before}, {before}});
        if (operation != SQLITE_DELETE) recorder.note(database, table, {{after}, {after}});
        if (!recorder.observer_ || std::string_view(database) != "main") return;
        try {
            recorder.observer_(
                table, operation == SQLITE_INSERT ? std::nullopt : std::optional(RowId{before}),
                operation == SQLITE_DELETE ? std::nullopt : std::optional(RowId{after}));
        } catch (const std::bad_alloc&) {
            recorder.out_of_memory_ = true;
        }
    };
    sqlite3_preupdate_hook(connection.handle(), hook, this);
}

ChangeRecorder::~ChangeRecorder() {
    sqlite3_preupdate_hook(connection_.handle(), nullptr, nullptr);
}

Value ChangeRecorder::value_before(std::size_t column) const {
    return preupdate_value(connection_, sqlite3_preupdate_old, column);
}

Value ChangeRecorder::value_after(std::size_t column) const {
    return preupdate_value(connection_, sqlite3_preupdate_new, column);
}

void ChangeRecorder::note(const char* database, const char* table, RowRange rows) noexcept {
    try {
        if (last_ == nullptr || last_->first.second != table || last_->first.first != database) {
            if (is_reserved(table) && !std::string_view(table).starts_with(delta_table_prefix)) {
                return;
            }
            last_ = nullptr;
            last_count_ = &counts_[table];
            last_ = &*changes_.try_emplace({database, table}).first;
        }
        ++*last_count_;
        std::vector<RowRange>& ranges = last_->second;
        if (ranges.empty() || !ranges.back().absorb(rows)) ranges.push_back(rows);
        // A touched id that a delta table lacks counts as deleted, so its ranges must stay exact
        // (D3 of storage/scan/dead_rows.h).
        if (ranges.size() == max_ranges && !last_->first.second.starts_with(delta_table_prefix)) {
            thin_out(ranges);
        }
    } catch (const std::bad_alloc&) {
        out_of_memory_ = true;
    }
}

ChangeRecorder::Changes ChangeRecorder::take() {
    if (out_of_memory_) throw std::bad_alloc();
    Changes changes = std::move(changes_);
    clear();
    for (auto& [table, ranges] : changes) coalesce(ranges);
    return changes;
}

std::uint64_t ChangeRecorder::count(const std::optional<std::string>& table) const {
    if (table) {
        const auto found = counts_.find(*table);
        return found == counts_.end() ? 0 : found->second;
    }
    std::uint64_t sum = 0;
    for (const auto& [name, count] : counts_) sum += count;
    return sum;
}

void ChangeRecorder::clear() {
    changes_.clear();
    last_ = nullptr;
    out_of_memory_ = false;
}

}  // namespace vicinity::storage
