// Reading a WHERE for the filters that a scan can apply.
#pragma once

#include "sql/rewrite/spatial_predicate.h"
#include "storage/kernel/filter.h"
#include "storage/scan/stored_table.h"

namespace vicinity::sql {

/// Whether the expression is the same for every row of every table, and has no affinity or
/// collation of its own.
bool is_constant(const Resolution& names, const Expression& expression);

class FilterExtractor {
public:
    FilterExtractor(const Resolution& names, const Source& source,
                    const storage::StoredTable& table)
        : names_(names), source_(source), table_(table) {}

    /// If the expression is just a column of the source, its number as in a Batch.
    std::optional<std::size_t> column_in(const Expression& expression) const;

    /// Adds filters that together are equivalent to the conjunct, and returns whether there are
    /// such. Their operands are left NULL, and the SQL for those is appended to `operands`.
    bool add(const Expression& conjunct, std::vector<storage::Filter>& filters,
             std::vector<Sql>& operands) const;

    /// The same for a predicate on the source's column, whatever its other operands read.
    void add(const SpatialPredicate& predicate, std::vector<storage::Filter>& filters,
             std::vector<Sql>& operands) const;

private:
    struct Found {
        std::size_t column;
        storage::Filter::Test test;
        Expressions operands;
    };

    std::vector<Found> read_comparison(const Expression& comparison) const;
    std::vector<Found> read(const Expression& conjunct) const;

    const Resolution& names_;
    const Source& source_;
    const storage::StoredTable& table_;
};

}  // namespace vicinity::sql
