#include "sql/connection/shapes_tracker.h"

#include "storage/sqlite/schema.h"

namespace vicinity::sql {

void ShapesTracker::watch() {
    watched_.clear();
    storage::Connection& connection = catalog_.connection();
    for (storage::ShapesRecord& record : storage::ShapesCatalog(catalog_).all()) {
        const auto owner = storage::require_table(connection, record.owner_name, "main");
        const auto shapes = storage::require_table(connection, record.name, "main");
        watched_.push_back({std::move(record), owner.backing_table,
                            storage::find_geometry(owner.columns).value(),
                            storage::quote_name(shapes.columns.front().name)});
    }
    recorder_.observe(watched_.empty() ? storage::ChangeRecorder::Observer()
                                       : std::bind_front(&ShapesTracker::observe, this));
}

void ShapesTracker::Watched::touch(const Value& owner) {
    ++writes;
    const auto* id = std::get_if<std::int64_t>(&owner);
    if (id == nullptr) return;
    const storage::RowRange row{{*id}, {*id}};
    if (touched.empty() || !touched.back().absorb(row)) touched.push_back(row);
}

void ShapesTracker::observe(std::string_view table, std::optional<RowId> before,
                            std::optional<RowId> after) {
    for (Watched& watched : watched_) {
        if (table == watched.record.name && before) watched.touch(recorder_.value_before(0));
        if (table == watched.record.name && after) watched.touch(recorder_.value_after(0));
        // The engine only moves rows between a delta table and storage views.
        if (table != watched.backing_table || !before ||
            catalog_.connection().author() == storage::Author::engine) {
            continue;
        }
        const Value old = after ? recorder_.value_before(watched.geometry) : Value();
        // Text is there only until TypedColumns converts it, which does not move the row.
        const bool stays = after && (std::holds_alternative<std::string>(old) ||
                                     old == recorder_.value_after(watched.geometry));
        note_fate(table, *before, stays ? after : std::nullopt);
    }
}

std::optional<std::size_t> ShapesTracker::geometry_column(std::string_view backing_table) const {
    const auto found = std::ranges::find(watched_, backing_table, &Watched::backing_table);
    return found == watched_.end() ? std::nullopt : std::optional(found->geometry);
}

void ShapesTracker::note_fate(std::string_view backing_table, RowId before,
                              std::optional<RowId> after) {
    const auto found = std::ranges::find(watched_, backing_table, &Watched::backing_table);
    if (found != watched_.end() && after != before) found->fates.push_back({before, after});
}

void ShapesTracker::apply() {
    constexpr int max_rounds = 1000;  // As deep as SQLite lets triggers go.
    for (int round = 0; apply_once(); ++round) {
        if (round < max_rounds) continue;
        throw Error(ErrorCode::too_large,
                    "triggers on a shapes table keep deleting rows of its owner");
    }
}

/// Returns whether it wrote to a shapes table, which is more to be noted.
bool ShapesTracker::apply_once() {
    bool has_written = false;
    for (Watched& watched : watched_) {
        if (!watched.touched.empty()) {
            storage::coalesce(watched.touched);
            catalog_.journal().append(watched.record.owner, std::exchange(watched.touched, {}));
        }
        if (watched.fates.empty()) continue;
        apply(watched, std::exchange(watched.fates, {}));
        has_written = true;
    }
    return has_written;
}

// The statements are the user's, since they fire the user's triggers on the shapes table.
void ShapesTracker::apply(const Watched& table, std::span<const Fate> fates) {
    const auto prepare = [&](std::string_view sql) {
        return catalog_.connection().prepare(
            fmt::format(fmt::runtime(sql), storage::quote_name(table.record.name), table.key),
            storage::Author::user);
    };
    storage::Statement erase = prepare("DELETE FROM main.{0} WHERE {1} = ?");
    std::optional<storage::Statement> move;
    for (const auto& [before, after] : fates) {
        if (after && !move) move.emplace(prepare("UPDATE main.{0} SET {1} = ?2 WHERE {1} = ?1"));
        (after ? move->with(before.value, after->value) : erase.with(before.value)).run();
    }
}

void ShapesTracker::discard() {
    for (Watched& watched : watched_) {
        watched.fates.clear();
        watched.touched.clear();
    }
}

std::uint64_t ShapesTracker::write_count(std::string_view backing_table) const {
    const auto found = std::ranges::find(watched_, backing_table, &Watched::backing_table);
    return found == watched_.end() ? 0 : found->writes;
}

}  // namespace vicinity::sql
