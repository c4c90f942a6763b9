#include "storage/journal.h"

#define SQLITE_ENABLE_PREUPDATE_HOOK
#include <sqlite3.h>

#include <algorithm>

#include "storage/schema.h"

namespace vicinity::storage {
namespace {

/// Widens `range` to take in `next`, if that starts inside it or just after.
bool absorb(RowRange& range, RowRange next) {
    if (next.first < range.first) return false;
    if (next.first > range.last && next.first.value - 1 != range.last.value) return false;
    range.last = std::max(range.last, next.last);
    return true;
}

/// A statement's changes to a table take at most this many ranges, so that memory stays flat.
constexpr std::size_t most_ranges = 1 << 16;

/// Joins neighbours until half the room is free. To read an untouched row again does no harm.
void thin_out(std::vector<RowRange>& ranges) {
    coalesce(ranges);
    if (ranges.size() <= most_ranges / 2) return;
    for (std::size_t i = 0; i < ranges.size(); i += 2) {
        ranges[i / 2] = {ranges[i].first, ranges[std::min(i + 1, ranges.size() - 1)].last};
    }
    ranges.resize((ranges.size() + 1) / 2);
}

}  // namespace

void coalesce(std::vector<RowRange>& ranges) {
    std::ranges::sort(ranges, {}, &RowRange::first);
    std::size_t kept = 0;
    for (const RowRange range : ranges) {
        if (kept == 0 || !absorb(ranges[kept - 1], range)) ranges[kept++] = range;
    }
    ranges.resize(kept);
}

std::size_t count_rows(const std::vector<RowRange>& ranges) {
    std::size_t count = 0;
    constexpr std::size_t countless = std::size_t{1} << 60;
    for (const auto [first, last] : ranges) {
        if (last < first) continue;
        const auto span =
            static_cast<std::size_t>(last.value) - static_cast<std::size_t>(first.value);
        count = std::min(count + std::min(span, countless) + 1, countless);
    }
    return count;
}

void Journal::append(Serial table, const std::vector<RowRange>& ranges) {
    Statement insert = connection_.cached("INSERT INTO _vicinity_journal VALUES (?, ?, ?, ?)");
    for (const RowRange range : ranges) {
        insert.with(table, directory_.next_serial(), range.first.value, range.last.value).run();
    }
}

void Journal::restart(Serial table) {
    erase(table);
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
    };
    sqlite3_preupdate_hook(connection.handle(), hook, this);
}

ChangeRecorder::~ChangeRecorder() {
    sqlite3_preupdate_hook(connection_.handle(), nullptr, nullptr);
}

void ChangeRecorder::note(const char* database, const char* table, RowRange rows) noexcept {
    try {
        if (last_ == nullptr || last_->first.second != table || last_->first.first != database) {
            if (is_reserved(table) && !std::string_view(table).starts_with(head_prefix)) return;
            last_ = &*changes_.try_emplace({database, table}).first;
        }
        std::vector<RowRange>& ranges = last_->second;
        if (ranges.empty() || !absorb(ranges.back(), rows)) ranges.push_back(rows);
        // What a head lacks of the rows that were touched counts as deleted, so its ranges are
        // exact.
        if (ranges.size() == most_ranges && !last_->first.second.starts_with(head_prefix)) {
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

void ChangeRecorder::clear() {
    changes_.clear();
    last_ = nullptr;
    out_of_memory_ = false;
}

}  // namespace vicinity::storage
