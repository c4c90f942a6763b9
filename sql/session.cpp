#include "sql/session.h"

#include <sqlite3.h>

#include "sql/commands.h"
#include "sql/database.h"
#include "sql/error_hints.h"
#include "sql/functions.h"
#include "sql/guard.h"
#include "sql/transaction.h"
#include "sql/typed_columns.h"

namespace vicinity::sql {
namespace {

using Effect = PlainStatement::Effect;

// Compiled requests are kept by their text, and the functions of their FINDs by their shape.
constexpr std::size_t most_cached_requests = 128;
constexpr std::size_t longest_cached_request = 16'384;
constexpr std::size_t most_cached_finds = 512;

struct Prepared {
    explicit Prepared(std::string_view sql)
        : script(std::string(sql)), queries(script.statements.size()) {}

    const Script script;
    std::vector<std::unique_ptr<Query>> queries;  // By statement, where it has been worth keeping.
};

struct Discard final : ResultSink {
    void begin(const std::vector<Column>& /*columns*/) override {}
    void add(const Row& /*row*/) override {}
};

template <class... Forms>
bool is_any(const StatementSyntax& statement) {
    return (std::holds_alternative<Forms>(statement.form) || ...);
}

/// SQLite runs these only outside a transaction.
bool stands_alone(const StatementSyntax& statement) {
    const auto* plain = std::get_if<PlainStatement>(&statement.form);
    return is_any<Vacuum>(statement) ||
           (plain != nullptr && plain->effect == Effect::changes_connection);
}

/// One INSERT of listed values, which takes too little time to keep others of its group waiting.
bool is_small_write(const Script& script) {
    const auto asks = [](const Token& token) { return token.is_any_of("SELECT FIND ROLLBACK"); };
    return script.statements.size() == 1 &&
           script.tokens[script.statements.front().span.begin].is("INSERT") &&
           script.text.size() <= longest_cached_request &&
           std::ranges::none_of(script.tokens, asks);
}

}  // namespace

class Session::Runner {
public:
    Runner(Database& database, SessionOptions options)
        : database_(database),
          options_(std::move(options)),
          context_(database),
          guard_(context_.connection(), options_.is_guest),
          registry_(context_),
          typed_columns_(context_) {}

    Outcome execute(const Request& request, ResultSink& sink) {
        if (!may_join_a_group(request)) return execute_alone(request, sink);
        CommitQueue::Member own{request};
        Cancellation waiting(request.abandoned);
        waiting.allow(options_.timeout);
        if (const auto group = database_.commits().join(own, [&waiting] { waiting.check(); });
            !group.empty()) {
            lead(group);
            database_.commits().finish(group);
        }
        if (own.error) throw Error(*own.error);
        if (!own.outcome) return execute_alone(request, sink);
        own.result.send_to(sink);
        return std::move(*own.outcome);
    }

    Outcome execute_alone(const Request& request, ResultSink& sink) {
        const auto start = Cancellation::Clock::now();
        context_.warnings.clear();
        context_.cancellation = Cancellation(request.abandoned, request.on_progress);
        if (options_.is_guest) {
            context_.last_changes = context_.total_changes = 0;
            context_.connection().set_last_inserted_id(0);
        }
        const std::int64_t changes_before = context_.total_changes;
        try {
            current_ = prepare(request.sql);
            request.parameters.require_all_used(current_->script.tokens);
            run_request(request, sink);
        } catch (...) {
            Error error = current_error();
            recover();
            error.locate(request.sql);
            throw Error(std::move(error));
        }
        context_.cancellation = {};
        current_.reset();
        const std::chrono::duration<double, std::milli> elapsed =
            Cancellation::Clock::now() - start;
        return {std::move(context_.warnings), elapsed.count(),
                context_.total_changes - changes_before};
    }

    bool in_transaction() const { return transaction_.has_value(); }
    bool is_pristine() const {
        return !guard_.has_seen_temporary() && !context_.connection().in_transaction();
    }

private:
    bool may_join_a_group(const Request& request) {
        if (!options_.is_guest || request.read_only || request.rolls_back || !is_pristine() ||
            database_.directory().is_read_only() || request.sql.size() > longest_cached_request ||
            !equal_ignoring_case(trim(request.sql).substr(0, 6), "INSERT")) {
            return false;
        }
        try {
            return is_small_write(prepare(request.sql)->script);
        } catch (const Error&) {
            return false;  // It will be said again, with its place.
        }
    }

