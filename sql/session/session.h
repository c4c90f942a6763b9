#pragma once

#include <functional>
#include <memory>

#include "core/base/cancellation.h"
#include "core/base/memory_budget.h"
#include "datasets/common/file_access.h"
#include "sql/parser/limits.h"
#include "sql/parser/parameters.h"
#include "sql/result/result.h"

namespace vicinity::sql {

class Database;
struct Key;

/// What a session may do on behalf of its callers. The defaults suit the database's owner.
struct SessionPolicy {
    /// For sessions that a pool lends to one remote caller after another.
    static SessionPolicy for_server() {
        return {.is_untrusted = true, .isolates_requests = true, .may_group_commit = true};
    }

    /// Its SQL cannot change settings, or reach files other than through SessionOptions::files.
    bool is_untrusted = false;

    /// A request cannot leave a transaction open for the next, and starts with changes(),
    /// total_changes() and last_insert_rowid() at zero.
    bool isolates_requests = false;

    /// A small INSERT may run on another session's connection, to share its commit. That needs
    /// `isolates_requests`, since the next request here would not see its last_insert_rowid().
    bool may_group_commit = false;
};

struct SessionOptions {
    SessionPolicy policy;
    datasets::FileAccess files;

    /// For each statement; zero is no limit. Long statements have `load_timeout`: loads, builds of
    /// networks, indexes and storage views, ADVISE, CHECKPOINT and VACUUM.
    Cancellation::Seconds timeout{};
    Cancellation::Seconds load_timeout{};

    /// No statement starts once the request's statements, other than long ones, have taken this
    /// long.
    Cancellation::Seconds request_timeout{};

    Limits limits;

    /// Bytes for a request; zero is no limit. Long statements are limited only by the pool.
    std::size_t memory = 0;
    std::shared_ptr<MemoryPool> memory_pool;
};

struct Request {
    std::string_view sql;
    Parameters parameters;
    bool read_only = false;

    /// Whether the caller has left. It is asked every few milliseconds while a statement runs.
    std::function<bool()> abandoned;
    ProgressListener on_progress;

    /// Gives the result, and then undoes everything. It needs SessionPolicy::isolates_requests.
    bool rolls_back = false;

    /// If not null, it replaces the session's, for files that came with the request.
    const datasets::FileAccess* files = nullptr;

    /// If not null, it replaces the budget that the session would make. A caller that has decoded
    /// the parameters under it thereby has them counted as part of the request.
    MemoryBudget* budget = nullptr;

    /// The access key that it came with, or null if it is the owner's. It needs
    /// SessionPolicy::isolates_requests.
    const Key* key = nullptr;
};

/// Runs requests on a database, one at a time, on any thread.
class Session {
public:
    explicit Session(Database& database, SessionOptions options = {});
    ~Session();

    /// Runs the statements as one transaction, and gives the sink the last one's rows. If any of
    /// them writes, the sink hears nothing until the commit is durable.
    /// @throws Error, with its line and column. Nothing of the request is then left.
    Outcome execute(const Request& request, ResultSink& sink);

    Result execute(std::string_view sql, Parameters parameters = {});

    /// Whether a BEGIN of an earlier request is still open.
    bool in_transaction() const;

    /// Whether it holds nothing, such as a temporary table, that another caller could notice.
    bool is_pristine() const;

private:
    class Runner;
    std::unique_ptr<Runner> runner_;
};

}  // namespace vicinity::sql
