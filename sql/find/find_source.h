#pragma once

#include <optional>

#include "core/base/limit.h"
#include "core/language/words.h"
#include "search/common/keyword_filter.h"
#include "search/location/location.h"
#include "search/matrix/distance_matrix.h"
#include "sql/connection/index_access.h"
#include "sql/connection/statement_lifetime.h"
#include "sql/connection/warnings.h"
#include "sql/find/row_filter.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {

/// The rows that a FIND searches. A table of the catalog is read through its shared index. Anything
/// else, such as an SQL view or a CTE, is read once in each statement, into a temporary index.
class FindSource {
public:
    struct Dependencies {
        IndexAccess& indexes;
        ChangeTracker& changes;
        StatementLifetime& statement;
        Warnings& warnings;
        WordSplitter& splitter;
        const Limit& max_keywords;
    };

    /// @throws Error `not_found`, or `invalid_argument` if it has no geometry or no id.
    FindSource(const Dependencies& dependencies, SourceSpec spec);

    const SourceSpec& spec() const { return spec_; }
    const std::vector<Column>& columns() const { return columns_; }
    std::size_t geometry_column() const { return geometry_; }

    /// Its columns, with `<table>_` before any name that `computed` has too.
    std::vector<Column> columns_beside(std::span<const Column> computed) const;

    /// Call it before anything below, in each call of the FIND. The rows are as the statement's
    /// first call saw them, so that an UPDATE does not search what it has half changed.
    void open(Arguments arguments);

    /// Whether it is open on a table of the catalog, and what it reads has been written to since.
    bool is_outdated() const {
        return opened_ && opened_->writes &&
               *opened_->writes != uses_.changes.write_count(watched_);
    }

    /// The next `open` is a first one. The statement's end does this too.
    void close();

    const index::TableSnapshot& snapshot() const { return *opened_->state.snapshot; }

    /// The table's name in the catalog; empty if it has only a temporary index.
    const std::string& indexed_table() const { return indexed_table_; }
    const index::TableState& state() const { return opened_->state; }

    /// Nothing if it has neither a declared space nor any row.
    std::optional<Space> space() const;

    /// The rows, snapped to the network. It warns of any that are too far from it, with the
    /// `consequence` for them.
    const std::shared_ptr<const index::SnappedRows>& snapped(
        const Network& network, std::string_view consequence = "left out");

    /// `texts` receives the keywords as they were written. It warns of one that matches no row,
    /// if a near one does.
    std::unique_ptr<search::KeywordFilter> matching(Arguments arguments,
                                                    std::vector<std::string>& texts);

    /// Null if there is no WHERE. It lasts until `open` is given other values for its parameters.
    RowFilter* filter() { return opened_->filter ? &*opened_->filter : nullptr; }

    /// The WHERE as a function of a Slot or a RowId, valid for the statement; empty if there is
    /// none.
    template <class Key>
    std::function<bool(Key)> condition() {
        if (spec_.where.empty()) return {};
        return [this](Key key) { return opened_->filter->passes(key); };
    }

    /// The rows that pass MATCHING and WHERE, with their SCALED BY and PLUS.
    search::Criterion select(Arguments arguments);

    /// The rows that pass MATCHING and WHERE, in the order of their ids. `network` is null for
    /// straight lines. Those that are too far from it are left out, with a warning.
    search::MatrixSide matrix_side(Arguments arguments, const Network* network);

    /// For each of the spec's `terms`, its value on each of these rows, which must pass WHERE.
    std::vector<Row> terms_of(std::span<const Slot> slots);

    Value value(Slot slot, std::size_t column) { return value(snapshot().id(slot), column); }
    Value value(RowId row, std::size_t column);

    /// Calls `take` for each row in the ranges, in no particular order.
    void read_rows(std::span<const storage::RowRange> ranges,
                   const std::function<void(RowId, const Row&)>& take);

private:
    /// What it keeps for the length of a statement.
    struct Opened {
        index::TableState state;

        /// The count of writes when it was opened; absent if it is never to become outdated.
        std::optional<std::uint64_t> writes;

        std::vector<Row> rows;  // In order of id. Empty for a table of the catalog.
        std::shared_ptr<const index::SnappedRows> snapped;
        std::optional<RowId> fetched_id;
        Row fetched;
        std::optional<RowFilter> filter;
        std::vector<std::string> missed_keywords;  // The keys of those that matched no row.
    };

    void read_unindexed();
    void warn_if_mistyped(const Keyword& keyword, std::string_view text);
    void snap_to(const Network& network);
    void warn_if_off_network(std::size_t count, std::string_view consequence);
    std::vector<Slot> passing_rows(Arguments arguments);
    void read_scales_and_pluses(search::Criterion& criterion);

    /// Calls `take` with a row of SourceQueries::terms_of, and the index of its slot, for each
    /// slot.
    void for_each_terms(std::span<const Slot> slots,
                        const std::function<void(const storage::Statement&, std::size_t)>& take);

    Dependencies uses_;
    SourceSpec spec_;
    std::vector<Column> columns_;
    std::size_t geometry_ = 0;
    std::string indexed_table_;  // See `indexed_table`.

    /// The table whose writes make it outdated. It is absent if WHERE reads tables, for then any
    /// write does.
    std::optional<std::string> watched_;

    std::optional<std::size_t> key_;
    std::optional<SourceQueries> queries_;
    RowFilter::Facts facts_;
    std::optional<Opened> opened_;
};

/// Says which row an expression on a FIND's rows has failed for, and what can be done about it.
void blame_row(Error& error, RowId row, const SourceSpec& source);

}  // namespace vicinity::sql
