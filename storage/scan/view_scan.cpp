#include "storage/scan/view_scan.h"

#include "core/base/assert.h"
#include "storage/format/integer_encoding.h"

namespace vicinity::storage {
namespace {

/// The size of a typical partition, so that the delta is scanned in vectors of the same length.
constexpr std::size_t rows_in_delta_batch = 4096;

/// A free choice, which holds some forty million ids if they pack to 13 bits each. Past it, a
/// failover has to read the later partitions again, and fails if their replicas are gone.
constexpr std::size_t max_bytes_remembered = std::size_t{64} << 20;

/// A batch of the delta. It has no zone maps, so every filter is applied.
class InMemoryPartition final : public PartitionSource {
public:
    explicit InMemoryPartition(Batch batch) : batch_(std::move(batch)) {}

    std::size_t rows() const override { return batch_.front()->size(); }
    const ZoneMap& bounds(std::size_t /*column*/) const override { return unknown_; }
    SharedVector column(std::size_t column) override { return batch_[column]; }

private:
    Batch batch_;
    ZoneMap unknown_;
};

/// A view's runs are all in one store.
std::unique_ptr<TaskRunner> runner_for(ScanTasks& scan) {
    const Serial store = scan.runs.empty() ? 0 : scan.runs.front().file->store();
    return store == 0 ? run_locally(scan)
                      : run_in_store(scan, scan.access.runtime.stores.with_id(store));
}

void add_id(std::vector<RowRange>& ranges, RowId id) {
    if (!ranges.empty() && ranges.back().last < id && ranges.back().last.value == id.value - 1) {
        ranges.back().last = id;
    } else {
        ranges.push_back({id, id});
    }
}

}  // namespace

ViewScan::ViewScan(ViewAccess& access, const StoredTable& table, const StoredTable::View* view,
                   const ScanProgram& program, std::size_t first_run)
    : table_(table),
      view_(view),
      scan_(access, table, program, open_runs(access.runtime, view, first_run)) {
    scan_.choose();
    expected_.partitions = scan_.tasks.size();
    for (const ScanTask task : scan_.tasks) expected_.values += task.values;
    // The delta is the touched ids, clipped to those that the filters allow and that the backing
    // table can have. Without a view, it is the whole backing table.
    const auto [low, high] = program.hull(0);
    const RowRange wanted{std::max(RowId{low}, table.backing_ids.first),
                          std::min(RowId{high}, table.backing_ids.last)};
    if (wanted.last < wanted.first) return;
    for (const RowRange range :
         view != nullptr ? ranges_meeting(*view->touched, wanted.first.value, wanted.last.value)
                         : std::span(&wanted, 1)) {
        delta_.push_back({std::max(range.first, wanted.first), std::min(range.last, wanted.last)});
    }
    std::ranges::reverse(delta_);
    expected_.delta_rows = count_rows(delta_);
}

std::size_t ViewScan::partitions_in_view() const {
    std::size_t count = 0;
    for (const OpenRun& run : scan_.runs) count += run.file->partition_count();
    return count;
}

void ViewScan::exclude(std::vector<RowRange> ids) {
    VICINITY_ASSERT(!runner_ && are_sorted_and_disjoint(ids));
    excluded_ = std::move(ids);
    if (excluded_.empty()) return;
    for (OpenRun& run : scan_.runs) run.dead = union_of(*run.dead, excluded_);
}

bool ViewScan::next(ScanChunk& chunk) {
    if (!runner_) runner_ = runner_for(scan_);
    while (scan_.ready.empty()) {
        scan_.access.cancellation.advance(scan_.finished.size(), scan_.tasks.size());
        scan_.access.cancellation.check();
        if (runner_->advance()) continue;
        // D6. Only a top-k scan skips partitions that it had chosen.
        VICINITY_ASSERT(scan_.finished.size() == scan_.tasks.size() ||
                        scan_.program.spec.kind == ScanSpec::Kind::top_k);
        if (!read_delta(chunk)) return false;
        if (!chunk.empty()) return true;
    }
    remember_ids(scan_.ready.front());
    chunk = std::move(scan_.ready.front().chunk);
    handed_out_ = scan_.ready.front().end;
    scan_.ready.pop_front();
    return true;
}

/// Keeps the ids of a chunk from a store, for a failover (D6). They cannot always be read again
/// later, because the node that fails may have had the only replica.
void ViewScan::remember_ids(const ScanTasks::Ready& ready) {
    const ScanChunk& chunk = ready.chunk;
    if (view_->location.store == 0 || !scan_.program.spec.streams() || !chunk.batch[0] ||
        remembered_ids_.size() > max_bytes_remembered) {
        return;
    }
    // No chunk may be missed, since `ids_returned` reads again only the tasks after these. This
    // relies on every scan of rows or postings having column 0 among its outputs. Otherwise only
    // the chunks that needed their ids for a filter or for dead rows would have them.
    VICINITY_ASSERT(remembered_ == handed_out_);
    std::vector<std::int64_t> ids;
    ids.reserve(chunk.selection.size());
    chunk.selection.for_each([&](std::size_t row) { ids.push_back(chunk.batch[0]->raw[row]); });
    put_number(remembered_ids_, ids.size());
    encode_integers(remembered_ids_, ids, IntegerKind::plain, false);
    remembered_ = ready.end;
}

/// Runs the program on the next batch of the delta. The chunk may come out empty. Returns false
/// once the delta is exhausted. A touched id with no row in the backing table was deleted (D3).
bool ViewScan::read_delta(ScanChunk& chunk) {
    if (delta_.empty()) return false;
    std::vector<std::size_t> columns{0};
    for (std::size_t i = 1; i < table_.types.size(); ++i) {
        if (scan_.program.is_used[i]) columns.push_back(i);
    }
    if (!delta_rows_) {
        std::vector<std::string> names(columns.size());
        std::ranges::transform(columns, names.begin(),
                               [this](std::size_t column) { return table_.column_name(column); });
        delta_rows_.emplace(scan_.access.catalog.connection().prepare(
            fmt::format("SELECT {0} FROM {1} WHERE {2} BETWEEN ? AND ? ORDER BY {2}",
                        join(names, ", "), table_.backing_table.quoted(),
                        table_.backing_table.rowid),
            Author::engine));
    }
    std::vector<ColumnType> types(columns.size());
    std::ranges::transform(columns, types.begin(),
                           [this](std::size_t column) { return table_.types[column]; });
    BatchBuilder builder(types);
    for (Row row; !delta_.empty() && !builder.is_full(rows_in_delta_batch);) {
        RowRange range = delta_.back();
        delta_.pop_back();
        for (const ResetGuard rows{delta_rows_->with(range.first.value, range.last.value)};
             rows.statement.step();) {
            scan_.access.cancellation.poll();
            if (builder.is_full(rows_in_delta_batch)) {
                delta_.push_back({{rows.statement.integer(0)}, range.last});
                range.last = {rows.statement.integer(0) - 1};
                break;
            }
            rows.statement.read(row);
            builder.add(row);
        }
        delta_read_.push_back(range);
    }
    scan_.work.delta_rows += builder.size();
    const Batch narrow = builder.finish();
    Batch batch(table_.types.size());
    for (std::size_t i = 0; i < columns.size(); ++i) batch[columns[i]] = narrow[i];
    InMemoryPartition source(std::move(batch));
    chunk = source.rows() == 0 ? ScanChunk()
                               : scan_.program.run(source, excluded_, scan_.access.cancellation);
    return true;
}

std::vector<RowRange> ViewScan::ids_returned() const {
    VICINITY_ASSERT(remembered_ <= committed_ && committed_ <= scan_.finished.size());
    std::vector<RowRange> ranges = excluded_;
    // SQLite can fail in the middle of the delta, after some of its rows have been returned.
    std::ranges::copy(std::span(delta_read_).first(delta_committed_), std::back_inserter(ranges));
    for (ByteReader in(remembered_ids_); !in.rest().empty();) {
        for (const std::int64_t id : decode_integers(in, in.number())) add_id(ranges, {id});
    }
    // The other returned chunks are scanned again, with the same filters, for their ids alone.
    const ScanProgram ids({.filters = scan_.program.spec.filters, .columns = {0}},
                          scan_.program.types);
    ScanTasks again(scan_.access, table_, ids, scan_.runs);
    for (std::size_t i = remembered_; i < committed_; ++i) {
        const ScanTask task = scan_.finished[i];
        again.tasks.push_back({task.run, task.partition, scan_.run_of(task).rows(task.partition)});
    }
    for (const auto runner = runner_for(again); runner->advance(); again.ready.clear()) {
        for (const ScanTasks::Ready& ready : again.ready) {
            ready.chunk.selection.for_each(
                [&](std::size_t row) { add_id(ranges, {ready.chunk.batch[0]->raw[row]}); });
        }
    }
    coalesce(ranges);
    return ranges;
}

}  // namespace vicinity::storage
