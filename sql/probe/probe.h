#pragma once

#include "search/spatial/nearest_rows.h"
#include "sql/connection/explain_profile.h"
#include "sql/connection/geometry_input.h"
#include "sql/probe/indexed_column.h"

namespace vicinity::sql {

/// A cursor over the rows that one search of a column's spatial index finds. It is started anew for
/// each row of the tables outside it.
class Probe {
public:
    struct Dependencies {
        IndexedColumns& columns;
        Cancellation& cancellation;
        ExplainProfile& profile;
        GeometryInput input;
    };

    Probe(const Dependencies& dependencies, const IndexedColumns::Target& target)
        : uses_(dependencies), spec_(target.spec), column_(target.column) {}

    const ProbeSpec& spec() const { return spec_; }

    /// `amount` is the distance of ST_DWithin, or the packed LIMIT and OFFSET of a nearest search.
    /// With `only`, it considers just that row.
    void start(Value other, const Value& amount, std::optional<RowId> only);

    bool is_at_end() const { return position_ == ids_.size(); }
    void next();

    RowId id() const { return ids_[position_]; }

    /// How many rows this one stands for, if the spec `counts`.
    std::size_t count() const { return count_; }

    /// The row's distance, in a nearest search. It is the first key of the query's ORDER BY, so
    /// SQLite asks for it just when the row has passed every condition. Once that has happened for
    /// as many rows as the query wants, the search ends at the next greater distance.
    Value take_distance();

private:
    void set_other(Value other);
    void search(const Value& amount, std::optional<RowId> only);
    void search_nearest(const Value& amount, std::optional<RowId> only);
    void load_next_nearest();
    void report(std::size_t calls, Cancellation::Clock::time_point start);

    const Dependencies& uses_;
    const ProbeSpec& spec_;
    IndexedColumn& column_;

    Value other_value_;
    std::optional<search::QueryGeometry> other_;  // Nothing if it is NULL.

    /// In order of id. In a nearest search, they are the rows at one distance.
    std::vector<RowId> ids_;
    std::size_t position_ = 0;
    std::size_t count_ = 1;
    search::SearchStats work_;

    std::optional<search::NearestRows> nearest_;
    std::optional<double> distance_;
    std::size_t wanted_ = 0;  // How many more rows must be taken.
    bool is_taken_ = false;
    bool has_nulls_to_come_ = false;
};

}  // namespace vicinity::sql
