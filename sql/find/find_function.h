#pragma once

#include "sql/connection/explain_profile.h"
#include "sql/connection/trip_ends.h"
#include "sql/find/find_source.h"
#include "sql/find/spatial_index.h"
#include "sql/parser/limits.h"

namespace vicinity::sql {

/// What the table functions for the kinds of FIND share.
class FindFunction : public TableFunction {
public:
    /// What its sources need, and what it needs besides to run a search and report on it.
    struct Dependencies : FindSource::Dependencies {
        TripEnds& trip_ends;
        search::WorkspacePool& workspaces;
        ExplainProfile& profile;
        const Limits& limits;
    };

    const std::vector<Column>& columns() const final { return columns_; }

    /// Closes the sources that earlier firings of a trigger have written to, so that they are read
    /// anew.
    void begin() final;

protected:
    FindFunction(const Dependencies& dependencies, FindSpec definition);

    /// Drops what it has kept that depends on its sources' rows.
    virtual void forget() {}

    /// Null if the FIND has no such clause.
    const Value* clause(Arguments arguments, std::string_view name) const;

    /// How many answers are wanted, or `absent` if the FIND does not say.
    std::size_t count(Arguments arguments, std::size_t absent) const;

    /// The number, which is the value of the clause `name`.
    /// @throws Error `invalid_argument` if it is negative.
    static double not_negative(double number, std::string_view name);

    /// Null if distances are straight-line ones.
    const Network* network() const;

    /// The space of the network and of all the sources, which must be open.
    /// @throws Error `invalid_argument` if they differ.
    Space common_space() const;

    /// The unit of the network's costs, or else of that space.
    Unit distance_unit() const;

    /// @throws Error `too_large`
    void require_few_enough_pairs(const search::MatrixSide& origins,
                                  const search::MatrixSide& destinations) const;

    /// It returns its number of rows.
    using Search = std::function<std::size_t(search::SearchContext)>;

    /// Runs the plan's search, and reports on it when explaining.
    void run(const planner::Plan& plan, const Search& search) { run(plan, search, 1); }

    /// The same for a further part of a search, which does not count as a call.
    void resume(const planner::Plan& plan, const Search& search) { run(plan, search, 0); }

    /// The spatial indexes along its network, or without a network the straight-line ones.
    const std::vector<SpatialIndex>& spatial_indexes();

    /// Duplicate names are made distinct.
    void set_columns(std::vector<Column> columns);

    const Dependencies uses;
    const FindSpec spec;
    std::vector<std::unique_ptr<FindSource>> sources;

private:
    void run(const planner::Plan& plan, const Search& search, std::size_t calls);

    std::vector<Column> columns_;
    std::optional<std::vector<SpatialIndex>> spatial_indexes_;
};

std::shared_ptr<TableFunction> make_nearest_function(const FindFunction::Dependencies& dependencies,
                                                     FindSpec spec);
std::shared_ptr<TableFunction> make_matches_function(const FindFunction::Dependencies& dependencies,
                                                     FindSpec spec);
std::shared_ptr<TableFunction> make_location_function(
    const FindFunction::Dependencies& dependencies, FindSpec spec);
std::shared_ptr<TableFunction> make_distances_function(
    const FindFunction::Dependencies& dependencies, FindSpec spec);
std::shared_ptr<TableFunction> make_sites_function(const FindFunction::Dependencies& dependencies,
                                                   FindSpec spec);

}  // namespace vicinity::sql
