#include "storage/scan/table_scan.h"

#include <numeric>

namespace vicinity::storage {
namespace {

using Kind = ScanSpec::Kind;

/// With this many groups in memory, they are returned as partial aggregates for SQLite to combine,
/// since it can spill to disk. A free choice between memory and SQLite's slower grouping.
constexpr std::size_t max_groups = 1 << 16;

/// A shape of another SRID is an error, even if the zone maps would leave no row to test it
/// against.
void require_table_srid(const StoredTable& table, std::span<const Filter> filters) {
    for (const Filter& filter : filters) {
        if (!filter.is_spatial() || std::ranges::any_of(filter.operands, is_null)) continue;
        if (const Srid srid = table.backing_table.columns[filter.column - 1].plane_srid;
            srid != 0) {
            common_srid(to_geometry(filter.operands.front(), Space::plane).srid(), srid);
        }
    }
}

}  // namespace

ScanSpec whole_rows(const StoredTable& table, std::vector<Filter> filters) {
    ScanSpec spec{.filters = std::move(filters),
                  .columns = std::vector<std::size_t>(table.types.size())};
    std::iota(spec.columns.begin(), spec.columns.end(), 0);
    return spec;
}

TableScan::TableScan(ViewAccess& access, std::shared_ptr<const StoredTable> table, ScanSpec spec)
    : access_(access), table_(std::move(table)), program_(std::move(spec), table_->types) {
    require_table_srid(*table_, program_.spec.filters);
    for (const StoredTable::View& view : table_->views) {
        try {
            scans_.emplace_back(access, *table_, &view, program_);
        } catch (const Error& error) {
            if (error.code != ErrorCode::corrupt) throw;
            note_fault(&view, error);
        }
    }
    if (table_->record.has_rows) scans_.emplace_back(access, *table_, nullptr, program_);
}

void TableScan::note_fault(const StoredTable::View* view, const Error& error) {
    may_come_back_ = may_come_back_ || error.code == ErrorCode::unavailable;
    faults_.push_back(fmt::format("{}@{}: {}", table_->record.name,
                                  view == nullptr ? "rows" : view->name, error.message));
}

void TableScan::order_by(const std::function<double(const ViewScan&)>& cost) {
    const auto rank = [&](const ViewScan& scan) {
        return std::pair(scan.view() != nullptr && access_.runtime.is_suspect(*scan.view()),
                         cost(scan));
    };
    scans_.sort([&](const ViewScan& a, const ViewScan& b) { return rank(a) < rank(b); });
}

bool TableScan::next(ScanChunk& chunk) {
    while (!scans_.empty()) {
        ViewScan& scan = scans_.front();
        try {
            const bool has_more = program_.spec.streams()              ? scan.next(chunk)
                                  : program_.spec.kind == Kind::groups ? next_groups(scan, chunk)
                                                                       : next_top_k(scan, chunk);
            scan.commit();
            return has_more;
        } catch (const Error& error) {
            if (!is_fault_of_a_view(error) || scan.view() == nullptr) throw;
            note_fault(scan.view(), error);
        }
        // Fail over, without returning any row twice (D6 of storage/scan/dead_rows.h).
        if (scans_.size() > 1) std::next(scans_.begin())->exclude(scan.ids_returned());
        scans_.pop_front();
    }
    if (may_come_back_) {
        throw Error(ErrorCode::unavailable, "no view of {} can be read now: {}",
                    table_->record.name, join(faults_, "; "))
            .with_hint("SELECT * FROM sys_stores shows what is down");
    }
    throw Error(ErrorCode::corrupt, "{} has no sound view left: {}", table_->record.name,
                join(faults_, "; "))
        .with_hint("restore the database from a backup");
}

bool TableScan::next_groups(ViewScan& scan, ScanChunk& chunk) {
    const ScanSpec& spec = program_.spec;
    ChunkMerger merger(program_);
    std::vector<Group>& groups = merger.merged.groups;
    for (ScanChunk part; groups.size() < max_groups && scan.next(part);) {
        merger.add(std::exchange(part, {}));
    }
    chunk = {};
    for (Group& group : groups) {
        Row& row = chunk.rows.emplace_back(program_.types.size());
        for (std::size_t i = 0; i < spec.columns.size(); ++i) {
            row[spec.columns[i]] = std::move(group.key[i]);
        }
        for (std::size_t i = 0; i < spec.aggregates.size(); ++i) {
            row.push_back(group.accumulators[i].result(spec.aggregates[i].function));
        }
    }
    return !groups.empty();
}

bool TableScan::next_top_k(ViewScan& scan, ScanChunk& chunk) {
    const std::size_t limit = program_.spec.limit;
    ChunkMerger merger(program_);
    for (ScanChunk part; limit > 0 && scan.next(part);) {
        merger.add(std::exchange(part, {}));
        if (merger.merged.rows.size() == limit) scan.stop_after(merger.merged.rows.back());
    }
    chunk = std::move(merger.merged);
    return !chunk.rows.empty();
}

}  // namespace vicinity::storage
