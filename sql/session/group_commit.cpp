// How small writes share one transaction and one sync. CommitQueue forms the groups.
#include "sql/session/runner.h"

namespace vicinity::sql {
namespace {

/// One INSERT of listed values, which takes too little time to keep others of its group waiting.
bool is_small_write(const Script& script) {
    const auto asks = [](const Token& token) { return token.is_any_of("SELECT FIND ROLLBACK"); };
    return script.statements.size() == 1 &&
           script.tokens[script.statements.front().span.begin].is("INSERT") &&
           std::ranges::none_of(script.tokens, asks);
}

}  // namespace

Outcome Session::Runner::execute(const Request& request, ResultSink& sink) {
    if (!may_join_a_group(request)) return execute_alone(request, sink);
    CommitQueue::Member own{request};
    Cancellation waiting(request.abandoned);
    waiting.allow(options_.timeout);
    if (const auto group = database_.commits().join(own, [&waiting] { waiting.check(); });
        !group.empty()) {
        holds_queue_ = true;
        lead(group);
        holds_queue_ = false;
        database_.commits().finish(group);
    }
    if (own.error) throw Error(*own.error);
    if (!own.outcome) return execute_alone(request, sink);
    sink.note_commit();
    own.result.send_to(sink);
    return std::move(*own.outcome);
}

bool Session::Runner::may_join_a_group(const Request& request) {
    if (!options_.policy.may_group_commit || request.read_only || request.rolls_back ||
        !is_pristine() || database_.directory().is_read_only() ||
        request.sql.size() > max_cached_request_bytes ||
        !equal_ignoring_case(trim(request.sql).substr(0, 6), "INSERT")) {
        return false;
    }
    try {
        return is_small_write(prepare(request.sql)->script);
    } catch (const Error&) {
        return false;  // execute_alone will report it, with its position.
    }
}

/// Runs each member inside a savepoint of one transaction.
void Session::Runner::lead(const std::vector<CommitQueue::Member*>& group) noexcept {
    const auto run = [this](CommitQueue::Member& member) {
        try {
            member.outcome = execute_alone(member.request, member.result);
        } catch (...) {
            member.error = current_error();
            // A key has little time in a group, and all that it is due when it runs alone.
            if (is_leading_ && member.request.key && member.error->code == ErrorCode::timeout) {
                member.error.reset();
            }
        }
    };
    if (group.size() == 1) return run(*group.front());
    std::optional<Error> failure;
    try {
        state_.cancellation() = Cancellation(group.front()->request.abandoned);
        state_.cancellation().allow(options_.timeout);
        transaction_.emplace(state_.tables(), true);
        check_schema_version();
        is_leading_ = true;
        for (std::size_t i = 0; i < group.size() && transaction_; ++i) run(*group[i]);
        is_leading_ = false;
        if (transaction_) {
            transaction_->commit();
            return end_transaction();
        }
    } catch (...) {
        failure = current_error();
        // Only a failing disk is reported to all. Any other error may be the fault of just one
        // member, so the others run again alone.
        if (!transaction_ && !group.front()->outcome) group.front()->error = failure;
        if (failure->code != ErrorCode::unavailable) failure.reset();
        recover();
    }
    // The transaction is lost. A member's constraint violation may have been caused by another's
    // row, which is rolled back now, so that member runs again alone too.
    for (CommitQueue::Member* member : group) {
        if (member->outcome && failure) member->error = failure;
        if (member->error && member->error->code == ErrorCode::constraint) {
            member->error.reset();
        }
        member->outcome.reset();
    }
}

}  // namespace vicinity::sql
