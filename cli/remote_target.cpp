// A server keeps no transaction open between requests. The client therefore buffers the statements
// after a BEGIN and sends them together with the COMMIT. If a statement's result is needed earlier,
// it is sent after the buffered ones in a request that the server rolls back.
#include <algorithm>

#include "cli/form.h"
#include "cli/target.h"
#include "core/system/token.h"
#include "server/api/json_protocol.h"
#include "sql/parser/script.h"

namespace vicinity::cli {
namespace {

using Action = sql::TransactionControl::Action;

/// A server that is sending a file pauses only to read it, perhaps from a store that is failing
/// over. A free choice, well above that.
constexpr std::chrono::minutes max_silence_in_download{5};

/// What a statement means for the transaction that is being held.
struct Role {
    explicit Role(std::string_view text) {
        try {
            const sql::Script script{std::string(text)};
            if (script.statements.empty()) return;
            const sql::StatementSyntax& statement = script.statements.front();
            const auto* control = std::get_if<sql::TransactionControl>(&statement.form);
            if (control != nullptr && control->action == Action::begin) depth_change = 1;
            if (control != nullptr &&
                (control->action == Action::commit || control->action == Action::rollback)) {
                depth_change = -1;
            }
            changes_something = control != nullptr || statement.writes();
            has_rows = !changes_something ||
                       std::ranges::any_of(script.tokens, [](const sql::Token& token) {
                           return token.is_any_of("RETURNING LOAD NETWORK");
                       });
        } catch (const Error&) {
            // Send the statement anyway, and let the server report the error.
        }
    }

    int depth_change = 0;
    bool changes_something = false;
    bool has_rows = true;
};

class RemoteTarget final : public Target {
public:
    RemoteTarget(std::string_view url, TargetOptions options) : server_(url, std::move(options)) {}

    sql::Outcome execute(std::string_view statement, sql::ResultSink& sink) override {
        const auto outcome = submit(statement, "", [&](const HttpRequest& request) {
            return server_.query(request, sink);
        });
        if (!outcome) sink.begin({});
        return outcome.value_or(sql::Outcome());
    }

    /// The server makes the file, since JSON would not bring every value here unchanged.
    sql::Outcome export_result(std::string_view statement, const sql::ExportFormat& format,
                               const std::string& name, const sql::EmitBytes& emit) override {
        const auto copy = [&emit](HttpCall& call) {
            for (auto block = call.next_block(); !block.empty(); block = call.next_block()) {
                emit(block);
            }
        };
        const auto send = [&](const HttpRequest& request) {
            sql::Outcome outcome;
            for (const auto& [header, value] : server_.download(request, copy)) {
                if (!equal_ignoring_case(header, server::warning_header)) continue;
                outcome.warnings.push_back(percent_decoded(value));
            }
            return outcome;
        };
        return submit(statement,
                      fmt::format("format={}&name={}", format.name, percent_encoded(name)), send)
            .value_or(sql::Outcome());
    }

    sql::Outcome load(const sql::LoadJob& job, sql::ResultSink& sink) override {
        const std::string name = percent_encoded(job.name);
        HttpRequest request = server_.request(
            "POST", job.is_network ? "/v1/networks/" + name : "/v1/tables/" + name + "/rows");
        request.target += job.adds_networks ? "?networks=true" : "?networks=false";
        if (!job.layers.empty()) request.target += "&layers=" + percent_encoded(job.layers);
        for (const auto& [option, value] : job.options) {
            if (equal_ignoring_case(option, "nodes")) continue;
            request.target +=
                fmt::format("&{}={}", percent_encoded(option), percent_encoded(value));
        }
        Form form(job);
        request.headers.emplace_back("Content-Type", form.media_type());
        Cancellation meter(nullptr, server_.options().on_progress);
        const Cancellation::Stage stage(
            meter, "uploading " + std::filesystem::path(job.pattern).filename().string());
        std::size_t sent = 0;
        const auto next_block = [&] {
            meter.advance(sent, form.size());
            meter.check();
            const std::string_view block = form.next();
            sent += block.size();
            return block;
        };
        return server_.query(request, {form.size(), next_block}, sink);
    }

