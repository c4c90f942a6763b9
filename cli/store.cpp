#include "cli/commands.h"
#include "cli/progress_bar.h"
#include "cli/signals.h"
#include "cli/table_printer.h"
#include "cli/target.h"
#include "cli/terminal.h"

namespace vicinity::cli {
namespace {

void manage_in_directory(const StoreOptions& options, const ProgressListener& on_progress,
                         sql::ResultSink& listing) {
    Cancellation cancellation(is_interrupted, on_progress);
    if (options.action == "add") {
        sql::StoreSettings settings = options.settings;
        if (!settings.token_file) settings.token_file = options.token_file;
        sql::add_store(options.target, options.name, settings, cancellation);
    }
    if (options.action == "remove") {
        sql::remove_store(options.target, options.name, options.settings.urls, cancellation);
    }
    sql::list_stores(options.target, cancellation).send_to(listing);
}

void manage_on_server(const StoreOptions& options, const ProgressListener& on_progress,
                      sql::ResultSink& listing) {
    const TargetOptions connection{options.token_file, is_interrupted, on_progress};
    if (options.action == "list") {
        open_server(options.target, connection)->execute("SELECT * FROM sys_stores", listing);
        return;
    }
    if (options.name.empty()) throw Error(ErrorCode::invalid_argument, "the store needs a name");
    std::string target = "/v1/stores/" + percent_encoded(options.name);
    char separator = '?';
    const auto add = [&](const char* name, const std::optional<std::string>& value) {
        if (!value) return;
        target +=
            fmt::format("{}{}={}", std::exchange(separator, '&'), name, percent_encoded(*value));
    };
    const sql::StoreSettings& settings = options.settings;
    for (const std::string& url : settings.urls) add("url", url);
    add("token_file", settings.token_file);
    add("config", settings.ceph_config);
    add("client", settings.ceph_client);
    if (settings.restore_after) add("restore_after", format_number(*settings.restore_after));
    ServerClient server(options.target, connection);
    server.query(server.request(options.action == "add" ? "POST" : "DELETE", target), listing);
}

}  // namespace

int store(const StoreOptions& options) {
    hold_signals(false);
    ProgressBar bar;
    TablePrinter table({});
    if (is_url(options.target)) {
        manage_on_server(options, bar.listener(), table);
    } else {
        manage_in_directory(options, bar.listener(), table);
    }
    bar.clear();
    print(table.text());
    return 0;
}

}  // namespace vicinity::cli
