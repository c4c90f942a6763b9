#pragma once

#include <deque>

#include "storage/scan_program.h"
#include "storage/stored_table.h"

namespace vicinity::storage {

/// What a scan has to do, or has done.
struct ScanWork {
    std::size_t partitions = 0;
    std::size_t values = 0;     ///< In those partitions' columns that it reads.
    std::size_t tail_rows = 0;  ///< Read from SQLite.
    std::size_t blocks_read = 0;
    std::size_t blocks_cached = 0;
    std::size_t bytes_read = 0;
    std::size_t prefetched = 0;  ///< Partitions.
    double seconds = 0;          ///< On the partitions, summed over the threads.

    ScanWork& operator+=(const ScanWork& other);
};

/// Runs a program over one view: its runs' partitions in parallel, and then the rows that the view
/// lacks. What it is given must outlive it. Damage is an Error `corrupt`, and is reported.
class ViewScan {
public:
    /// Without a view it reads the holder whole. `first_run` leaves the older runs out.
    ViewScan(ViewAccess& access, const StoredTable& table, const StoredTable::View* view,
             const ScanProgram& program, std::size_t first_run = 0);

    const StoredTable::View* view() const { return view_; }
    std::size_t partitions_in_view() const { return partitions_in_view_; }

    std::size_t columns_used() const { return std::ranges::count(program_.is_used, true); }

    /// From the bounds alone.
    const ScanWork& expected() const { return expected_; }
    const ScanWork& done() const { return done_; }

    /// The next piece that is not empty; false at the end.
    bool next(Piece& piece);

    /// For `best`: no row that comes after this one is wanted any more.
    void stop_after(const Row& row);

    /// Before the first piece: leaves out these ids as well.
    void leave_out(std::vector<RowRange> ids) { left_out_ = std::move(ids); }

    /// Says that the pieces so far have been passed on, and cannot be taken back.
    void commit() { committed_ = given_; }

    /// Of the rows in those pieces, and of those that it was to leave out.
    std::vector<RowRange> ids_given() const;

private:
    struct Task {
        std::uint32_t run;
        std::uint32_t partition;
        std::size_t values;
    };
    struct OpenRun {
        std::shared_ptr<const Run> file;
        SharedRanges dead;
    };

    void open_runs(std::size_t first_run);
    void choose_partitions();
    void put_likely_first();
    void prefetch_after(std::size_t end);
    void run_wave();
    Piece run_task(Task task, const ScanProgram& program, ScanWork& work) const;
    bool read_tail(Piece& piece);

    ViewAccess& access_;
    const StoredTable& table_;
    const StoredTable::View* view_;
    const ScanProgram& program_;
    std::vector<ColumnBounds> default_bounds_;
    std::vector<OpenRun> runs_;
    std::vector<Task> tasks_;
    std::size_t partitions_in_view_ = 0;
    std::vector<RowRange> left_out_;
    std::optional<Predicate> cutoff_;

    std::size_t started_ = 0;  // Tasks.
    std::size_t given_ = 0;
    std::size_t committed_ = 0;
    std::size_t advised_ = 0;
    std::deque<Piece> ready_;

    std::vector<RowRange> tail_;  // Last first.
    std::optional<Statement> tail_rows_;
    ScanWork expected_;
    ScanWork done_;
};

}  // namespace vicinity::storage