    /// Runs each member inside a savepoint of one transaction.
    void lead(const std::vector<CommitQueue::Member*>& group) noexcept {
        const auto run = [this](CommitQueue::Member& member) {
            try {
                member.outcome = execute_alone(member.request, member.result);
            } catch (...) {
                member.error = current_error();
            }
        };
        if (group.size() == 1) return run(*group.front());
        std::optional<Error> failure;
        try {
            context_.cancellation = Cancellation(group.front()->request.abandoned);
            context_.cancellation.allow(options_.timeout);
            transaction_.emplace(context_, true);
            follow_schema();
            is_leading_ = true;
            for (std::size_t i = 0; i < group.size() && transaction_; ++i) run(*group[i]);
            is_leading_ = false;
            if (transaction_) {
                transaction_->commit();
                return end_transaction();
            }
        } catch (...) {
            failure = current_error();
            // Anything but a failing disk may be the fault of just one of them.
            if (!transaction_ && !group.front()->outcome) group.front()->error = failure;
            if (failure->code != ErrorCode::unavailable) failure.reset();
            recover();
        }
        // What a member was refused may have followed from what another did, which is undone now.
        for (CommitQueue::Member* member : group) {
            if (member->outcome && failure) member->error = failure;
            if (member->error && member->error->code == ErrorCode::constraint) {
                member->error.reset();
            }
            member->outcome.reset();
        }
    }

    std::shared_ptr<Prepared> prepare(std::string_view sql) {
        if (const auto known = cache_.find(sql); known != cache_.end()) return known->second;
        auto prepared = std::make_shared<Prepared>(sql);
        if (sql.size() > longest_cached_request) return prepared;
        if (cache_.size() == most_cached_requests) cache_.erase(cache_.begin());
        return cache_[prepared->script.text] = prepared;
    }

    void run_request(const Request& request, ResultSink& sink) {
        const Script& script = current_->script;
        const bool writes = check_access(request);
        if (script.statements.size() == 1 && stands_alone(script.statements.front()) &&
            !transaction_) {
            return run_statement(0, request, sink);
        }
        // An open BEGIN may be followed by a write, and a reading transaction cannot become one.
        const bool may_stay_open =
            !options_.is_guest && !database_.directory().is_read_only() &&
            std::ranges::any_of(script.statements, is_any<TransactionControl>);
        context_.cancellation.allow(options_.timeout);
        if (!transaction_) {
            transaction_.emplace(context_, writes || may_stay_open);
            follow_schema();
        } else if (std::ranges::none_of(script.statements, is_any<TransactionControl>)) {
            context_.connection().cached("SAVEPOINT request").run();
            is_nested_ = true;
        }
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
            finish_request();
        }
        if (writes || script.statements.empty()) held.send_to(sink);
    }

