// The commands that look after a database's files: check and backup.
#include "sql/admin/check.h"
#include "cli/commands.h"
#include "cli/progress_bar.h"
#include "cli/signals.h"
#include "cli/table_printer.h"
#include "cli/target.h"
#include "cli/terminal.h"
#include "core/system/temporary_folder.h"
#include "sql/session/database.h"
#include "storage/maintenance/backup_stream.h"

namespace vicinity::cli {
namespace {

/// As storage::back_up, from a server.
std::vector<std::string> download_backup(const BackupOptions& options,
                                         const ProgressListener& on_progress) {
    ServerClient server(options.target, {options.token_file, is_interrupted});
    storage::BackupFolder folder(options.destination);
    std::vector<std::string> lost;
    server.download(server.request("GET", "/v1/backup"), [&](HttpCall& call) {
        lost = storage::decode_backup([&call] { return call.next_block(); }, folder, on_progress);
    });
    folder.finish(lost);
    return lost;
}

}  // namespace

int check(const CheckOptions& options) {
    hold_signals(false);
    ProgressBar bar;
    Cancellation cancellation(is_interrupted, bar.listener());
    std::optional<TemporaryFolder> copy;
    std::optional<sql::Database> database;
    try {
        // Open read-only first, because a writable open would create a missing database.
        database.emplace(options.database, sql::DatabaseOptions{.read_only = true});
        if (options.repairs) database.emplace(options.database);
    } catch (const Error& error) {
        if (error.code != ErrorCode::busy || options.repairs) throw;
        // Another process has the database open and may delete files at any moment, so check a
        // consistent backup instead.
        storage::back_up(options.database, copy.emplace().path() / "db", cancellation);
        database.emplace(copy->path() / "db", sql::DatabaseOptions{.read_only = true});
    }
    const sql::CheckReport report = sql::check_database(*database, options.repairs, cancellation);
    bar.clear();
    TablePrinter table({});
    report.findings.send_to(table);
    print(table.text());
    if (report.damaged + report.unavailable == 0) return 0;
    if (report.damaged == 0) {
        throw Error(ErrorCode::unavailable, "{} of the views cannot be read now",
                    report.unavailable)
            .with_hint("vicinity store list shows what is down");
    }
    throw Error(ErrorCode::corrupt, "{} of the views {} damaged", report.damaged,
                report.damaged == 1 ? "is" : "are")
        .with_hint(options.repairs ? "restore the database from a backup"
                                   : "--repair rebuilds those that another view can stand in for");
}

int backup(const BackupOptions& options) {
    hold_signals(true);  // So that an unfinished copy is removed.
    ProgressBar bar;
    Cancellation cancellation(is_interrupted, bar.listener());
    const std::vector<std::string> missing =
        is_url(options.target)
            ? download_backup(options, bar.listener())
            : storage::back_up(options.target, options.destination, cancellation);
    bar.clear();
    if (!missing.empty()) {
        print_warnings(
            {{fmt::format("the database has lost {}; vicinity check --repair may rebuild them",
                          join(missing, ", "))}});
    }
    print(fmt::format("{} is a copy of {}\n", options.destination, options.target));
    return 0;
}

}  // namespace vicinity::cli
