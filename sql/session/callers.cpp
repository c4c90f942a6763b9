// What a session does differently for a request that comes with an access key.
#include "sql/session/runner.h"

namespace vicinity::sql {
namespace {

/// How long a key's INSERT may keep the others of its group waiting. A free choice, which is ample
/// for listed values. One that takes longer is run again alone.
constexpr Cancellation::Seconds time_in_a_group{0.1};

}  // namespace

Cancellation Session::Runner::cancellation_for(const Request& request) const {
    if (request.key == nullptr) return Cancellation(request.abandoned, request.on_progress);
    const auto has_ended = [this, &request] {
        return key_refusal(request) || (request.abandoned && request.abandoned());
    };
    if (!request.key->record.tables || !request.on_progress) {
        return Cancellation(has_ended, request.on_progress);
    }
    // The name of a stage may hold that of a table under a view.
    return Cancellation(has_ended, [&request](Progress progress) {
        if (!progress.stage.empty()) progress.stage = "working";
        request.on_progress(progress);
    });
}

/// The error that ends the request, if its key is dropped or is in the way of being dropped.
std::optional<Error> Session::Runner::key_refusal(const Request& request) const {
    const Key* key = request.key;
    if (key != nullptr && key->is_dropped) {
        return Error(ErrorCode::unauthorized, "the key {} was dropped", key->record.name);
    }
    if (key != nullptr && key->pending_drops > 0 && transaction_ && transaction_->writes()) {
        return Error(ErrorCode::unauthorized, "the key {} is being dropped", key->record.name);
    }
    return std::nullopt;
}

/// Otherwise a key could hold the write lock against its own DROP KEY.
std::vector<std::shared_ptr<const void>> Session::Runner::announce_drops() const {
    std::vector<std::shared_ptr<const void>> drops;
    for (const StatementSyntax& statement : current_->script.statements) {
        if (const auto* drop = std::get_if<DropKey>(&statement.form)) {
            drops.push_back(database_.keys().announce_drop(drop->name));
        }
    }
    return drops;
}

/// Throws if the request's key may not see a table that it names. A key cannot change the schema,
/// so one check serves all of its statements.
void Session::Runner::check_tables(const Request& request) {
    if (const auto refusal = key_refusal(request)) throw Error(*refusal);
    if (!current_->tables) current_->tables.emplace(current_->script, schema_, state_.connection());
    current_->tables->check(state_.privileges(), request.parameters);
    std::vector<std::string> shadowed = current_->tables->shadowed(state_.privileges());
    // The Authorizer sees a statement only as it is compiled.
    if (!shadowed.empty()) invalidate_prepared();
    authorizer_.bar(std::move(shadowed));
}

/// That of a statement which is not a long one.
Cancellation::Seconds Session::Runner::statement_timeout(const Request& request) const {
    return is_leading_ && request.key != nullptr ? time_in_a_group : options_.timeout;
}

}  // namespace vicinity::sql
