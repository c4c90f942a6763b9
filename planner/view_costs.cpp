#include "planner/view_costs.h"

namespace vicinity::planner {
namespace {

/// Where the fits start, in microseconds: by layout, and then by codec.
constexpr std::array<double, 8> first_partition_times{3, 3, 4, 20, 3, 3, 4, 20};
constexpr std::array<double, 8> first_value_times{0.003, 0.003, 0.0032, 0.012,
                                                  0.011, 0.013, 0.016,  0.07};

/// Of a row that is read from SQLite, and of each of its values.
constexpr double tail_row_time = 0.08;
constexpr double tail_value_time = 0.05;

/// What a scan still counts for after the next one.
constexpr double memory = 0.99;

/// Each first guess counts for this many scans, so that like scans cannot leave the fit undecided.
constexpr double weight_of_guess = 0.5;

}  // namespace

void ViewCosts::Fit::add(double partitions, double values, double microseconds) {
    const double p = partitions / microseconds;
    const double v = values / microseconds;
    const std::array terms{p * p, p * v, v * v, p, v};
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] = memory * sums[i] + terms[i];
}

ViewCosts::ViewCosts() {
    for (std::size_t i = 0; i < fits_.size(); ++i) {
        fits_[i] = {{}, first_partition_times[i], first_value_times[i]};
    }
}

double ViewCosts::microseconds(storage::Encoding encoding, double partitions, double values) const {
    const std::scoped_lock lock(mutex_);
    const Fit& fit = fits_[place_of(encoding)];
    return fit.each_partition * partitions + fit.each_value * values;
}

double ViewCosts::tail_microseconds(std::size_t rows, std::size_t columns) {
    return static_cast<double>(rows) *
           (tail_row_time + tail_value_time * static_cast<double>(columns));
}

double ViewCosts::microseconds(const storage::ViewScan& scan) const {
    const storage::ScanWork& work = scan.expected();
    const double tail = tail_microseconds(work.tail_rows, scan.columns_used());
    if (scan.view() == nullptr) return tail + first_partition_times[0];
    return tail + microseconds(scan.view()->packing.encoding, static_cast<double>(work.partitions),
                               static_cast<double>(work.values));
}

void ViewCosts::observe(const storage::ViewScan& scan) {
    const storage::ScanWork& work = scan.done();
    if (scan.view() == nullptr || work.partitions == 0 || work.seconds <= 0) return;
    const std::size_t place = place_of(scan.view()->packing.encoding);
    const std::scoped_lock lock(mutex_);
    Fit& fit = fits_[place];
    fit.add(static_cast<double>(work.partitions), static_cast<double>(work.values),
            work.seconds * 1e6);
    // In units of the first guesses, both of which pull their constant towards 1.
    const double a = first_partition_times[place];
    const double b = first_value_times[place];
    const double pp = fit.sums[0] * a * a + weight_of_guess;
    const double pv = fit.sums[1] * a * b;
    const double vv = fit.sums[2] * b * b + weight_of_guess;
    const double p = fit.sums[3] * a + weight_of_guess;
    const double v = fit.sums[4] * b + weight_of_guess;
    const double determinant = pp * vv - pv * pv;
    fit.each_partition = a * std::max((p * vv - v * pv) / determinant, 0.05);
    fit.each_value = b * std::max((v * pp - p * pv) / determinant, 0.05);
}

std::optional<storage::ScanRange> range_of(const storage::TableScan& scan) {
    const storage::ScanProgram& program = scan.program();
    const storage::StoredTable& table = scan.table();
    storage::ScanRange range{.columns = std::ranges::count(program.is_used, true)};
    for (const storage::Predicate& predicate : program.predicates) {
        if (predicate.column() == 0) return std::nullopt;
        if (const auto box = predicate.box(); box && predicate.column() == table.geometry) {
            range.box = {
                {std::max(range.box.low.x, box->low.x), std::max(range.box.low.y, box->low.y)},
                {std::min(range.box.high.x, box->high.x), std::min(range.box.high.y, box->high.y)}};
        }
    }
    if (table.time) {
        range.first = program.hull(*table.time).low;
        range.last = program.hull(*table.time).high;
    }
    return range;
}

}  // namespace vicinity::planner