    bool in_transaction() const override { return depth_ > 0; }

private:
    using Send = std::function<sql::Outcome(const HttpRequest&)>;

    /// Sends the statement with those URL parameters, or holds it for the COMMIT, or both. Returns
    /// nothing if it was only held.
    std::optional<sql::Outcome> submit(std::string_view statement, const std::string& parameters,
                                       const Send& send) {
        const Role role(statement);
        const int depth = std::max(depth_ + role.depth_change, 0);
        if (depth == 0) {
            depth_ = 0;
            return send_after(std::exchange(held_, {}), statement, parameters, send);
        }
        std::optional<sql::Outcome> outcome;
        if (role.has_rows || server_.options().is_interactive) {
            const std::string undone =
                parameters + (parameters.empty() ? "" : "&") + "rollback=true";
            outcome = send_after(held_, statement, undone, send);
        }
        if (role.changes_something) held_.append(statement).append("\n;\n");
        depth_ = depth;
        return outcome;
    }

    /// Runs `earlier` and then `statement` as one request. An error's line counts from `statement`.
    sql::Outcome send_after(const std::string& earlier, std::string_view statement,
                            const std::string& parameters, const Send& send) {
        HttpRequest request =
            server_.request("POST", parameters.empty() ? "/v1/query" : "/v1/query?" + parameters);
        request.body = earlier + std::string(statement);
        try {
            return send(request);
        } catch (Error& error) {
            error.line =
                std::max(error.line - static_cast<int>(std::ranges::count(earlier, '\n')), 0);
            throw;
        }
    }

    ServerClient server_;
    std::string held_;
    int depth_ = 0;
};

}  // namespace

ServerClient::ServerClient(std::string_view url, TargetOptions options)
    : options_(std::move(options)), client_(address_of_url(url)) {
    if (options_.token_file) {
        headers_.emplace_back("Authorization", "Bearer " + read_token(*options_.token_file));
    }
    if (options_.on_progress) headers_.emplace_back(server::progress_header, "on");
}

HttpCallOptions ServerClient::call_options(Cancellation& cancellation) const {
    return {&cancellation, [this](const HttpHeaders& headers) {
                const auto text = find_header(headers, server::progress_header);
                if (text && options_.on_progress)
                    options_.on_progress(server::read_progress(*text));
            }};
}

sql::Outcome ServerClient::query_with(const HttpRequest& request, const auto& body,
                                      sql::ResultSink& sink) {
    Cancellation cancellation(options_.abandoned);
    HttpCall call(client_, call_options(cancellation));
    call.send(request, body);
    call.receive_head();
    return server::read_reply([&call] { return call.next_block(); }, sink);
}

sql::Outcome ServerClient::query(const HttpRequest& request, sql::ResultSink& sink) {
    return query_with(request, request.body, sink);
}

sql::Outcome ServerClient::query(const HttpRequest& request, const HttpCall::BodyStream& body,
                                 sql::ResultSink& sink) {
    return query_with(request, body, sink);
}

HttpHeaders ServerClient::download(const HttpRequest& request,
                                   const std::function<void(HttpCall&)>& read) {
    Cancellation cancellation(options_.abandoned);
    bool has_begun = false;
    HttpCallOptions watched = call_options(cancellation);
    watched.stall_interval = max_silence_in_download;
    watched.on_stall = [&](HttpCallOptions::Milliseconds) {
        if (has_begun) throw Error(ErrorCode::unavailable, "the server has stopped sending");
    };
    HttpCall call(client_, watched);
    call.send(request);
    const HttpResponse head = call.receive_head();
    has_begun = true;
    if (head.status != 200 && head.status != 204) {
        sql::Result ignored;
        server::read_reply([&call] { return call.next_block(); }, ignored);
        throw Error(ErrorCode::unavailable, "the server answered with status {}", head.status);
    }
    read(call);
    return head.headers;
}

std::unique_ptr<Target> open_server(std::string_view url, TargetOptions options) {
    return std::make_unique<RemoteTarget>(url, std::move(options));
}

}  // namespace vicinity::cli
