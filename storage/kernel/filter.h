#pragma once

#include <optional>

#include "core/base/cancellation.h"
#include "core/language/keyword.h"
#include "core/spatial/relation.h"
#include "storage/format/partition.h"

namespace vicinity::storage {

/// A condition on one column, with SQL's meaning. A NULL passes only `is_null`.
struct Filter {
    /// The enumerators' numbers are part of the workers' protocol.
    enum class Test : std::uint8_t {
        equal,  ///< To any of its operands.
        not_equal,
        less,
        at_most,
        greater,
        at_least,
        is_null,
        not_null,
        intersects,
        within,
        near,  ///< Its operands are a geometry, and a distance in the column's unit.
        has_keyword,
        related,  ///< Its operands are a geometry, and the number of the column's Relation to that.
    };

    bool is_spatial() const { return test >= Test::intersects && test != Test::has_keyword; }

    std::size_t column = 0;
    Test test = Test::equal;
    Row operands;  ///< With the column's affinity applied already.
};

/// A filter, compiled to test zone maps and whole column vectors. Thread-safe.
class Predicate {
public:
    enum class Verdict { none, some, all };

    /// Inclusive.
    struct Interval {
        std::int64_t low;
        std::int64_t high;
    };

    /// @throws Error `invalid_argument`, as the SQL function would, or for a wrong count of
    /// operands.
    Predicate(Filter filter, ColumnType type);

    std::size_t column() const { return filter_.column; }

    /// Whether none, some or all of the rows with this zone map can pass. `some` is always safe.
    Verdict judge(const ZoneMap& bounds) const;

    void apply(const ColumnVector& vector, Selection& rows, Cancellation& cancellation) const;

    /// An interval that holds every integer or instant that passes. If none does, low is above
    /// high.
    Interval hull() const;

    /// For a spatial test, a box that holds every point that passes.
    std::optional<Box> box() const { return is_spatial() ? std::optional(box_) : std::nullopt; }

private:
    bool is_spatial() const { return filter_.is_spatial(); }
    bool passes(const Value& value) const;
    void prepare_comparison();
    void prepare_shape();
    Verdict judge_values(const ZoneMap& bounds) const;
    void apply_comparison(const ColumnVector& vector, Selection& rows) const;
    void apply_keyword(const ColumnVector& vector, Selection& rows,
                       Cancellation& cancellation) const;
    void apply_shape(const ColumnVector& vector, Selection& rows, Cancellation& cancellation) const;

    Filter filter_;
    ColumnType type_;
    bool matches_nothing_ = false;

    // Both ascend. The first has the zone-map keys that pass, for the column's usual form. The
    // second has the keys of text that may pass.
    std::vector<Interval> intervals_;
    std::vector<Interval> text_intervals_;

    Keyword keyword_;

    Geometry shape_;
    Relation relation_ = Relation::intersects;  // Of a row to the shape, unless the test is `near`.
    double radius_ = 0;
    Box box_;
    bool is_its_box_ = false;  // A point passes exactly if it is in `box_`.
};

}  // namespace vicinity::storage
