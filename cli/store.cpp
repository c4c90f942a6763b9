#include "cli/commands.h"
#include "cli/progress_bar.h"
#include "cli/signals.h"
#include "cli/table_printer.h"
#include "cli/terminal.h"

namespace vicinity::cli {

int store(const StoreOptions& options) {
    hold_signals(false);
    ProgressBar bar;
    Cancellation cancellation(is_interrupted, bar.listener());
    try {
        if (options.action == "add") {
            sql::add_store(options.database, options.name, options.settings, cancellation);
        }
        if (options.action == "remove") {
            sql::remove_store(options.database, options.name, options.settings.urls, cancellation);
        }
    } catch (Error& error) {
        if (error.code == ErrorCode::busy) {
            error.hint = "stop its server while the stores are changed";
        }
        throw;
    }
    bar.clear();
    TablePrinter table({});
    sql::list_stores(options.database, cancellation).send_to(table);
    print(table.text());
    return 0;
}

}  // namespace vicinity::cli
