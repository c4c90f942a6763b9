#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/base/cancellation.h"
#include "core/net/http_client.h"
#include "sql/commands/load_script.h"
#include "sql/result/file_export.h"

namespace vicinity::cli {

struct TargetOptions {
    std::optional<std::string> token_file;  ///< For a server.
    std::function<bool()> abandoned;        ///< Asked while a statement runs.
    ProgressListener on_progress;

    /// Whether a person is waiting to hear of each statement before typing the next.
    bool is_interactive = false;
};

/// A database to send statements to: a directory that this process opens, or a server.
class Target {
public:
    static std::unique_ptr<Target> open(const std::string& target, TargetOptions options);

    virtual ~Target() = default;

    /// Runs one statement.
    /// @throws Error, with its line and column in `statement`.
    virtual sql::Outcome execute(std::string_view statement, sql::ResultSink& sink) = 0;

    /// Runs one statement, and gives `emit` its result as a file with a layer of that name. A
    /// statement that returns nothing emits nothing.
    virtual sql::Outcome export_result(std::string_view statement, const sql::ExportFormat& format,
                                       const std::string& name, const sql::EmitBytes& emit) = 0;

    /// Loads files of this machine's, in one transaction.
    virtual sql::Outcome load(const sql::LoadJob& job, sql::ResultSink& sink) = 0;

    /// Whether a BEGIN is waiting for its COMMIT.
    virtual bool in_transaction() const = 0;

    /// The first column of a query's rows.
    std::vector<std::string> texts(std::string_view query);
};

/// Whether the target is a server's URL, and not a directory.
/// @throws Error `invalid_argument` for a server's address without its `http://`.
bool is_url(std::string_view target);

/// Calls a server's routes, with its token, and reports their progress.
class ServerClient {
public:
    ServerClient(std::string_view url, TargetOptions options);

    const TargetOptions& options() const { return options_; }

    /// A request that has the headers that all need.
    HttpRequest request(std::string method, std::string target) const {
        return {std::move(method), std::move(target), headers_};
    }

    /// Calls a route that answers as a query does.
    sql::Outcome query(const HttpRequest& request, sql::ResultSink& sink);
    sql::Outcome query(const HttpRequest& request, const HttpCall::BodyStream& body,
                       sql::ResultSink& sink);

    /// Calls a route that answers with a file, which `read` takes from the call. It gives up if the
    /// server falls silent within the file. Returns the response's headers.
    /// @throws Error the server's own, if it refuses.
    HttpHeaders download(const HttpRequest& request, const std::function<void(HttpCall&)>& read);

private:
    HttpCallOptions call_options(Cancellation& cancellation) const;
    sql::Outcome query_with(const HttpRequest& request, const auto& body, sql::ResultSink& sink);

    TargetOptions options_;
    HttpClient client_;
    HttpHeaders headers_;
};

std::unique_ptr<Target> open_server(std::string_view url, TargetOptions options);

}  // namespace vicinity::cli
