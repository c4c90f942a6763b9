#pragma once

#include <optional>

#include "search/location.h"
#include "search/matching.h"
#include "sql/binding.h"
#include "sql/find_spec.h"
#include "storage/schema.h"

namespace vicinity::sql {

using index::Slot;

/// @throws Error `invalid_argument` if a stored FIND asks for one that its call lacks.
const Value& argument_at(Arguments arguments, Argument place);

/// The rows that a FIND searches. A table of the catalog is read through its shared index; anything
/// else is read once in each statement and indexed on the spot.
class FindSource {
public:
    /// @throws Error `not_found`, or `invalid_argument` if it has no geometry or no id.
    FindSource(Context& context, SourceSpec spec);

    const SourceSpec& spec() const { return spec_; }
    const std::vector<Column>& columns() const { return columns_; }
    std::size_t geometry_column() const { return geometry_; }

    /// Its columns, with `<table>_` before any name that `computed` has too.
    std::vector<Column> columns_beside(std::span<const Column> computed) const;

    /// Call it before anything below, in each call of the FIND. The rows are as the statement's
    /// first call saw them, so that an UPDATE does not search what it has half changed.
    void open(Arguments arguments);

    const index::TableSnapshot& snapshot() const { return *opened_->state.snapshot; }

    /// Its name in the catalog; empty if it is indexed on the spot.
    const std::string& indexed_table() const { return indexed_table_; }
    const index::TableState& state() const { return opened_->state; }

    /// Nothing if it has neither a declared space nor any row.
    std::optional<Space> space() const;

    /// Warns of the rows that are too far from the network, and says their `fate`.
    const std::shared_ptr<const index::PlacedRows>& placed(const Context::Network& network,
                                                           std::string_view fate = "left out");

    /// `texts` receives the keywords as they were written.
    std::unique_ptr<search::Matching> matching(Arguments arguments,
                                               std::vector<std::string>& texts);

    /// Empty if there is no WHERE.
    std::function<bool(Slot)> condition();

    /// The same for any row, with a geometry or not.
    std::function<bool(RowId)> condition_by_id();

    /// The share of the rows that pass WHERE: as it was last counted, else as a sample has it.
    double where_share();

    /// Every slot that passes WHERE, ascending, if those are known or cost less to find than this
    /// many tests of single rows; else null.
    const std::vector<Slot>* passing_rows(double tests);

    /// The rows that pass MATCHING and WHERE, with their SCALED BY and PLUS.
    search::Criterion select(Arguments arguments);

    Value value(Slot slot, std::size_t column) { return value(snapshot().id(slot), column); }
    Value value(RowId row, std::size_t column);

    /// In no order.
    void read_rows(std::span<const storage::RowRange> ranges,
                   const std::function<void(RowId, const Row&)>& take);

private:
    /// What it keeps for the length of a statement.
    struct Opened {
        index::TableState state;
        std::vector<Row> rows;  // In the order of their ids, unless the table is in the catalog.
        std::shared_ptr<const index::PlacedRows> placed;
        std::optional<RowId> fetched_id;
        Row fetched;

        Row inner_arguments;  // What the following hold for.
        std::unordered_map<Slot, bool> tested;
        std::vector<bool> passes;  // By slot, once it has been worth scanning for.
        std::vector<Slot> passing;
        std::vector<RowId> passing_unplaced;  // Those without a geometry, ascending.
    };

    void read_unindexed();
    storage::Statement& statement(std::optional<storage::Statement>& cache,
                                  std::string_view columns, std::string_view condition);
    std::string where_clause() const { return spec_.where.empty() ? "1" : "(" + spec_.where + ")"; }
    bool passes(Slot slot);
    bool test_one(RowId id);
    void test_every_row();
    bool where_has_index();
    void read_terms(search::Criterion& criterion);

    Context& context_;
    SourceSpec spec_;
    std::size_t look_up_cost_;
    std::vector<Column> columns_;
    std::size_t geometry_ = 0;
    std::string indexed_table_;  // Its name in the catalog, or empty.
    std::string id_;             // SQL for a row's id.
    std::optional<std::size_t> key_;

    std::vector<Argument> inner_arguments_;
    std::optional<double> where_share_;
    std::optional<bool> where_has_index_;

    std::optional<storage::Statement> read_all_, read_range_, read_one_, test_all_, test_one_,
        terms_of_all_, terms_of_one_;
    std::optional<Opened> opened_;
};

}  // namespace vicinity::sql
