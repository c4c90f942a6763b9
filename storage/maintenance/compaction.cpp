#include "storage/maintenance/compaction.h"

#include "core/base/assert.h"
#include "core/base/at_exit.h"
#include "storage/remote/inventory.h"
#include "storage/remote/shards.h"
#include "storage/scan/table_scan.h"

namespace vicinity::storage {
namespace {

/// Size-tiered compaction: a run is merged with everything newer once the newer rows and tombstones
/// number this fraction of its rows. So each run is over four times the size of all later ones
/// together, and their count is logarithmic. A free choice: a smaller fraction leaves fewer runs
/// and dead rows for scans, and rewrites each row more often.
constexpr double merge_ratio = 0.25;

/// A run with less than one typical partition of rows is merged whenever anything follows it.
constexpr std::int64_t min_run_rows = 4096;

void drain(auto& scan, const RowSource::Visit& visit) {
    for (ScanChunk chunk; scan.next(chunk);) visit(chunk.batch, chunk.selection);
}

/// The live rows of the runs from `first_run` on, and the delta.
RowSource rows_of(ViewAccess& access, const StoredTable& table, const StoredTable::View& view,
                  std::size_t first_run) {
    return {[&, first_run](const std::vector<std::size_t>& columns, const RowSource::Visit& visit) {
                const ScanProgram program({.columns = columns, .fills_cache = false}, table.types);
                ViewScan scan(access, table, &view, program, first_run);
                drain(scan, visit);
            },
            view.kind == ViewKind::log || first_run == view.runs.size()};
}

/// Appends a local run to the edit, after uploading it if the view is in a store. `bytes_to_come`
/// is the size of the runs that will follow it, which the placement has to leave room for.
void add_run(ViewAccess& access, ViewEdit& edit, const RunRecord& record,
             std::uint64_t bytes_to_come = 0) {
    StorageView& view = edit.after;
    if (view.location.store == 0) return view.runs.push_back(record);
    DatabaseDirectory& directory = access.catalog.directory();
    Store& store = access.runtime.stores.with_id(view.location.store);
    const Run run(directory.run_file(record.id), record);
    const std::optional<Grouping> grouping = ViewCatalog(access.catalog).grouping(view.id);
    std::vector<std::shared_ptr<const Run>> earlier;
    std::uint64_t bytes = stored_bytes(run) + bytes_to_come;
    for (const RunRecord& own : grouping ? view.runs : std::vector<RunRecord>()) {
        bytes += stored_bytes(*earlier.emplace_back(access.runtime.open(own)));
    }
    ShardPlanner planner(store, grouping, bytes);
    for (const auto& manifest : earlier) planner.count(*manifest);
    NewRun manifest =
        scatter(run, directory, store, view.location.redundancy, planner, access.cancellation);
    view.runs.push_back(manifest.record);
    edit.reservations.push_back(std::move(manifest.reservation));
}

/// Like `add_run`, but takes over the local file, and removes it if the view is in a store.
void add_new_run(ViewAccess& access, ViewEdit& edit, NewRun run, std::uint64_t bytes_to_come = 0) {
    const AtExit removal([&] {
        std::error_code ignored;
        if (edit.after.location.store != 0) {
            std::filesystem::remove(access.catalog.directory().run_file(run.record.id), ignored);
        }
    });
    add_run(access, edit, run.record, bytes_to_come);
    edit.reservations.push_back(std::move(run.reservation));
}

void verify_shards(const Run& manifest, Store& store, Cancellation& cancellation) {
    store.probe_all(cancellation);
    Inventory inventory(store, cancellation);
    for (std::size_t done = 0; const Shard& shard : manifest.shards()) {
        cancellation.advance(done++, manifest.shards().size());
        if (const auto causes = inventory.verify(shard); !causes.empty()) {
            throw Error(ErrorCode::corrupt, join(causes, "; "));
        }
        if (!inventory.replicas_of(shard).empty()) continue;
        const bool are_all_up = std::ranges::all_of(store.statuses(), &Store::Status::is_up);
        throw Error(are_all_up ? ErrorCode::corrupt : ErrorCode::unavailable,
                    "no node of the store {} {}has the shard {}", store.name(),
                    are_all_up ? "" : "that is up ", shard.name);
    }
}

/// Writes `rows` as one new run, and moves the view to the table's position. On entry, `after` has
/// the older runs that stay.
ViewEdit write(ViewAccess& access, const StoredTable& table, const RowSource& rows,
               StorageView before, StorageView after, std::vector<RowRange> tombstones) {
    const Cancellation::Stage stage(access.cancellation,
                                    fmt::format("writing {}@{}", table.record.name, after.name));
    // A tombstone above every id of the older runs can kill nothing (D7).
    RowId last = every_row.first;
    for (const RunRecord& run : after.runs) last = std::max(last, run.last_row);
    std::erase_if(tombstones,
                  [&](RowRange range) { return after.runs.empty() || range.first > last; });

    RunWriter out(access.catalog.directory(), access.runtime.pool, table.types,
                  after.packing.encoding, after.kind == ViewKind::packed);
    if (after.kind == ViewKind::log) {
        write_log(rows, table, access, out);
    } else {
        // A view's counts of cells and slices apply to its first run only. They would cut a later,
        // smaller run into tiny partitions.
        write_packed(rows, table.geometry, table.time,
                     after.runs.empty() ? after.packing : Packing(), access, out);
    }
    VICINITY_ASSERT(are_sorted_and_disjoint(tombstones));  // D4
    NewRun run = out.finish(tombstones, after.location.store == 0);
    after.position = table.position;
    ViewEdit edit{std::move(before), std::move(after)};
    // A run without rows is still needed if it has tombstones.
    if (run.record.rows > 0 || !tombstones.empty()) add_new_run(access, edit, std::move(run));
    return edit;
}

/// The index of the oldest run to compact, or the number of runs if there is none. `weight` counts
/// the rows and tombstones that are newer than the run at hand.
std::size_t first_to_merge(ViewAccess& access, const StoredTable& table,
                           const StoredTable::View& view) {
    std::size_t first = view.runs.size();
    auto weight = static_cast<double>(table.lag(view));
    bool is_needed = weight > 0;
    for (std::size_t i = view.runs.size(); i-- > 0;) {
        const RunRecord& run = view.runs[i];
        if (is_needed &&
            (run.rows < min_run_rows || weight >= merge_ratio * static_cast<double>(run.rows))) {
            first = i;
        }
        weight += static_cast<double>(run.rows);
        if (i > 0) {
            weight += static_cast<double>(count_rows(access.runtime.open(run)->tombstones()));
        }
        is_needed = true;
    }
    return first;
}

}  // namespace

std::optional<ViewEdit> flush_and_compact(ViewAccess& access, const StoredTable& table,
                                          const StoredTable::View& view, bool compacts) {
    const std::vector<RowRange>& touched = *view.touched;
    // After a change of columns every row is dead, and no run can stay.
    const std::size_t first = is_every_row(touched) ? 0
                              : compacts            ? first_to_merge(access, table, view)
                                                    : view.runs.size();
    if (view.position == table.position && first == view.runs.size()) return std::nullopt;
    StorageView after = view.record();
    after.runs.resize(first);
    // D7. If no older run stays, the merged runs' tombstones have nothing left to kill.
    std::vector<RowRange> tombstones = touched;
    for (std::size_t i = first; first > 0 && i < view.runs.size(); ++i) {
        std::ranges::copy(access.runtime.open(view.runs[i])->tombstones(),
                          std::back_inserter(tombstones));
    }
    coalesce(tombstones);
    VICINITY_ASSERT(covers(tombstones, touched));
    return write(access, table, rows_of(access, table, view, first), view.record(),
                 std::move(after), std::move(tombstones));
}

ViewEdit rebuild(ViewAccess& access, const std::shared_ptr<const StoredTable>& table,
                 const StorageView& wanted) {
    const auto is_log = [&](const StoredTable::View& view) {
        return view.kind == ViewKind::log && !access.runtime.is_suspect(view);
    };
    const bool has_order = table->record.has_rows || std::ranges::any_of(table->views, is_log);
    const RowSource rows{
        [&](const std::vector<std::size_t>& columns, const RowSource::Visit& visit) {
            TableScan scan(access, table, {.columns = columns, .fills_cache = false});
            // Prefer a log, or a packed view in the column layout, which is cheap to decode. SQLite
            // comes next. If the new view is a log, any packed view comes last, since only a log
            // and SQLite give the rows in order of id.
            scan.order_by([&](const ViewScan& one) {
                if (one.view() == nullptr) return 1;
                return one.view()->kind == ViewKind::log                    ? 0
                       : wanted.kind == ViewKind::log                       ? 2
                       : one.view()->packing.encoding.layout == Layout::row ? 2
                                                                            : 0;
            });
            drain(scan, visit);
        },
        has_order};
    const auto own = std::ranges::find(table->views, wanted.id, &StorageView::id);
    StorageView after = wanted;
    after.runs.clear();
    if (after.id == 0) after.id = access.catalog.directory().next_serial();
    return write(access, *table, rows, own == table->views.end() ? StorageView() : own->record(),
                 std::move(after), {});
}

ViewEdit extend(ViewAccess& access, const StoredTable& table, const StorageView& view,
                const RunRecord& rows) {
    // Moving the position writes no tombstones here, so there must be no touched ids (D7).
    VICINITY_ASSERT(view.position == table.position);
    const StoredTable::View alone{{.kind = ViewKind::log, .runs = {rows}},
                                  std::make_shared<const std::vector<RowRange>>()};
    return write(access, table, rows_of(access, table, alone, 0), view, view, {});
}

ViewEdit adopt(ViewAccess& access, const StorageView& view, const RunRecord& rows) {
    ViewEdit edit{view, view};
    add_run(access, edit, rows);
    return edit;
}

ViewEdit relocate(ViewAccess& access, const StorageView& view, const StorageLocation& location) {
    ViewEdit edit{view, view};
    edit.after.location = location;
    edit.after.runs.clear();
    std::uint64_t bytes_to_come = 0;
    for (const RunRecord& record : view.runs) {
        bytes_to_come += stored_bytes(*access.runtime.open(record));
    }
    for (const RunRecord& record : view.runs) {
        const auto run = access.runtime.open(record);
        bytes_to_come -= stored_bytes(*run);
        if (run->store() == 0) {
            add_run(access, edit, record, bytes_to_come);
            continue;
        }
        RunFile whole(access.catalog.directory(), run->layout(), run->types());
        gather(
            *run, access.runtime.stores.with_id(run->store()),
            [&whole](auto partitions) { whole.add(partitions); }, access.cancellation);
        add_new_run(access, edit, whole.finish(run->tombstones(), location.store == 0),
                    bytes_to_come);
    }
    return edit;
}

bool verify(ViewAccess& access, const StorageView& view, std::string* cause) {
    for (const RunRecord& run : view.runs) {
        try {
            const Run file(access.catalog.directory().run_file(run.id), run);
            if (file.store() == 0) {
                file.verify(file.file(), access.cancellation);
            } else {
                verify_shards(file, access.runtime.stores.with_id(file.store()),
                              access.cancellation);
            }
        } catch (const Error& error) {
            if (error.code != ErrorCode::corrupt) throw;
            access.runtime.report_damage(run.id);
            if (cause != nullptr) *cause = error.message;
            return false;
        }
    }
    return true;
}

bool install(ViewAccess& access, Serial storage, const ViewEdit& edit) {
    VICINITY_ASSERT(edit.after.position >= edit.before.position);  // D8
    ViewCatalog catalog(access.catalog);
    access.catalog.note_touched_files();
    if (edit.before.id != 0 && std::ranges::count(catalog.views(storage), edit.before) == 0) {
        return false;
    }
    catalog.put_view(storage, edit.after);
    return true;
}

void trim(ViewAccess& access, Serial storage) {
    const auto table = access.table(storage);
    const auto oldest = std::ranges::min_element(table->views, {}, &StorageView::position);
    VICINITY_ASSERT(std::ranges::all_of(table->views, [&](const StoredTable::View& view) {
        return covers(*oldest->touched, *view.touched);  // D9
    }));
    access.catalog.journal().trim(
        storage, oldest == table->views.end() ? table->position : oldest->position);
    // Only a damaged catalog lists no view at all, and then SQLite may hold the only copy.
    if (table->record.has_rows || table->views.empty()) return;
    // Delete the rows in the gaps between the touched ranges, except for two. SQLite numbers new
    // rows from the one with the highest id. And a BEFORE INSERT trigger sees an id that is not
    // assigned yet as -1, so the trigger that copies a row back from the runs cannot do so for the
    // real id -1.
    Statement purge = access.catalog.connection().prepare(
        fmt::format("DELETE FROM {0} WHERE {1} BETWEEN ? AND ? AND {1} NOT IN (-1, {2})",
                    table->backing_table.quoted(), table->backing_table.rowid,
                    table->backing_ids.last.value),
        Author::engine);
    std::int64_t next = table->backing_ids.first.value;
    for (const RowRange kept : *oldest->touched) {
        if (kept.first.value > next) purge.with(next, kept.first.value - 1).run();
        if (kept.last >= table->backing_ids.last) return;
        next = std::max(next, kept.last.value + 1);
    }
    purge.with(next, table->backing_ids.last.value).run();
}

}  // namespace vicinity::storage
