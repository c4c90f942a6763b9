#include "cli/shell.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iostream>
#include <sstream>

#include "cli/completion.h"
#include "cli/signals.h"
#include "cli/table_printer.h"
#include "cli/terminal.h"
#include "sql/parser/lexer.h"

namespace vicinity::cli {
namespace {

/// Output is written in blocks of about this size, which is the capacity of a pipe on Linux.
constexpr std::size_t output_block_size = 1 << 16;

/// Notes whether a statement had a result, since one without prints nothing in any format.
struct Printer final : sql::ResultSink {
    Printer(sql::ResultFormat format, std::function<void(std::string_view)> flush)
        : writer(format, output_block_size, std::move(flush)) {}

    void begin(const std::vector<Column>& columns) override {
        has_result = !columns.empty();
        writer.begin(columns);
    }
    void add(const Row& row) override { writer.add(row); }

    sql::ResultWriter writer;
    bool has_result = false;
};

}  // namespace

Shell::Shell(const ShellOptions& options, bool is_interactive)
    : target_(Target::open(options.target,
                           {options.token_file, is_interactive ? is_interrupted : nullptr,
                            bar_.listener(), is_interactive})),
      mode_(options.format),
      guards_formulas_(options.guards_formulas) {}

bool Shell::Input::is_between_statements() const {
    // The second test detects an unclosed block comment, which would swallow the appended word.
    return sql::is_blank(pending) && !sql::is_blank(pending + "\nx");
}

bool Shell::run_script(std::istream& in) {
    Input input;
    for (std::string line; !has_quit_ && std::getline(in, line);) {
        if (input.first_line == 1) line = std::string(without_byte_order_mark(line));
        if (!take_line(input, line + '\n')) return false;
    }
    if (in.bad()) throw Error(ErrorCode::bad_input, "the script cannot be read");
    return sql::is_blank(input.pending) || run_statement(input.pending, input.first_line);
}

void Shell::run_interactively() {
    Input input;
    LineEditor editor([&](std::string_view before, std::string_view after) {
        return complete(input.pending + std::string(before), after, *target_);
    });
    print("Vicinity " VICINITY_VERSION ". Type .help for a start.\n");
    std::string entry;
    for (std::string line; !has_quit_;) {
        if (input.is_between_statements()) {
            if (!trim(entry).empty()) editor.remember(std::string(trim(entry)));
            entry.clear();
            input = {};
        }
        const char* prompt = in_transaction() ? "vicinity*> " : "vicinity> ";
        const LineEditor::Event event =
            editor.read(input.pending.empty() ? prompt : "     ...> ", line);
        if (event != LineEditor::Event::line) print("\n");
        if (event == LineEditor::Event::end) break;
        if (event == LineEditor::Event::line) entry += line;
        if (event == LineEditor::Event::interruption || !take_line(input, line)) input = {};
        clear_interruption();
    }
    if (in_transaction()) print_warnings({{"the open transaction was undone"}});
}

bool Shell::take_line(Input& input, const std::string& line) {
    if (trim(line).starts_with('.') && input.is_between_statements()) {
        input.pending += '\n';
        return run_command(trim(line));
    }
    input.pending += line;
    std::string_view rest = input.pending;
    while (const auto length = line.find(';') == std::string::npos
                                   ? std::nullopt
                                   : sql::first_statement_length(rest)) {
        const std::string_view statement = rest.substr(0, *length);
        if (!sql::is_blank(statement) && !run_statement(statement, input.first_line)) return false;
        input.first_line += static_cast<int>(std::ranges::count(statement, '\n'));
        rest.remove_prefix(*length);
    }
    input.pending.erase(0, input.pending.size() - rest.size());
    return true;
}

bool Shell::run_statement(std::string_view statement, int first_line) {
    try {
        // A statement that ends within milliseconds never polls for Ctrl-C itself.
        if (is_interrupted()) throw Error(ErrorCode::timeout, "the script was cancelled");
        const auto start = std::chrono::steady_clock::now();
        const sql::Outcome outcome = print_result(statement);
        const std::chrono::duration<double, std::milli> taken =
            std::chrono::steady_clock::now() - start;
        print_warnings(outcome);
        // Keep the timing off standard output when that carries a machine-readable result.
        if (shows_time_) {
            print(fmt::format("Time: {:.3f} ms\n", taken.count()),
                  mode_ == "table" || file_ ? stdout : stderr);
        }
        return true;
    } catch (const Error& error) {
        bar_.clear();
        print_error(error, statement, first_line);
        return false;
    }
}

sql::Outcome Shell::print_result(std::string_view statement) {
    const auto emit = [this](std::string_view text) {
        bar_.clear();
        output().print_text(text);
    };
    if (const auto* format = sql::ExportFormat::named(mode_)) {
        Output::Binary file(output());
        sql::Outcome outcome =
            target_->export_result(statement, *format, output().stem(),
                                   [&file](std::string_view bytes) { file.write(bytes); });
        file.finish();
        bar_.clear();
        return outcome;
    }
    if (const auto format = sql::result_format_named(mode_)) {
        Printer printer(*format, emit);
        printer.writer.guard_formulas(guards_formulas_);
        sql::Outcome outcome = target_->execute(statement, printer);
        emit(printer.has_result ? std::move(printer.writer).finish(outcome) : "");
        return outcome;
    }
    const auto width = terminal_width(fileno(output().stream()));
    TablePrinter printer({width, width && max_rows_ > 0 ? std::optional(max_rows_) : std::nullopt});
    sql::Outcome outcome = target_->execute(statement, printer);
    emit(printer.text());
    return outcome;
}

int shell(const ShellOptions& options) {
    std::ifstream file;
    if (options.file) {
        file.open(*options.file);
        if (!file) throw Error(ErrorCode::not_found, "cannot read the script {}", *options.file);
    }
    const bool is_interactive = !options.sql && !options.file && isatty(STDIN_FILENO) == 1;
    if (is_interactive) hold_signals(false);
    Shell shell(options, is_interactive);
    if (is_interactive) {
        shell.run_interactively();
        return 0;
    }
    std::istringstream text(options.sql.value_or(""));
    std::istream& given = file;
    if (!shell.run_script(options.sql ? text : options.file ? given : std::cin)) return 1;
    if (!shell.in_transaction()) return 0;
    throw Error(ErrorCode::invalid_argument,
                "the script ends after a BEGIN with no COMMIT, so that transaction was undone");
}

}  // namespace vicinity::cli
