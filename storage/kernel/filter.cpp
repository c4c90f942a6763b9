#include "storage/kernel/filter.h"

#include "core/base/error.h"
#include "core/spatial/great_circle.h"
#include "core/spatial/relation.h"
#include "core/types/quantity.h"
#include "core/types/timestamp.h"

namespace vicinity::storage {
namespace {

using Test = Filter::Test;
using BoundsKind = ZoneMap::Kind;
using Interval = Predicate::Interval;
using Wide = __int128;

constexpr std::int64_t lowest = std::numeric_limits<std::int64_t>::min();
constexpr std::int64_t highest = std::numeric_limits<std::int64_t>::max();

bool holds(Test test, int order) {
    switch (test) {
        case Test::equal: return order == 0;
        case Test::not_equal: return order != 0;
        case Test::less: return order < 0;
        case Test::at_most: return order <= 0;
        case Test::greater: return order > 0;
        default: return order >= 0;
    }
}

/// The half-open range of keys, for a vector of that form, whose values equal the operand. Mixed
/// integers and reals are handled by binary search with `compare_values`, so no rounding can go
/// wrong.
std::pair<Wide, Wide> keys_equal_to(const Value& operand, Form form) {
    const auto* text = std::get_if<std::string>(&operand);
    if (form == Form::instants) {
        const auto instant = text == nullptr ? std::nullopt : parse_instant(*text);
        const Wide key = instant ? Wide{instant->time_since_epoch().count()} : Wide{highest} + 1;
        return {key, instant ? key + 1 : key};
    }
    if (const auto* integer = std::get_if<std::int64_t>(&operand);
        integer != nullptr && form == Form::integers) {
        return {*integer, Wide{*integer} + 1};
    }
    const std::int64_t last = form == Form::reals ? std::bit_cast<std::int64_t>(infinity) : highest;
    const auto first_with = [&](int min_order) {
        Wide low = ~last;
        for (Wide high = Wide{last} + 1; low < high;) {
            const auto key = static_cast<std::int64_t>(low + (high - low) / 2);
            const Value value =
                form == Form::reals ? Value(std::bit_cast<double>(ordered_bits(key))) : Value(key);
            if (compare_values(value, operand, false) >= min_order) {
                high = key;
            } else {
                low = Wide{key} + 1;
            }
        }
        return low;
    };
    return {first_with(0), first_with(1)};
}

/// The operand cuts the keys into those below, equal to and above it. Appends the ones that pass.
void add_passing(std::vector<Interval>& intervals, Test test, Wide first_equal, Wide first_above) {
    const std::array<Wide, 4> ends{lowest, first_equal, first_above, Wide{highest} + 1};
    for (int order = -1; order <= 1; ++order) {
        const Wide start = ends.at(order + 1);
        const Wide end = ends.at(order + 2);
        if (!holds(test, order) || start >= end) continue;
        if (intervals.empty() || Wide{intervals.back().high} + 1 < start) {
            intervals.push_back({static_cast<std::int64_t>(start), 0});
        }
        intervals.back().high = static_cast<std::int64_t>(end - 1);
    }
}

/// The first interval that reaches the key, or the end.
auto reaching(const std::vector<Interval>& intervals, std::int64_t key) {
    return std::ranges::lower_bound(intervals, key, {}, &Interval::high);
}

Relation relation_numbered(const Value& value) {
    const auto* number = std::get_if<std::int64_t>(&value);
    if (number == nullptr || *number < 0 || *number > static_cast<int>(Relation::within_properly)) {
        throw Error(ErrorCode::invalid_argument, "a scan's filter is malformed");
    }
    return static_cast<Relation>(*number);
}

/// A box that holds the shape, its arcs included.
Box box_of(const Geometry& shape) {
    return has_arcs(shape) ? with_room_for_arcs(shape.bounds()) : shape.bounds();
}

/// A box that holds every point within `radius` of the shape.
Box box_around(const Geometry& shape, double radius) {
    Box box = box_of(shape);
    if (shape.space == Space::plane) {
        radius += 1e-9 * (radius + std::max({-box.low.x, -box.low.y, box.high.x, box.high.y}));
        return {{box.low.x - radius, box.low.y - radius},
                {box.high.x + radius, box.high.y + radius}};
    }
    // The terms of 1e-9 allow for rounding.
    const double degrees = radius / earth_radius / radians_per_degree * (1 + 1e-9) + 1e-9;
    box = {{box.low.x, box.low.y - degrees}, {box.high.x, box.high.y + degrees}};
    const double poleward = std::max(-box.low.y, box.high.y);
    const double east_west =
        poleward < 89 ? degrees / std::cos(poleward * radians_per_degree) : 360;
    const bool wraps = box.low.x - east_west < -180 || box.high.x + east_west > 180;
    return {{wraps ? -180 : box.low.x - east_west, box.low.y},
            {wraps ? 180 : box.high.x + east_west, box.high.y}};
}

}  // namespace

Predicate::Predicate(Filter filter, ColumnType type) : filter_(std::move(filter)), type_(type) {
    const Test test = filter_.test;
    const bool asks_for_null = test == Test::is_null || test == Test::not_null;
    Row& operands = filter_.operands;
    if ((test != Test::equal &&
         operands.size() != (asks_for_null                                 ? 0U
                             : test == Test::near || test == Test::related ? 2U
                                                                           : 1U)) ||
        (!asks_for_null && is_spatial() != is_geometry(type))) {
        throw Error(ErrorCode::invalid_argument, "a scan's filter is malformed");
    }
    const bool had_null = std::erase_if(operands, is_null) > 0;
    matches_nothing_ = test == Test::equal ? operands.empty() : had_null;
    if (matches_nothing_ || asks_for_null) return;
    if (is_spatial()) {
        prepare_shape();
    } else if (test == Test::has_keyword) {
        WordSplitter splitter;
        keyword_ = Keyword::parse(to_text(operands.front()), splitter);
    } else {
        prepare_comparison();
    }
}

void Predicate::prepare_comparison() {
    std::ranges::sort(filter_.operands, [this](const Value& a, const Value& b) {
        return compare_values(a, b, type_ == ColumnType::timestamp) < 0;
    });
    // A vector is in its column's usual form, or a dictionary.
    const Form form = type_ == ColumnType::timestamp ? Form::instants
                      : type_ == ColumnType::real    ? Form::reals
                                                     : Form::integers;
    const Test test = filter_.test;
    for (const Value& operand : filter_.operands) {
        const auto [first_equal, first_above] = keys_equal_to(operand, form);
        add_passing(intervals_, test, first_equal, first_above);
        // A text's key is only its first bytes, so an equal key may lie on either side.
        const auto* text = std::get_if<std::string>(&operand);
        const Wide key = text != nullptr                         ? ZoneMap::key_of(*text)
                         : std::holds_alternative<Blob>(operand) ? highest
                                                                 : lowest;
        for (int order = -1; order <= 1; ++order) {
            if (order == 0 || holds(test, order)) {
                add_passing(text_intervals_,
                            order < 0    ? Test::less
                            : order == 0 ? Test::equal
                                         : Test::greater,
                            key, key + 1);
            }
        }
    }
}

void Predicate::prepare_shape() {
    const Space space = space_of(type_);
    shape_ = to_geometry(filter_.operands[0], space);
    require_same_space(shape_.space, space);
    if (filter_.test == Test::near) {
        radius_ = to_distance(filter_.operands[1], unit_of(space), "ST_DWithin's distance");
    }
    if (radius_ < 0) {
        throw Error(ErrorCode::invalid_argument, "ST_DWithin's distance cannot be negative");
    }
    if (filter_.test == Test::within) relation_ = Relation::within;
    if (filter_.test == Test::related) relation_ = relation_numbered(filter_.operands[1]);
    if (shape_.empty()) {
        matches_nothing_ = relation_ != Relation::equals;
        return;
    }
    box_ = filter_.test == Test::near ? box_around(shape_, radius_) : box_of(shape_);
    if (relation_ == Relation::boxes_meet) {
        box_ = shape_.bounds();
        is_its_box_ = true;
        return;
    }
    // It may meet a point on longitude 180 by either name.
    const bool has_one_name =
        space == Space::sphere && (box_.low.x <= -180) != (box_.high.x >= 180);
    const bool fills_box = relation_ == Relation::intersects || relation_ == Relation::within ||
                           relation_ == Relation::covered_by;
    is_its_box_ = filter_.test != Test::near && fills_box && !has_one_name && is_rectangle(shape_);
    if (is_its_box_ && relation_ == Relation::within) {  // The border is not within.
        box_ = {{std::nextafter(box_.low.x, infinity), std::nextafter(box_.low.y, infinity)},
                {std::nextafter(box_.high.x, -infinity), std::nextafter(box_.high.y, -infinity)}};
    } else if (has_one_name ||
               (!is_its_box_ && space == Space::sphere && box_.high.x - box_.low.x > 180)) {
        box_ = {{-180, box_.low.y}, {180, box_.high.y}};
    }
}

Predicate::Verdict Predicate::judge(const ZoneMap& bounds) const {
    if (filter_.test == Test::is_null) {
        return bounds.kind == BoundsKind::only_nulls ? Verdict::all
               : bounds.has_nulls                    ? Verdict::some
                                                     : Verdict::none;
    }
    if (matches_nothing_ || bounds.kind == BoundsKind::only_nulls) return Verdict::none;
    const Verdict verdict = filter_.test == Test::not_null ? Verdict::all : judge_values(bounds);
    return verdict == Verdict::all && bounds.has_nulls ? Verdict::some : verdict;
}

Predicate::Verdict Predicate::judge_values(const ZoneMap& bounds) const {
    if (is_spatial()) {
        if (shape_.empty() ||
            (bounds.kind != BoundsKind::points && bounds.kind != BoundsKind::shapes)) {
            return Verdict::some;
        }
        // A zone map holds the vertices of shapes, and their arcs may leave it.
        const bool may_have_arcs =
            bounds.kind == BoundsKind::shapes && shape_.space == Space::sphere;
        const Box own = may_have_arcs ? with_room_for_arcs(bounds.box()) : bounds.box();
        if (!box_.intersects(own)) return Verdict::none;
        return is_its_box_ && bounds.kind == BoundsKind::points && box_.contains(own.low) &&
                       box_.contains(own.high)
                   ? Verdict::all
                   : Verdict::some;
    }
    if (filter_.test == Test::has_keyword ||
        (bounds.kind > BoundsKind::instants && bounds.kind != BoundsKind::text)) {
        return Verdict::some;
    }
    const std::vector<Interval>& intervals =
        bounds.kind == BoundsKind::text ? text_intervals_ : intervals_;
    const auto first = reaching(intervals, bounds.low);
    if (first == intervals.end() || first->low > bounds.high) return Verdict::none;
    return bounds.kind != BoundsKind::text && first->low <= bounds.low && first->high >= bounds.high
               ? Verdict::all
               : Verdict::some;
}

Interval Predicate::hull() const {
    if (filter_.test > Test::at_least) return {lowest, highest};
    return intervals_.empty() ? Interval{0, -1}
                              : Interval{intervals_.front().low, intervals_.back().high};
}

bool Predicate::passes(const Value& value) const {
    const auto order = [this](const Value& a, const Value& b) {
        return compare_values(a, b, type_ == ColumnType::timestamp);
    };
    if (filter_.test != Test::equal) {
        return holds(filter_.test, order(value, filter_.operands.front()));
    }
    return std::ranges::binary_search(
        filter_.operands, value, [&](const Value& a, const Value& b) { return order(a, b) < 0; });
}

void Predicate::apply(const ColumnVector& vector, Selection& rows,
                      Cancellation& cancellation) const {
    if (matches_nothing_) return rows.truncate(0);
    const bool wants_null = filter_.test == Test::is_null;
    if (!vector.nulls.empty() || wants_null) {
        rows.keep_if([&](std::size_t row) { return vector.is_null(row) == wants_null; });
    }
    if (wants_null || filter_.test == Test::not_null || rows.empty()) return;
    if (is_spatial()) return apply_shape(vector, rows, cancellation);
    if (filter_.test == Test::has_keyword) return apply_keyword(vector, rows, cancellation);
    apply_comparison(vector, rows);
}

void Predicate::apply_keyword(const ColumnVector& vector, Selection& rows,
                              Cancellation& cancellation) const {
    WordSplitter splitter;
    std::vector<std::optional<bool>> known(vector.dictionary.size());
    rows.keep_if([&](std::size_t row) {
        cancellation.poll();
        std::optional<bool> uncached;
        std::optional<bool>& occurs = known.empty() ? uncached : known[vector.raw[row]];
        if (!occurs) occurs = keyword_.occurs_in_value(vector.value(row), splitter);
        return *occurs;
    });
}

void Predicate::apply_comparison(const ColumnVector& vector, Selection& rows) const {
    const std::int64_t* raw = vector.raw.data();
    if (vector.form == Form::dictionary) {
        std::vector<std::uint8_t> passing(vector.dictionary.size());
        std::ranges::transform(vector.dictionary, passing.begin(),
                               [this](const Value& entry) { return passes(entry); });
        return rows.keep_if([&](std::size_t row) { return passing[raw[row]]; });
    }
    const bool are_reals = vector.form == Form::reals;
    if (intervals_.size() != 1) {
        return rows.keep_if([&](std::size_t row) {
            const std::int64_t key = are_reals ? ordered_bits(raw[row]) : raw[row];
            const auto first = reaching(intervals_, key);
            return first != intervals_.end() && first->low <= key;
        });
    }
    const auto [low, high] = intervals_.front();
    if (column() == 0) {  // Ids ascend.
        return rows.keep_between(std::ranges::lower_bound(vector.raw, low) - vector.raw.begin(),
                                 std::ranges::upper_bound(vector.raw, high) - vector.raw.begin());
    }
    const auto is_inside = [start = static_cast<std::uint64_t>(low),
                            length = static_cast<std::uint64_t>(high) -
                                     static_cast<std::uint64_t>(low)](std::int64_t key) {
        return static_cast<std::uint64_t>(key) - start <= length;
    };
    if (are_reals) {
        return rows.keep_if([=](std::size_t row) { return is_inside(ordered_bits(raw[row])); });
    }
    rows.keep_if([=](std::size_t row) { return is_inside(raw[row]); });
}

void Predicate::apply_shape(const ColumnVector& vector, Selection& rows,
                            Cancellation& cancellation) const {
    if (vector.has_points()) {
        rows.keep_if([&vector, box = box_](std::size_t row) {
            const Point point = vector.point(row);
            return static_cast<int>(point.x >= box.low.x) &
                   static_cast<int>(point.x <= box.high.x) &
                   static_cast<int>(point.y >= box.low.y) & static_cast<int>(point.y <= box.high.y);
        });
        if (is_its_box_ || rows.empty()) return;
    }
    const Space space = shape_.space;
    // It is not thread-safe, so each call has its own. A circle seldom needs one.
    std::optional<PreparedGeometry> prepared;
    const bool is_circle =
        vector.has_points() && filter_.test == Test::near && shape_.type == GeometryType::point;
    const Vector centre = is_circle ? to_vector(shape_.points.front(), space) : Vector();
    rows.keep_if([&](std::size_t row) {
        if (is_circle) {
            const double beyond =
                distance(centre, to_vector(vector.point(row), space), space) - radius_;
            // Away from the rim, this quick distance is sure to agree with the general one below.
            if (std::abs(beyond) > 1e-6 * (1 + radius_)) return beyond < 0;
        }
        cancellation.poll();
        if (!prepared) prepared.emplace(shape_);
        const Geometry own = vector.has_points() ? make_point(vector.point(row), space)
                                                 : to_geometry(vector.value(row), space);
        if (filter_.test == Test::near) {
            return prepared->distance(own, cancellation).value_or(infinity) <= radius_;
        }
        return prepared->holds(converse(relation_), own);
    });
}

}  // namespace vicinity::storage
