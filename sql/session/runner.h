// The implementation of Session, shared by the source files of this folder.
#pragma once

#include <unordered_map>

#include "sql/commands/commands.h"
#include "sql/connection/authorizer.h"
#include "sql/connection/transaction.h"
#include "sql/connection/typed_columns.h"
#include "sql/probe/indexed_column.h"
#include "sql/session/database.h"
#include "sql/session/key_check.h"
#include "sql/session/session.h"
#include "sql/tiles/table_tiles.h"

namespace vicinity::sql {

class Session::Runner {
public:
    Runner(Database& database, SessionOptions options);

    /// In group_commit.cpp. A small write may be run by another session, and others' by this one.
    Outcome execute(const Request& request, ResultSink& sink);

    bool in_transaction() const { return transaction_.has_value(); }
    bool is_pristine() const {
        return !authorizer_.has_seen_temporary() && !state_.connection().in_transaction();
    }

private:
    /// Compiled requests up to this length are cached by their text. A free choice: longer ones
    /// tend to hold literal data, and not to be repeated.
    static constexpr std::size_t max_cached_request_bytes = 16'384;

    struct Prepared {
        Prepared(std::string_view sql, const Limits& limits)
            : script(std::string(sql), limits), queries(script.statements.size()) {}

        const Script script;

        /// The compiled form of each statement; null if it is not cached.
        std::vector<std::unique_ptr<Query>> queries;

        std::optional<NamedTables> tables;  ///< Worked out when a key first sends the script.
    };

    // In group_commit.cpp:
    bool may_join_a_group(const Request& request);
    void lead(const std::vector<CommitQueue::Member*>& group) noexcept;

    // In session.cpp, a request and its transaction:
    Outcome execute_alone(const Request& request, ResultSink& sink);
    std::shared_ptr<Prepared> prepare(std::string_view sql);
    void run_request(const Request& request, ResultSink& sink);
    bool check_access(const Request& request);
    void finish_request(const Request& request);
    void end_transaction();
    void recover() noexcept;

    // In callers.cpp, what differs for a request that has a key:
    Cancellation cancellation_for(const Request& request) const;
    std::optional<Error> key_refusal(const Request& request) const;
    std::vector<std::shared_ptr<const void>> announce_drops() const;
    void check_tables(const Request& request);
    Cancellation::Seconds statement_timeout(const Request& request) const;

    // In statements.cpp, one statement and what it does to the schema:
    void run_statement(std::size_t statement_index, const Request& request, ResultSink& sink);
    void run_form(const auto& form, std::size_t statement_index, const Request& request,
                  ResultSink& sink);
    void run_form(const Vacuum& form, std::size_t statement_index, const Request& request,
                  ResultSink& sink);
    void run_form(const TransactionControl& form, std::size_t statement_index,
                  const Request& request, ResultSink& sink);
    void run_form(const PlainStatement& form, std::size_t statement_index, const Request& request,
                  ResultSink& sink);
    void finish_statement(const PlainStatement& form, std::unique_ptr<Query>& query);
    void finish_schema_change();
    std::int64_t read_schema_version();
    void check_schema_version();
    void invalidate_prepared();

    Database& database_;
    SessionOptions options_;
    ConnectionState state_;
    Authorizer authorizer_;
    std::optional<Transaction> transaction_;
    bool holds_queue_ = false;  // Small writes are waiting in the CommitQueue for it to finish.
    bool is_leading_ = false;   // It is running a group's requests in one transaction.
    bool is_nested_ = false;    // The request is inside a transaction that an earlier one began.
    bool has_run_ = false;      // The request may have changed something.
    bool may_have_changed_keys_ = false;  // Of the open transaction.
    Cancellation::Seconds time_spent_{};  // Counted against `request_timeout`.
    FindRegistry registry_;
    std::size_t stored_finds_ = 0;
    IndexedColumns indexed_columns_{state_.indexes(), registry_, state_.statement()};
    SchemaCache schema_{state_.functions()};
    const Compiler compiler_{state_.tables(), registry_, schema_, state_.warnings(),
                             state_.privileges()};
    TableTiles tiles_{state_.functions(), compiler_, state_.indexes(), database_.tile_indexes()};
    TypedColumns typed_columns_;
    std::optional<std::int64_t> schema_version_;
    std::unordered_map<std::string_view, std::shared_ptr<Prepared>> cache_;
    std::shared_ptr<Prepared> current_;
};

}  // namespace vicinity::sql
