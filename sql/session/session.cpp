#include "sql/session/session.h"

#include "core/base/assert.h"
#include "core/base/at_exit.h"
#include "core/spatial/topology.h"
#include "sql/connection/geometry_input.h"
#include "sql/probe/probe_table.h"
#include "sql/session/runner.h"

namespace vicinity::sql {
namespace {

constexpr std::size_t max_cached_requests = 128;

struct Discard final : ResultSink {
    void begin(const std::vector<Column>& /*columns*/) override {}
    void add(const Row& /*row*/) override {}
};

/// SQLite runs these only outside a transaction.
bool stands_alone(const StatementSyntax& statement) {
    const auto* plain = std::get_if<PlainStatement>(&statement.form);
    return is_any<Vacuum>(statement) ||
           (plain != nullptr && plain->effect == PlainStatement::Effect::changes_connection);
}

}  // namespace

Session::Runner::Runner(Database& database, SessionOptions options)
    : database_(database),
      options_(std::move(options)),
      state_(database.shared_state(), options_.limits),
      authorizer_(state_.connection(), state_.privileges(), options_.policy.is_untrusted),
      registry_(state_.functions(), state_.find_dependencies()),
      typed_columns_(state_.connection(), state_.changes()) {
    VICINITY_ASSERT(options_.policy.isolates_requests || !options_.policy.may_group_commit);
    define_probe_table(state_.connection(), {indexed_columns_, state_.cancellation(),
                                             state_.profile(), GeometryInput(state_.warnings())});
}

Outcome Session::Runner::execute_alone(const Request& request, ResultSink& sink) {
    const auto start = Cancellation::Clock::now();
    state_.warnings().clear();
    state_.cancellation() = cancellation_for(request);
    if (request.key != nullptr) state_.privileges() = Privileges(request.key->record);
    const AtExit forget_caller([this] { state_.privileges() = {}; });
    if (options_.policy.isolates_requests) {
        state_.change_counts() = {};
        state_.connection().set_last_inserted_id(0);
    }
    const std::int64_t changes_before = state_.change_counts().total();
    has_run_ = false;
    time_spent_ = {};
    const bool was_in_transaction = transaction_ && !is_leading_;
    MemoryBudget own_budget(options_.memory_pool.get());
    MemoryBudget& budget = request.budget != nullptr ? *request.budget : own_budget;
    try {
        const bool is_metered = options_.memory != 0 || options_.memory_pool;
        const MemoryBudget::Scope charged(is_metered ? &budget : nullptr);
        const GeosCancellationScope watch(state_.cancellation());
        budget.allow(options_.memory);
        current_ = prepare(request.sql);
        request.parameters.require_all_used(current_->script.tokens);
        const GeometryInput input(state_.warnings());
        for (const Parameter& given : request.parameters.by_position) input.check(given.value);
        for (const auto& [name, given] : request.parameters.by_name) input.check(given.value);
        run_request(request, sink);
    } catch (...) {
        Error error = current_error();
        if (auto refusal = budget.refusal()) {
            refusal->offset = error.offset;
            error = std::move(*refusal);
        }
        if (auto refusal = key_refusal(request)) error = std::move(*refusal);
        recover();
        if (was_in_transaction && !transaction_ && error.hint.empty()) {
            error.hint = "the open transaction has been rolled back";
        }
        error.locate(request.sql);
        throw Error(std::move(error));
    }
    state_.cancellation() = {};
    current_.reset();
    const std::chrono::duration<double, std::milli> elapsed = Cancellation::Clock::now() - start;
    return {state_.warnings().take(), elapsed.count(),
            state_.change_counts().total() - changes_before};
}

std::shared_ptr<Session::Runner::Prepared> Session::Runner::prepare(std::string_view sql) {
    if (const auto known = cache_.find(sql); known != cache_.end()) return known->second;
    auto prepared = std::make_shared<Prepared>(sql, options_.limits);
    if (sql.size() > max_cached_request_bytes) return prepared;
    if (cache_.size() == max_cached_requests) cache_.erase(cache_.begin());
    return cache_[prepared->script.text] = prepared;
}

void Session::Runner::run_request(const Request& request, ResultSink& sink) {
    const Script& script = current_->script;
    const bool writes = check_access(request);
    if (script.statements.size() == 1 && stands_alone(script.statements.front()) && !transaction_) {
        return run_statement(0, request, sink);
    }
    // A later request may write inside an open BEGIN, and a reading transaction cannot be upgraded.
    // So a transaction that may stay open takes the write lock from the start.
    const bool may_stay_open = !options_.policy.isolates_requests &&
                               !database_.directory().is_read_only() &&
                               std::ranges::any_of(script.statements, is_any<TransactionControl>);
    state_.cancellation().allow(options_.timeout);
    std::unique_lock<std::timed_mutex> turn;
    if (!transaction_) {
        if (writes && request.key != nullptr && !holds_queue_) {
            turn = state_.cancellation().acquire(request.key->write_turn);
        }
        const auto drops = announce_drops();
        transaction_.emplace(state_.tables(), writes || may_stay_open);
        check_schema_version();
    } else if (std::ranges::none_of(script.statements, is_any<TransactionControl>)) {
        state_.connection().cached("SAVEPOINT request").run();
        is_nested_ = true;
    }
    if (request.key != nullptr) check_tables(request);
    Result held;
    Discard discard;
    for (std::size_t i = 0; i < script.statements.size(); ++i) {
        const bool is_last = i + 1 == script.statements.size();
        run_statement(i, request, is_last ? (writes ? held : sink) : discard);
    }
    if (request.rolls_back) {
        schema_version_.reset();
        end_transaction();
    } else {
        finish_request(request);
    }
    if (writes && !request.rolls_back) sink.note_commit();
    if (writes || script.statements.empty()) held.send_to(sink);
}

/// Throws if the request may not do what it asks. Returns whether it writes.
bool Session::Runner::check_access(const Request& request) {
    const Script& script = current_->script;
    bool writes = false;
    for (const StatementSyntax& statement : script.statements) {
        try {
            require_key_may_run(statement, state_.privileges(), request.files != nullptr);
        } catch (Error& error) {
            throw std::move(error).at(script.tokens[statement.span.begin].offset);
        }
        const auto refusal = [&](ErrorCode code, const char* message) {
            return Error(code, message).at(script.tokens[statement.span.begin].offset);
        };
        if (const auto* vacuum = std::get_if<Vacuum>(&statement.form);
            vacuum != nullptr && vacuum->is_into_file) {
            throw options_.policy.is_untrusted
                ? refusal(ErrorCode::forbidden, "VACUUM INTO is not allowed over HTTP")
                : refusal(ErrorCode::unsupported, "VACUUM INTO would copy only part of a database")
                      .with_hint("vicinity backup copies all of it");
        }
        if (!statement.writes()) continue;
        writes = true;
        if (database_.directory().is_read_only()) {
            throw refusal(ErrorCode::forbidden, "the database is open read-only");
        }
        if (request.read_only) {
            throw refusal(ErrorCode::forbidden, "this request may only read")
                .with_hint("send it with POST");
        }
        if (is_any<Vacuum>(statement) && (script.statements.size() > 1 || transaction_)) {
            throw refusal(ErrorCode::invalid_argument,
                          "VACUUM must come alone, outside a transaction");
        }
    }
    return writes;
}

void Session::Runner::finish_request(const Request& request) {
    // It may have waited for the write lock while the key was being dropped.
    if (const auto refusal = key_refusal(request)) throw Error(*refusal);
    // A library may have been refused memory, and gone on without it.
    MemoryBudget::check();
    if (std::exchange(is_nested_, false)) state_.connection().cached("RELEASE request").run();
    if (options_.policy.isolates_requests && transaction_->is_inside_begin()) {
        throw Error(ErrorCode::invalid_argument,
                    "BEGIN has no COMMIT after it, so nothing was changed")
            .with_hint("a request is one transaction, so BEGIN and its end go in the same request");
    }
    if (is_leading_ || (!options_.policy.isolates_requests && transaction_->has_savepoints()))
        return;
    transaction_->commit();
    end_transaction();
}

void Session::Runner::end_transaction() {
    const bool wrote = transaction_ && transaction_->writes();
    // No other write can begin before the keys are as this one left them.
    if (std::exchange(may_have_changed_keys_, false)) database_.keys().refresh();
    transaction_.reset();
    if (wrote) database_.note_write();
}

/// Undoes the request. A transaction that was open before it stays open, if SQLite lets it.
void Session::Runner::recover() noexcept {
    state_.cancellation() = {};
    state_.end_statement();
    current_.reset();
    if (!options_.policy.isolates_requests && !has_run_ && !is_nested_ && transaction_ &&
        transaction_->has_savepoints() && state_.connection().in_transaction()) {
        return;
    }
    if (transaction_ && transaction_->writes()) schema_version_.reset();
    try {
        if (std::exchange(is_nested_, false) && state_.connection().in_transaction()) {
            state_.changes().discard();
            state_.connection().cached("ROLLBACK TO request").run();
            state_.connection().cached("RELEASE request").run();
            return check_schema_version();
        }
    } catch (...) {
        // The whole transaction is rolled back instead.
    }
    end_transaction();
}

Session::Session(Database& database, SessionOptions options)
    : runner_(std::make_unique<Runner>(database, std::move(options))) {}

Session::~Session() = default;

Outcome Session::execute(const Request& request, ResultSink& sink) {
    return runner_->execute(request, sink);
}

Result Session::execute(std::string_view sql, Parameters parameters) {
    Result result;
    execute({sql, std::move(parameters)}, result);
    return result;
}

bool Session::in_transaction() const {
    return runner_->in_transaction();
}

bool Session::is_pristine() const {
    return runner_->is_pristine();
}

}  // namespace vicinity::sql
