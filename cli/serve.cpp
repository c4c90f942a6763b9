#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "cli/commands.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "server/api/api.h"
#include "server/api/store_rules.h"
#include "sql/session/database.h"

namespace vicinity::cli {

namespace {

/// One write for each line keeps threads' lines apart. A line that cannot be written is dropped.
std::function<void(std::string_view)> open_log(const std::string& name) {
    const auto file =
        name == "-" ? nullptr : std::make_shared<Descriptor>(name, O_WRONLY | O_CREAT | O_APPEND);
    return [file](std::string_view line) {
        std::ignore = ::write(file ? file->number() : STDERR_FILENO, line.data(), line.size());
    };
}

}  // namespace

int serve(const ServeOptions& options) {
    const auto address = Address::parse(options.listen);
    server::AccessRules access{options.token_file ? read_token(*options.token_file) : "",
                               options.allowed_origins};
    access.require_token_beyond_loopback(address);
    if (access.token.empty() && std::ranges::count(access.origins, "*") > 0) {
        throw Error(ErrorCode::invalid_argument,
                    "--allow-origin '*' needs a token, or any web page could use the database")
            .with_hint("give --token-file, or name the origin, such as http://localhost:3000");
    }
    const std::vector<std::filesystem::path> folders(options.import_directories.begin(),
                                                     options.import_directories.end());
    sql::SessionOptions sessions{
        .files = datasets::FileAccess(folders),
        .timeout = Cancellation::Seconds(options.timeout),
        .load_timeout = Cancellation::Seconds(options.load_timeout),
        .request_timeout = Cancellation::Seconds(options.request_timeout),
        .limits = options.limits,
        .memory = options.max_memory,
        .memory_pool = std::make_shared<MemoryPool>(options.max_total_memory)};
    sessions.files.max_expansion = options.max_expansion;
    const auto tiles = options.tile_url
                           ? server::BasemapConfig(*options.tile_url, options.tile_credit)
                           : server::BasemapConfig();
    const std::filesystem::path credentials = options.credentials_directory;
    server::StoreRules{options.worker_hosts, credentials}.validate();
    auto log = options.request_log ? open_log(*options.request_log) : nullptr;

    hold_signals(true);
    std::signal(SIGPIPE, SIG_IGN);
    // Exceeding the file size limit then fails the write, as a full disk does.
    std::signal(SIGXFSZ, SIG_IGN);
    sql::Database database(options.database, {options.read_only, print_background_error,
                                              options.cache, options.memcached, !options.fetches});
    server::Api api(database,
                    {std::move(sessions), std::move(access), options.max_upload, options.max_result,
                     std::move(log), tiles, options.worker_hosts, credentials});
    const server::HttpServer http(address, api, options.http);
    print(fmt::format("Vicinity is serving {} at http://{}\n", options.database,
                      http.address().text()));
    wait_for_termination();
    return 0;
}

}  // namespace vicinity::cli
