#include "storage/view_scan.h"

#include "storage/bytes.h"

namespace vicinity::storage {
namespace {

using Shape = ScanSpec::Shape;
using Verdict = Predicate::Verdict;

/// The values that are worked on between two looks at the clock, and that a scan of rows holds.
constexpr std::size_t values_in_wave = 1 << 20;

/// Below this, waking another thread takes longer than it saves.
constexpr std::size_t values_worth_sharing = 1 << 16;

/// A scan is sequential where this many of the partitions that it reads lie end to end.
constexpr std::size_t prefetch_window = 32;

constexpr std::size_t rows_in_tail_batch = 4096;

/// Parts of the cache's keys.
constexpr std::int64_t columns_in_key = 4096;

SharedVector constant_vector(const Value& value, ColumnType type, std::size_t rows) {
    VectorBuilder builder(type);
    for (std::size_t row = 0; row < rows; ++row) builder.add(value);
    return builder.finish();
}

/// A partition of a run, through the cache.
class StoredPartition final : public PartitionSource {
public:
    StoredPartition(const Run& run, std::size_t partition, const StoredTable& table,
                    std::span<const ColumnBounds> default_bounds, const ScanProgram& program,
                    TieredCache& cache, ScanWork& work)
        : run_(run),
          partition_(partition),
          table_(table),
          default_bounds_(default_bounds),
          program_(program),
          cache_(cache),
          work_(work) {}

    std::size_t rows() const override { return run_.rows(partition_); }

    const ColumnBounds& bounds(std::size_t column) const override {
        return column < run_.types().size() ? run_.bounds(partition_, column)
                                            : default_bounds_[column];
    }

    SharedVector column(std::size_t column) override {
        if (column >= run_.types().size()) {
            return constant_vector(table_.defaults[column], table_.types[column], rows());
        }
        if (column < decoded_.size() && decoded_[column]) return decoded_[column];
        if (const auto known = cache_.find(key_of(column))) {
            ++work_.blocks_cached;
            return std::static_pointer_cast<const ColumnVector>(known);
        }
        const std::string block = run_.read(partition_, column);
        ++work_.blocks_read;
        work_.bytes_read += block.size();
        if (run_.layout() == Layout::column) {
            return keep(
                column, decode_column(block, rows(), [&](std::size_t original) {
                    if (original >= run_.types().size() || std::exchange(is_following_, true)) {
                        ByteReader::fail();
                    }
                    SharedVector vector = this->column(original);
                    is_following_ = false;
                    return vector;
                }));
        }
        std::vector<bool> wanted = program_.is_used;
        wanted[column] = true;
        decoded_ = decode_rows(block, rows(), run_.types(), wanted);
        for (std::size_t i = 0; i < decoded_.size(); ++i) {
            if (decoded_[i]) keep(i, decoded_[i]);
        }
        return decoded_[column];
    }

private:
    TieredCache::Key key_of(std::size_t column) const {
        return {run_.id(), static_cast<std::int64_t>(partition_) * columns_in_key +
                               static_cast<std::int64_t>(column)};
    }

    SharedVector keep(std::size_t column, SharedVector vector) {
        if (program_.spec.fills_cache) cache_.insert(key_of(column), vector, vector->bytes());
        return vector;
    }

    const Run& run_;
    std::size_t partition_;
    const StoredTable& table_;
    std::span<const ColumnBounds> default_bounds_;
    const ScanProgram& program_;
    TieredCache& cache_;
    ScanWork& work_;
    Batch decoded_;  // In the row layout.
    bool is_following_ = false;
};

class HeldPartition final : public PartitionSource {
public:
    explicit HeldPartition(Batch batch) : batch_(std::move(batch)) {}

