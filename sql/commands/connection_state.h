#pragma once

#include <functional>
#include <memory>

#include "sql/connection/change_counts.h"
#include "sql/connection/function_registry.h"
#include "sql/find/find_function.h"
#include "sql/parser/limits.h"
#include "sql/views/delta_table.h"

namespace vicinity::sql {

/// The parts of an open database that all its connections share. Each is thread-safe.
struct SharedState {
    storage::DatabaseDirectory& directory;
    storage::ViewRuntime& view_runtime;
    index::Indexes& indexes;
    planner::ViewCosts& view_costs;
    std::function<std::string()> data_version;
};

/// Opens one SQLite connection, defines our functions on it, and owns everything that they keep.
/// Only sessions, commands and maintenance hold one; the layers below are given just the parts
/// that they use. One thread uses it at a time, and no statement may outlive it.
class ConnectionState {
public:
    explicit ConnectionState(const SharedState& shared, const Limits& limits = {});
    ConnectionState(const ConnectionState&) = delete;
    ConnectionState& operator=(const ConnectionState&) = delete;

    storage::Connection& connection() const { return *connection_; }
    const Limits& limits() const { return limits_; }
    Cancellation& cancellation() { return cancellation_; }
    Privileges& privileges() { return privileges_; }
    Warnings& warnings() { return warnings_; }
    ExplainProfile& profile() { return profile_; }
    ChangeCounts& change_counts() { return change_counts_; }
    WordSplitter& splitter() { return splitter_; }
    planner::ViewCosts& view_costs() { return view_costs_; }
    storage::Catalog& catalog() { return catalog_; }
    ChangeTracker& changes() { return changes_; }
    TableAccess& tables() { return tables_; }
    IndexAccess& indexes() { return indexes_; }
    DeltaTables& delta_tables() { return delta_tables_; }
    StatementLifetime& statement() { return statement_; }
    FunctionRegistry& functions() { return functions_; }

    FindFunction::Dependencies find_dependencies();

    /// Releases everything that was kept for the running statement.
    void end_statement();

private:
    // The connection is first, so that it closes last: members below hold statements and hooks on
    // it. On closing, SQLite destroys our functions and virtual tables, whose references to the
    // other members are dangling by then. Their destructors therefore use none of them.
    std::unique_ptr<storage::Connection> connection_;
    const Limits limits_;
    Cancellation cancellation_;
    Privileges privileges_;
    Warnings warnings_;
    ExplainProfile profile_;
    ChangeCounts change_counts_;
    StatementLifetime statement_;
    TripEnds trip_ends_{statement_, warnings_};
    WordSplitter splitter_;
    search::WorkspacePool workspaces_;
    planner::ViewCosts& view_costs_;
    storage::Catalog catalog_;
    ChangeTracker changes_;
    TableAccess tables_;
    IndexAccess indexes_;
    DeltaTables delta_tables_;
    FunctionRegistry functions_;
};

}  // namespace vicinity::sql
