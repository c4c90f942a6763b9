#include "storage/table_scan.h"

#include <numeric>

namespace vicinity::storage {
namespace {

using Shape = ScanSpec::Shape;

/// Beyond this, groups are handed up in parts, and SQLite, which can spill to disk, joins those.
constexpr std::size_t most_groups = 1 << 16;

}  // namespace

ScanSpec whole_rows(const StoredTable& table, std::vector<Filter> filters) {
    ScanSpec spec{.filters = std::move(filters),
                  .columns = std::vector<std::size_t>(table.types.size())};
    std::iota(spec.columns.begin(), spec.columns.end(), 0);
    return spec;
}

TableScan::TableScan(ViewAccess& access, std::shared_ptr<const StoredTable> table, ScanSpec spec)
    : access_(access), table_(std::move(table)), program_(std::move(spec), table_->types) {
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
    faults_.push_back(fmt::format("{}@{}: {}", table_->record.name,
                                  view == nullptr ? "rows" : view->name, error.message));
}

void TableScan::order_by(const std::function<double(const ViewScan&)>& cost) {
    const auto rank = [&](const ViewScan& scan) {
        return std::pair(scan.view() != nullptr && access_.runtime.is_damaged(*scan.view()),
                         cost(scan));
    };
    scans_.sort([&](const ViewScan& a, const ViewScan& b) { return rank(a) < rank(b); });
}

bool TableScan::next(Piece& piece) {
    while (!scans_.empty()) {
        ViewScan& scan = scans_.front();
        try {
            const Shape shape = program_.spec.shape;
            const bool has_more = shape == Shape::rows     ? scan.next(piece)
                                  : shape == Shape::groups ? next_groups(scan, piece)
                                                           : next_best(scan, piece);
            scan.commit();
            return has_more;
        } catch (const Error& error) {
            if (error.code != ErrorCode::corrupt) throw;
            note_fault(scan.view(), error);
        }
        if (scans_.size() > 1) std::next(scans_.begin())->leave_out(scan.ids_given());
        scans_.pop_front();
    }
    throw Error(ErrorCode::corrupt, "{} has no sound view left: {}", table_->record.name,
                join(faults_, "; "))
        .with_hint("restore the database from a backup");
}

bool TableScan::next_groups(ViewScan& scan, Piece& piece) {
    const ScanSpec& spec = program_.spec;
    std::vector<Group> groups;  // As they were first met, so that no hash decides a result's order.
    std::unordered_map<Row, std::size_t, ValueHash> places;
    for (Piece part; groups.size() < most_groups && scan.next(part);) {
        for (Group& group : part.groups) {
            const auto [place, is_new] = places.try_emplace(group.key, groups.size());
            if (is_new) {
                groups.push_back(std::move(group));
                continue;
            }
            for (std::size_t i = 0; i < spec.aggregates.size(); ++i) {
                groups[place->second].accumulators[i].merge(
                    group.accumulators[i], spec.aggregates[i].function,
                    program_.types[spec.aggregates[i].column]);
            }
        }
    }
    piece = {};
    for (Group& group : groups) {
        Row& row = piece.rows.emplace_back(program_.types.size());
        for (std::size_t i = 0; i < spec.columns.size(); ++i) {
            row[spec.columns[i]] = std::move(group.key[i]);
        }
        for (std::size_t i = 0; i < spec.aggregates.size(); ++i) {
            row.push_back(group.accumulators[i].result(spec.aggregates[i].function));
        }
    }
    return !groups.empty();
}

bool TableScan::next_best(ViewScan& scan, Piece& piece) {
    const std::size_t limit = program_.spec.limit;
    const auto less = [this](const Row& a, const Row& b) { return program_.comes_before(a, b); };
    std::vector<Row> best;
    for (Piece part; limit > 0 && scan.next(part);) {
        if (best.size() == limit && !less(part.rows.front(), best.back())) continue;
        const auto known = std::ssize(best);
        std::ranges::move(part.rows, std::back_inserter(best));
        std::inplace_merge(best.begin(), best.begin() + known, best.end(), less);
        if (best.size() < limit) continue;
        best.resize(limit);
        scan.stop_after(best.back());
    }
    piece = {.rows = std::move(best)};
    return !piece.rows.empty();
}

}  // namespace vicinity::storage