    std::size_t rows() const override { return batch_.front()->size(); }
    const ColumnBounds& bounds(std::size_t /*column*/) const override { return unknown_; }
    SharedVector column(std::size_t column) override { return batch_[column]; }

private:
    Batch batch_;
    ColumnBounds unknown_;
};

bool is_empty(const Piece& piece) {
    return piece.selection.empty() && piece.groups.empty() && piece.rows.empty();
}

}  // namespace

ScanWork& ScanWork::operator+=(const ScanWork& other) {
    for (const auto count :
         {&ScanWork::partitions, &ScanWork::values, &ScanWork::tail_rows, &ScanWork::blocks_read,
          &ScanWork::blocks_cached, &ScanWork::bytes_read, &ScanWork::prefetched}) {
        this->*count += other.*count;
    }
    seconds += other.seconds;
    return *this;
}

ViewScan::ViewScan(ViewAccess& access, const StoredTable& table, const StoredTable::View* view,
                   const ScanProgram& program, std::size_t first_run)
    : access_(access), table_(table), view_(view), program_(program) {
    if (view != nullptr) open_runs(first_run);
    choose_partitions();
    if (program.spec.shape == Shape::best) put_likely_first();
    const auto [low, high] = program.hull(0);
    const RowRange wanted{std::max(RowId{low}, table.held.first),
                          std::min(RowId{high}, table.held.last)};
    if (wanted.last < wanted.first) return;
    for (const RowRange range :
         view != nullptr ? ranges_meeting(*view->touched, wanted.first.value, wanted.last.value)
                         : std::span(&wanted, 1)) {
        tail_.push_back({std::max(range.first, wanted.first), std::min(range.last, wanted.last)});
    }
    std::ranges::reverse(tail_);
    expected_.tail_rows = count_rows(tail_);
}

void ViewScan::open_runs(std::size_t first_run) {
    view_->dead.resize(view_->runs.size());
    SharedRanges dead = view_->touched;
    for (std::size_t i = view_->runs.size(); i-- > first_run;) {
        if (!view_->dead[i] && !runs_.empty() && !runs_.back().file->replaced().empty()) {
            std::vector<RowRange> more = runs_.back().file->replaced();
            more.insert(more.end(), dead->begin(), dead->end());
            coalesce(more);
            dead = std::make_shared<const std::vector<RowRange>>(std::move(more));
        }
        dead = view_->dead[i] = view_->dead[i] ? view_->dead[i] : dead;
        // Its columns may no longer be the table's, and nothing in it or before it is of use.
        if (is_every_row(*dead)) break;
        runs_.push_back({access_.runtime.open(view_->runs[i]), dead});
        for (std::size_t column = runs_.back().file->types().size(); column < table_.types.size();
             ++column) {
            default_bounds_.resize(table_.types.size());
            default_bounds_[column] =
                ColumnBounds::of(*constant_vector(table_.defaults[column], table_.types[column], 1),
                                 table_.types[column]);
        }
    }
    std::ranges::reverse(runs_);
}

void ViewScan::choose_partitions() {
    std::vector<std::size_t> tested;
    const auto outputs = static_cast<std::size_t>(std::ranges::count(program_.is_output, true));
    for (std::uint32_t run = 0; run < runs_.size(); ++run) {
        const Run& file = *runs_[run].file;
        const std::size_t width = file.types().size();
        partitions_in_view_ += file.partition_count();
        for (std::uint32_t partition = 0; partition < file.partition_count(); ++partition) {
            tested.clear();
            const bool may_pass =
                std::ranges::all_of(program_.predicates, [&](const Predicate& predicate) {
                    const std::size_t column = predicate.column();
                    const Verdict verdict = predicate.judge(
                        column < width ? file.bounds(partition, column) : default_bounds_[column]);
                    if (verdict == Verdict::some && !program_.is_output[column] &&
                        std::ranges::count(tested, column) == 0) {
                        tested.push_back(column);
                    }
                    return verdict != Verdict::none;
                });
            if (!may_pass) continue;
            const ColumnBounds& ids = file.bounds(partition, 0);
            const auto dead = ranges_meeting(*runs_[run].dead, ids.low, ids.high);
            if (dead.size() == 1 && dead[0].first.value <= ids.low &&
                dead[0].last.value >= ids.high) {
                continue;
            }
            const std::size_t columns =
                outputs + tested.size() + (dead.empty() || program_.is_used[0] ? 0 : 1);
            tasks_.push_back({run, partition,
                              file.rows(partition) *
                                  (file.layout() == Layout::row && columns > 0 ? width : columns)});
            expected_.values += tasks_.back().values;
        }
    }
    expected_.partitions = tasks_.size();
}

/// So that `stop_after` can soon rule out the rest.
void ViewScan::put_likely_first() {
    if (program_.spec.order.empty()) return;
    const SortKey first = program_.spec.order.front();
    std::ranges::stable_sort(tasks_, {}, [&](Task task) {
        const Run& file = *runs_[task.run].file;
        const ColumnBounds& bounds = first.column < file.types().size()
                                         ? file.bounds(task.partition, first.column)
                                         : default_bounds_[first.column];
        return first.is_descending ? ~bounds.high : bounds.low;
    });
}

void ViewScan::stop_after(const Row& row) {
    if (program_.spec.order.empty()) return;
    const auto [column, is_descending] = program_.spec.order.front();
    if (is_null(row[column])) return;
    cutoff_.emplace(
        Filter{
            column, is_descending ? Filter::Test::at_least : Filter::Test::at_most, {row[column]}},
        program_.types[column]);
}

void ViewScan::prefetch_after(std::size_t end) {
    // A scan that may stop early reads ahead only once it has gone some way.
    if (program_.spec.shape != Shape::groups && started_ < prefetch_window) return;
    for (advised_ = std::max(advised_, started_);
         advised_ < end + prefetch_window && advised_ + prefetch_window <= tasks_.size();
         advised_ += prefetch_window) {
        const Task first = tasks_[advised_];
        const Task last = tasks_[advised_ + prefetch_window - 1];
        if (first.values == 0 || first.run != last.run ||
            last.partition != first.partition + prefetch_window - 1) {
            continue;
        }
        runs_[first.run].file->prefetch(first.partition, last.partition);
        done_.prefetched += prefetch_window;
    }
}

Piece ViewScan::run_task(Task task, const ScanProgram& program, ScanWork& work) const {
    const auto start = std::chrono::steady_clock::now();
    const Run& file = *runs_[task.run].file;
    StoredPartition source(file, task.partition, table_, default_bounds_, program,
                           access_.runtime.cache, work);
    if (cutoff_ && &program == &program_) {
        // NULLs come first in ascending order.
        const ColumnBounds& bounds = source.bounds(cutoff_->column());
        if (cutoff_->judge(bounds) == Verdict::none &&
            (program.spec.order.front().is_descending || !bounds.has_nulls)) {
            return {};
        }
    }
    const ColumnBounds& ids = source.bounds(0);
    std::span<const RowRange> dead = ranges_meeting(*runs_[task.run].dead, ids.low, ids.high);
    std::vector<RowRange> both;
    if (const auto more = ranges_meeting(left_out_, ids.low, ids.high); !more.empty()) {
        both.assign(dead.begin(), dead.end());
        both.insert(both.end(), more.begin(), more.end());
        coalesce(both);
        dead = both;
    }
    try {
        Piece piece = program.run(source, dead);
        work.partitions = 1;
        work.values = task.values;
        work.seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        return piece;
    } catch (const Error& error) {
        if (error.code == ErrorCode::corrupt) access_.runtime.report_damage(file.id());
        throw;
    }
}

void ViewScan::run_wave() {
    access_.cancellation.advance(started_, tasks_.size());
    access_.cancellation.check();
    // Unless it is sure to read everything, a scan starts with one partition and doubles.
    const std::size_t most =
        program_.spec.shape == Shape::groups ? 1024 : std::min<std::size_t>(started_ + 1, 1024);
    std::size_t count = 0;
    std::size_t values = 0;
    while (started_ + count < tasks_.size() && count < most &&
           (values < values_in_wave || count < access_.runtime.pool.width())) {
        values += tasks_[started_ + count++].values;
    }
    prefetch_after(started_ + count);
    std::vector<Piece> pieces(count);
    std::vector<ScanWork> work(count);
    const auto run = [&](std::size_t i) {
        pieces[i] = run_task(tasks_[started_ + i], program_, work[i]);
    };
    if (values >= values_worth_sharing) {
        access_.runtime.pool.for_each(count, run);
    } else {
        for (std::size_t i = 0; i < count; ++i) run(i);
    }
    started_ += count;
    for (const ScanWork& own : work) done_ += own;
    std::ranges::move(pieces, std::back_inserter(ready_));
}

bool ViewScan::next(Piece& piece) {
    do {
        if (ready_.empty() && started_ < tasks_.size()) run_wave();
        if (!ready_.empty()) {
            piece = std::move(ready_.front());
            ready_.pop_front();
            ++given_;
        } else if (!read_tail(piece)) {
            return false;
        }
    } while (is_empty(piece));
    return true;
}

bool ViewScan::read_tail(Piece& piece) {
    if (tail_.empty()) return false;
    std::vector<std::size_t> columns{0};
    for (std::size_t i = 1; i < table_.types.size(); ++i) {
        if (program_.is_used[i]) columns.push_back(i);
    }
    if (!tail_rows_) {
        std::vector<std::string> names(columns.size());
        std::ranges::transform(columns, names.begin(),
                               [this](std::size_t column) { return table_.column_name(column); });
        tail_rows_.emplace(access_.catalog.connection().prepare(
            fmt::format("SELECT {0} FROM {1} WHERE {2} BETWEEN ? AND ? ORDER BY {2}",
                        join(names, ", "), table_.holder.quoted(), table_.holder.rowid),
            Author::engine));
    }
    std::vector<ColumnType> types(columns.size());
    std::ranges::transform(columns, types.begin(),
                           [this](std::size_t column) { return table_.types[column]; });
    BatchBuilder builder(types);
    for (Row row; !tail_.empty() && !builder.is_full(rows_in_tail_batch);) {
        const RowRange range = tail_.back();
        tail_.pop_back();
        for (const Rewind rows{tail_rows_->with(range.first.value, range.last.value)};
             rows.statement.step();) {
            access_.cancellation.poll();
            if (builder.is_full(rows_in_tail_batch)) {
                tail_.push_back({{rows.statement.integer(0)}, range.last});
                break;
            }
            rows.statement.read(row);
            builder.add(row);
        }
    }
    done_.tail_rows += builder.size();
    const Batch narrow = builder.finish();
    Batch batch(table_.types.size());
    for (std::size_t i = 0; i < columns.size(); ++i) batch[columns[i]] = narrow[i];
    HeldPartition source(std::move(batch));
    piece = source.rows() == 0 ? Piece() : program_.run(source, left_out_);
    return true;
}

// The tail comes last and cannot be damaged, so only partitions are ever asked about.
std::vector<RowRange> ViewScan::ids_given() const {
    const ScanProgram ids({.filters = program_.spec.filters, .columns = {0}}, program_.types);
    std::vector<RowRange> ranges = left_out_;
    for (const Task task : std::span(tasks_).first(committed_)) {
        ScanWork unused;
        const Piece piece = run_task(task, ids, unused);
        piece.selection.for_each([&](std::size_t row) {
            const RowId id{piece.batch[0]->words[row]};
            if (!ranges.empty() && ranges.back().last < id &&
                ranges.back().last.value == id.value - 1) {
                ranges.back().last = id;
            } else {
                ranges.push_back({id, id});
            }
        });
    }
    coalesce(ranges);
    return ranges;
}

}  // namespace vicinity::storage
