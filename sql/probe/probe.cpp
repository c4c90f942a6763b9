#include "sql/probe/probe.h"

#include "search/spatial/matching_rows.h"
#include "sql/connection/packing.h"
#include "sql/functions/geometry_arguments.h"

namespace vicinity::sql {
namespace {

/// LIMIT plus OFFSET. SQLite applies them in any case, so anything unusual counts as no limit.
std::size_t rows_wanted(const Value& packed) {
    std::size_t sum = 0;
    for (const Value& value : unpack(packed)) {
        const auto* number = std::get_if<std::int64_t>(&value);
        if (number == nullptr || *number < 0) return SIZE_MAX;
        sum += static_cast<std::size_t>(*number);
    }
    return sum;
}

/// What EXPLAIN shows for one search. The benchmark's self-join takes about this long for each row.
constexpr double microseconds_per_probe = 1;

}  // namespace

void Probe::start(Value other, const Value& amount, std::optional<RowId> only) {
    const bool is_timed = uses_.profile.is_active();
    const auto start = is_timed ? Cancellation::Clock::now() : Cancellation::Clock::time_point();
    ids_.clear();
    position_ = 0;
    nearest_.reset();
    is_taken_ = has_nulls_to_come_ = false;
    set_other(std::move(other));
    if (spec_.kind == ProbeSpec::Kind::related || spec_.kind == ProbeSpec::Kind::within_distance) {
        search(amount, only);
    } else {
        search_nearest(amount, only);
    }
    if (is_timed) report(1, start);
    if (!spec_.counts) return;
    count_ = ids_.size();
    if (count_ > 1) ids_.resize(1);
}

void Probe::set_other(Value other) {
    if (other == other_value_) return;
    other_value_ = {};
    other_.reset();
    if (is_null(other)) return;
    const Space space = space_of_srid(column_.srid());
    Geometry geometry = uses_.input.read(other, space);
    // Like the predicate, it has nothing to refuse in a table without geometries.
    if (geometry.srid() != column_.srid() && column_.size() > 0) {
        common_srid(geometry.srid(), column_.srid());
    }
    other_.emplace(std::move(geometry));
    other_value_ = std::move(other);
}

void Probe::search(const Value& amount, std::optional<RowId> only) {
    const bool has_distance = spec_.kind == ProbeSpec::Kind::within_distance;
    if (!other_ || (has_distance && is_null(amount))) return;
    search::SpatialCondition condition{spec_.relation};
    if (has_distance) {
        if (column_.size() == 0) return;
        condition.distance =
            read_tolerance(amount, other_->geometry().space, "ST_DWithin's distance");
    }
    search::MatchingRows matching(column_, *other_, condition, uses_.cancellation);
    if (only) {
        if (matching.includes(*only)) ids_.push_back(*only);
        return;
    }
    matching.find_all(ids_, work_);
    if (!spec_.counts) search::sort_ids(ids_);
}

void Probe::search_nearest(const Value& amount, std::optional<RowId> only) {
    distance_.reset();
    const bool has_distances = other_ && !other_->geometry().empty();
    if (only) {
        const PreparedGeometry* own = has_distances ? column_.geometry(*only) : nullptr;
        if (own != nullptr) distance_ = other_->distance_to(*own, uses_.cancellation);
        ids_.push_back(*only);  // The join finds out whether there is such a row.
        return;
    }
    wanted_ = rows_wanted(amount);
    if (!has_distances) {
        ids_ = column_.all_rows();
        return;
    }
    nearest_.emplace(column_, *other_, uses_.cancellation, work_);
    has_nulls_to_come_ = spec_.kind == ProbeSpec::Kind::nearest;
    if (!has_nulls_to_come_) {
        const auto nulls = column_.rows_without_geometry();
        ids_.assign(nulls.begin(), nulls.end());
    }
    if (ids_.empty()) load_next_nearest();
}

void Probe::load_next_nearest() {
    ids_.clear();
    position_ = 0;
    distance_ = nearest_->next(ids_);
    if (distance_ || !std::exchange(has_nulls_to_come_, false)) return;
    const auto nulls = column_.rows_without_geometry();
    ids_.assign(nulls.begin(), nulls.end());
}

void Probe::next() {
    is_taken_ = false;
    if (++position_ < ids_.size() || !nearest_ || wanted_ == 0) return;
    const bool is_timed = uses_.profile.is_active();
    const auto start = is_timed ? Cancellation::Clock::now() : Cancellation::Clock::time_point();
    load_next_nearest();
    if (is_timed) report(0, start);
}

Value Probe::take_distance() {
    if (!std::exchange(is_taken_, true) && wanted_ > 0) --wanted_;
    return distance_ ? Value(*distance_) : Value();
}

void Probe::report(std::size_t calls, Cancellation::Clock::time_point start) {
    const std::chrono::duration<double, std::milli> elapsed = Cancellation::Clock::now() - start;
    FindReport* report = uses_.profile.report_of_find(&column_);
    if (report == nullptr) {
        const planner::Plan plan({{planner::Method::tree, microseconds_per_probe}},
                                 planner::Method::tree);
        report = &uses_.profile.add(FindReport{&column_, spec_.subject(), plan});
    }
    report->calls += calls;
    report->rows += ids_.size();
    report->milliseconds += elapsed.count();
    report->work += std::exchange(work_, {});
}

}  // namespace vicinity::sql