    /// Says whether the request writes.
    bool check_access(const Request& request) {
        const Script& script = current_->script;
        bool writes = false;
        for (const StatementSyntax& statement : script.statements) {
            const auto refusal = [&](ErrorCode code, const char* message) {
                return Error(code, message).at(script.tokens[statement.span.begin].offset);
            };
            if (const auto* vacuum = std::get_if<Vacuum>(&statement.form);
                vacuum != nullptr && vacuum->is_into_file) {
                throw options_.is_guest
                    ? refusal(ErrorCode::forbidden, "VACUUM INTO is not allowed over HTTP")
                    : refusal(ErrorCode::unsupported,
                              "VACUUM INTO would copy only part of a database")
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

    void finish_request() {
        if (std::exchange(is_nested_, false)) context_.connection().cached("RELEASE request").run();
        if (options_.is_guest && transaction_->is_inside_begin()) {
            throw Error(ErrorCode::invalid_argument,
                        "BEGIN has no COMMIT after it, so nothing was changed")
                .with_hint(
                    "a request is one transaction, so BEGIN and its end go in the same request");
        }
        if (is_leading_ || (!options_.is_guest && transaction_->has_savepoints())) return;
        transaction_->commit();
        end_transaction();
    }

    void end_transaction() {
        const bool wrote = transaction_ && transaction_->writes();
        transaction_.reset();
        if (wrote) database_.note_write();
    }

    /// Undoes the request. A transaction that was open before it stays open, if SQLite lets it.
    void recover() noexcept {
        context_.cancellation = {};
        context_.end_statement();
        current_.reset();
        if (transaction_ && transaction_->writes()) schema_version_.reset();
        try {
            if (std::exchange(is_nested_, false) && context_.connection().in_transaction()) {
                context_.discard_changes();
                context_.connection().cached("ROLLBACK TO request").run();
                context_.connection().cached("RELEASE request").run();
                return follow_schema();
            }
        } catch (...) {
            // The whole transaction goes instead.
        }
        end_transaction();
    }

    void run_statement(std::size_t place, const Request& request, ResultSink& sink) {
        const Script& script = current_->script;
        const StatementSyntax& statement = script.statements[place];
        const bool is_long =
            is_any<LoadTable, MakeNetwork, RefreshNetwork, CreateSpatialIndex, ChangeStorageView,
                   AdviseViews, AdvisePlacement, Checkpoint, Vacuum>(statement);
        context_.cancellation.allow(is_long ? options_.load_timeout : options_.timeout);
        try {
            std::visit([&](const auto& form) { run_form(form, place, request, sink); },
                       statement.form);
        } catch (Error& error) {
            context_.cancellation = {};
            add_place_and_hint(error, script, statement.span, context_);
            throw;
        }
        context_.end_statement();
        if (registry_.size() > most_cached_finds + stored_finds_) forget_schema();
    }

    void run_form(const auto& form, std::size_t place, const Request& request, ResultSink& sink) {
        const Command command{context_,
                              registry_,
                              current_->script,
                              current_->script.statements[place].span,
                              request.parameters,
                              request.files != nullptr ? *request.files : options_.files,
                              [this] { settle_schema(); }};
        run(command, form).send_to(sink);
    }

    void run_form(const Vacuum& /*form*/, std::size_t /*place*/, const Request& /*request*/,
                  ResultSink& sink) {
        vacuum(context_);
        sink.begin({});
    }

    void run_form(const TransactionControl& form, std::size_t /*place*/, const Request& /*request*/,
                  ResultSink& sink) {
        transaction_->control(form);
        follow_schema();
        sink.begin({});
    }

    void run_form(const PlainStatement& form, std::size_t place, const Request& request,
                  ResultSink& sink) {
        const Script& script = current_->script;
        const Span span = script.statements[place].span;
        std::unique_ptr<Query> query = std::move(current_->queries[place]);
        if (!query) query = std::make_unique<Query>(context_, registry_, script, span);
        if (form.effect == Effect::reads) {
            if (query->writes() && !script.tokens[span.begin].is("EXPLAIN")) {
                throw Error(ErrorCode::forbidden, "this statement was expected only to read");
            }
            Query::Run(*query, request.parameters).send_to(sink);
        } else {
            Result returned;
            Query::Run(*query, request.parameters).send_to(returned);
            settle(form.effect, query, span);
            send_stored_forms(returned, sink);
        }
        if (script.text.size() <= longest_cached_request) {
            current_->queries[place] = std::move(query);
        }
    }

    /// Drops the query unless it can be used again.
    void settle(Effect effect, std::unique_ptr<Query>& query, Span span) {
        if (effect == Effect::writes_rows) {
            context_.total_changes += context_.last_changes =
                sqlite3_changes64(context_.connection().handle());
            return typed_columns_.settle();
        }
        query.reset();
        if (effect == Effect::changes_connection) return schema_version_.reset();
        // A new column's default reaches every row, and touches none.
        if (TokenReader in(current_->script.tokens, span); in.accept("ALTER TABLE")) {
            const TableName table = in.table_name();
            if (in.accept("ADD")) {
                const auto schema =
                    storage::require_table(context_.connection(), table.name, table.database);
                context_.changed[{table.database, schema.holder}].push_back(storage::every_row);
            } else if (in.accept("RENAME TO") &&
                       !storage::find_table(context_.connection(), table.name, "main")) {
                storage::ViewCatalog(context_.catalog)
                    .rename(table.name, in.name("a table's name"));
            }
        }
        settle_schema();
    }

    /// RETURNING sees values as they were given, before TypedColumns has been over them.
    static void send_stored_forms(Result& returned, ResultSink& sink) {
        for (Row& row : returned.rows) {
            for (std::size_t i = 0; i < row.size(); ++i) {
                if (std::holds_alternative<std::string>(row[i])) {
                    row[i] = canonical_value(row[i], returned.columns[i].type);
                }
            }
        }
        returned.send_to(sink);
    }

    void settle_schema() {
        const std::int64_t last_id = context_.connection().last_inserted_id();
        context_.journal_changes();
        storage::ViewCatalog(context_.catalog).reconcile();
        context_.catalog.reconcile();
        context_.connection().set_last_inserted_id(last_id);
        forget_schema();
        typed_columns_.settle();
    }

    std::int64_t read_schema_version() {
        auto version = context_.connection().cached("PRAGMA schema_version");
        version.step();
        return version.integer(0);
    }

    void follow_schema() {
        if (read_schema_version() != schema_version_ || guard_.has_seen_temporary()) {
            forget_schema();
        }
    }

    /// Lets go of everything that was compiled against the schema.
    void forget_schema() {
        schema_version_.reset();
        context_.end_statement();
        cache_.clear();
        if (current_) std::ranges::fill(current_->queries, nullptr);
        typed_columns_.reset();
        context_.row_readers.clear();
        registry_.reset();
        stored_finds_ = registry_.size();
        schema_version_ = read_schema_version();
    }

    Database& database_;
    SessionOptions options_;
    Context context_;
    Guard guard_;
    std::optional<Transaction> transaction_;
    bool is_leading_ = false;  // The transaction is a group's.
    bool is_nested_ = false;   // The request is inside a transaction that an earlier one began.
    FindRegistry registry_;
    std::size_t stored_finds_ = 0;
    TypedColumns typed_columns_;
    std::optional<std::int64_t> schema_version_;
    std::unordered_map<std::string_view, std::shared_ptr<Prepared>> cache_;
    std::shared_ptr<Prepared> current_;
};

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
