// How a session runs each statement of a request.
#include <sqlite3.h>

#include "sql/load/load_table.h"
#include "sql/rewrite/error_hints.h"
#include "sql/session/runner.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {
namespace {

using Effect = PlainStatement::Effect;

/// Each distinct FIND defines a table function. Past this many, besides those of stored views and
/// triggers, all are dropped. A free choice, which trades memory for compiling them again.
constexpr std::size_t max_cached_finds = 512;

/// RETURNING gives values as they were written, before TypedColumns has converted them.
void send_stored_forms(Result& returned, ResultSink& sink) {
    for (Row& row : returned.rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            const Column& column = returned.columns[i];
            if (std::holds_alternative<std::string>(row[i]) || column.plane_srid != 0) {
                row[i] = storage::canonical_value(row[i], column);
            }
        }
    }
    returned.send_to(sink);
}

}  // namespace

void Session::Runner::run_form(const auto& form, std::size_t statement_index,
                               const Request& request, ResultSink& sink) {
    const Command command{state_,
                          compiler_,
                          current_->script,
                          current_->script.statements[statement_index].span,
                          request.parameters,
                          request.files != nullptr ? *request.files : options_.files,
                          [this] { finish_schema_change(); }};
    run(command, form).send_to(sink);
}

void Session::Runner::run_form(const Vacuum& /*form*/, std::size_t /*statement_index*/,
                               const Request& /*request*/, ResultSink& sink) {
    vacuum(state_);
    sink.begin({});
}

void Session::Runner::run_form(const TransactionControl& form, std::size_t /*statement_index*/,
                               const Request& /*request*/, ResultSink& sink) {
    transaction_->control(form);
    check_schema_version();
    sink.begin({});
}

void Session::Runner::run_form(const PlainStatement& form, std::size_t statement_index,
                               const Request& request, ResultSink& sink) {
    const Script& script = current_->script;
    const Span span = script.statements[statement_index].span;
    std::unique_ptr<Query> query = std::move(current_->queries[statement_index]);
    if (!query || !query->is_good_for(request.parameters)) {
        query = std::make_unique<Query>(
            compiler_, script,
            Translator(compiler_, script, request.parameters).statement(*form.statement, span));
    }
    if (form.effect == Effect::reads) {
        if (query->writes() && !script.tokens[span.begin].is("EXPLAIN")) {
            throw Error(ErrorCode::forbidden, "this statement was expected only to read");
        }
        Query::Run(*query, request.parameters).send_to(sink);
    } else {
        Result returned;
        Query::Run(*query, request.parameters).send_to(returned);
        finish_statement(form, query);
        send_stored_forms(returned, sink);
    }
    if (script.text.size() <= max_cached_request_bytes) {
        current_->queries[statement_index] = std::move(query);
    }
}

void Session::Runner::run_statement(std::size_t statement_index, const Request& request,
                                    ResultSink& sink) {
    const Script& script = current_->script;
    const StatementSyntax& statement = script.statements[statement_index];
    const bool is_long =
        is_any<LoadTable, MakeNetwork, RefreshNetwork, CreateSpatialIndex, CreateTreeIndex,
               ChangeStorageView, AdviseViews, AdvisePlacement, Checkpoint, Vacuum>(statement);
    // All the statements of a key's request have the time of one, so that it cannot hold a thread
    // or the write lock for long.
    const bool is_owner = state_.privileges().is_owner();
    if (const auto limit =
            is_owner || options_.timeout.count() == 0 ? options_.request_timeout : options_.timeout;
        limit.count() > 0 && time_spent_ > limit) {
        throw Error(ErrorCode::timeout, "the request passed its time limit of {} s", limit.count())
            .with_hint(is_owner ? "divide it, or start the server with a longer --request-timeout"
                                : "divide it")
            .at(script.tokens[statement.span.begin].offset);
    }
    has_run_ = has_run_ || statement_index > 0 || !is_any<TransactionControl>(statement);
    if (is_any<CreateKey, DropKey>(statement)) may_have_changed_keys_ = true;
    const auto start = Cancellation::Clock::now();
    state_.cancellation().allow(is_long ? options_.load_timeout : statement_timeout(request));
    if (MemoryBudget* budget = MemoryBudget::current()) {
        budget->allow(is_long ? 0 : options_.memory);
    }
    try {
        std::visit([&](const auto& form) { run_form(form, statement_index, request, sink); },
                   statement.form);
    } catch (...) {
        state_.cancellation().lift();
        Error error = current_error();
        if (is_long && error.hint.ends_with("--timeout")) {
            error.hint = "start the server with a longer --load-timeout";
        }
        add_position_and_hint(error, script, statement.span, state_.catalog(), state_.privileges());
        throw Error(std::move(error));
    }
    state_.end_statement();
    if (!is_long) time_spent_ += Cancellation::Clock::now() - start;
    if (registry_.size() > max_cached_finds + stored_finds_) invalidate_prepared();
}

/// Does the bookkeeping that follows a statement that does not only read. It resets `query` unless
/// that can be run again.
void Session::Runner::finish_statement(const PlainStatement& form, std::unique_ptr<Query>& query) {
    if (form.effect == Effect::writes_rows) {
        state_.change_counts().add_statement(sqlite3_changes64(state_.connection().handle()));
        return typed_columns_.convert_changed_rows();
    }
    query.reset();
    if (form.effect == Effect::changes_connection) return schema_version_.reset();
    const SqlStatement& statement = *form.statement;
    if (statement.kind == SqlStatement::Kind::add_column) {
        // A new column's default appears in every row, though SQLite reports no row as changed.
        const TableName& table = statement.target->name;
        const auto schema = storage::require_table(state_.connection(), table.name, table.database);
        state_.changes().include_every_row(table.database, schema.backing_table);
    } else if (statement.kind == SqlStatement::Kind::rename_table &&
               !storage::find_table(state_.connection(), statement.target->name.name, "main")) {
        storage::ViewCatalog(state_.catalog())
            .rename(statement.target->name.name, statement.new_name.name);
    }
    finish_schema_change();
}

void Session::Runner::finish_schema_change() {
    const std::int64_t last_id = state_.connection().last_inserted_id();
    state_.changes().journal();
    storage::ViewCatalog(state_.catalog()).reconcile();
    state_.catalog().reconcile();
    state_.connection().set_last_inserted_id(last_id);
    invalidate_prepared();
    typed_columns_.convert_changed_rows();
}

std::int64_t Session::Runner::read_schema_version() {
    auto version = state_.connection().cached("PRAGMA schema_version");
    version.step();
    return version.integer(0);
}

void Session::Runner::check_schema_version() {
    if (read_schema_version() != schema_version_ || authorizer_.has_seen_temporary()) {
        invalidate_prepared();
    }
}

/// Lets go of everything that was compiled against the schema.
void Session::Runner::invalidate_prepared() {
    schema_version_.reset();
    state_.end_statement();
    cache_.clear();
    if (current_) {
        std::ranges::fill(current_->queries, nullptr);
        current_->tables.reset();
    }
    typed_columns_.reset();
    schema_.clear();
    indexed_columns_.clear();
    tiles_.clear();
    state_.changes().shapes().watch();
    state_.indexes().reset_row_readers();
    registry_.reset();
    stored_finds_ = registry_.size();
    schema_version_ = read_schema_version();
}

}  // namespace vicinity::sql
