#include "cli/target.h"

#include "cli/terminal.h"
#include "core/system/address.h"
#include "sql/session/database.h"
#include "sql/session/session.h"

namespace vicinity::cli {
namespace {

class EmbeddedTarget final : public Target {
public:
    EmbeddedTarget(const std::string& directory, TargetOptions options)
        : database_(directory, {false, print_background_error}),
          session_(database_),
          options_(std::move(options)) {}

    sql::Outcome execute(std::string_view statement, sql::ResultSink& sink) override {
        return session_.execute({statement, {}, false, options_.abandoned, options_.on_progress},
                                sink);
    }

    sql::Outcome export_result(std::string_view statement, const sql::ExportFormat& format,
                               const std::string& name, const sql::EmitBytes& emit) override {
        sql::FileExport file(format, name);
        sql::Outcome outcome = execute(statement, file);
        Cancellation cancellation(options_.abandoned, options_.on_progress);
        if (file.has_result()) file.write(emit, outcome.warnings, cancellation);
        return outcome;
    }

    sql::Outcome load(const sql::LoadJob& job, sql::ResultSink& sink) override {
        return execute(job.script({}), sink);
    }

    bool in_transaction() const override { return session_.in_transaction(); }

private:
    sql::Database database_;
    sql::Session session_;
    TargetOptions options_;
};

}  // namespace

bool is_url(std::string_view target) {
    if (target.find("://") != std::string_view::npos) return true;
    const std::size_t colon = target.rfind(':');
    if (colon == std::string_view::npos || target.find('/') != std::string_view::npos) return false;
    const std::string_view host = target.substr(0, colon);
    const auto port = parse_integer(target.substr(colon + 1));
    const bool is_host = host == "localhost" || host.starts_with('[') ||
                         (std::ranges::count(host, '.') == 3 &&
                          host.find_first_not_of("0123456789.") == std::string_view::npos);
    // Without this check, HOST:PORT would silently create a local database of that name.
    if (port && (is_host || port == Address().port) && !std::filesystem::exists(target)) {
        throw Error(ErrorCode::invalid_argument, "{} is neither a URL nor a database", target)
            .with_hint(
                fmt::format("write http://{0} for a server, or ./{0} for a new directory", target));
    }
    return false;
}

std::unique_ptr<Target> Target::open(const std::string& target, TargetOptions options) {
    if (is_url(target)) return open_server(target, std::move(options));
    return std::make_unique<EmbeddedTarget>(target, std::move(options));
}

std::vector<std::string> Target::texts(std::string_view query) {
    sql::Result result;
    execute(query, result);
    std::vector<std::string> texts(result.rows.size());
    std::ranges::transform(result.rows, texts.begin(),
                           [](const Row& row) { return to_text(row.at(0)); });
    return texts;
}

}  // namespace vicinity::cli
