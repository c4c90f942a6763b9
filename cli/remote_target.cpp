// A server keeps no transaction open between requests. The client therefore buffers the statements
// after a BEGIN and sends them together with the COMMIT. If a statement's result is needed earlier,
// it is sent after the buffered ones in a request that the server rolls back.
#include <algorithm>

#include "cli/form.h"
#include "cli/target.h"
#include "core/base/cancellation.h"
#include "core/net/http_client.h"
#include "core/system/token.h"
#include "server/api/json_protocol.h"
#include "sql/parser/script.h"

namespace vicinity::cli {
namespace {

using Action = sql::TransactionControl::Action;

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
    RemoteTarget(std::string_view url, TargetOptions options)
        : options_(std::move(options)), client_(address_of_url(url)) {
        if (options_.token_file) {
            headers_.emplace_back("Authorization", "Bearer " + read_token(*options_.token_file));
        }
        if (options_.on_progress) headers_.emplace_back(server::progress_header, "on");
    }

    sql::Outcome execute(std::string_view statement, sql::ResultSink& sink) override {
        const Role role(statement);
        const int depth = std::max(depth_ + role.depth_change, 0);
        sql::Outcome outcome;
        if (depth == 0) {
            depth_ = 0;
            return send_after(std::exchange(held_, {}), statement, "/v1/query", sink);
        }
        if (role.has_rows || options_.is_interactive) {
            outcome = send_after(held_, statement, "/v1/query?rollback=true", sink);
        } else {
            sink.begin({});
        }
        if (role.changes_something) held_.append(statement).append("\n;\n");
        depth_ = depth;
        return outcome;
    }

    sql::Outcome load(const sql::LoadJob& job, sql::ResultSink& sink) override {
        const std::string name = percent_encoded(job.name);
        HttpRequest request{
            "POST", job.is_network ? "/v1/networks/" + name : "/v1/tables/" + name + "/rows",
            headers_};
        request.target += job.adds_networks ? "?networks=true" : "?networks=false";
        if (!job.layers.empty()) request.target += "&layers=" + percent_encoded(job.layers);
        for (const auto& [option, value] : job.options) {
            if (equal_ignoring_case(option, "nodes")) continue;
            request.target +=
                fmt::format("&{}={}", percent_encoded(option), percent_encoded(value));
        }
        Form form(job);
        request.headers.emplace_back("Content-Type", form.media_type());
        Cancellation meter(nullptr, options_.on_progress);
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
        return call_server(request, HttpCall::BodyStream{form.size(), next_block}, sink);
    }

    bool in_transaction() const override { return depth_ > 0; }

private:
    void show_progress(const HttpHeaders& headers) const {
        const auto text = find_header(headers, server::progress_header);
        if (text && options_.on_progress) options_.on_progress(server::read_progress(*text));
    }

    sql::Outcome call_server(const HttpRequest& request, const auto& body, sql::ResultSink& sink) {
        Cancellation cancellation(options_.abandoned);
        HttpCall call(client_, {&cancellation,
                                [this](const HttpHeaders& headers) { show_progress(headers); }});
        call.send(request, body);
        call.receive_head();
        return server::read_reply([&call] { return call.next_block(); }, sink);
    }

    /// Runs `earlier` and then `statement` as one request. An error's line counts from `statement`.
    sql::Outcome send_after(const std::string& earlier, std::string_view statement,
                            std::string target, sql::ResultSink& sink) {
        try {
            return call_server({"POST", std::move(target), headers_},
                               earlier + std::string(statement), sink);
        } catch (Error& error) {
            error.line =
                std::max(error.line - static_cast<int>(std::ranges::count(earlier, '\n')), 0);
            throw;
        }
    }

    TargetOptions options_;
    HttpClient client_;
    HttpHeaders headers_;
    std::string held_;
    int depth_ = 0;
};

}  // namespace

std::unique_ptr<Target> open_server(std::string_view url, TargetOptions options) {
    return std::make_unique<RemoteTarget>(url, std::move(options));
}

}  // namespace vicinity::cli
