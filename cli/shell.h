#pragma once

#include <iosfwd>
#include <span>

#include "cli/commands.h"
#include "cli/output.h"
#include "cli/progress_bar.h"
#include "cli/target.h"
#include "sql/result/result_writer.h"

namespace vicinity::cli {

/// Runs SQL and dot commands on a target, and prints what comes of them.
class Shell {
public:
    static constexpr std::string_view modes = "table csv json geojson ndjson gpkg fgb";
    static std::vector<std::string> command_names();

    Shell(const ShellOptions& options, bool is_interactive);

    /// Stops at the first error, which it prints, and says whether there was none.
    bool run_script(std::istream& in);
    void run_interactively();

    bool in_transaction() const { return target_->in_transaction(); }

private:
    /// What has been read of a script, or typed, and not yet run.
    struct Input {
        std::string pending;
        /// The line of the script at which `pending` starts.
        int first_line = 1;

        bool is_between_statements() const;
    };

    /// Adds a line to the input and runs any statements that it completes. These three functions
    /// print any error and then return false.
    bool take_line(Input& input, const std::string& line);
    bool run_statement(std::string_view statement, int first_line);
    bool run_command(std::string_view line);

    sql::Outcome print_result(std::string_view statement);
    Output& output() { return file_ ? *file_ : standard_output_; }

    // The dot commands, in shell_commands.cpp. Each takes the rest of its line.
    struct Command;
    static std::span<const Command> commands();
    void help(const std::string& argument);
    void tables(const std::string& argument);
    void schema(const std::string& argument);
    void mode(const std::string& argument);
    void max_rows(const std::string& argument);
    void timer(const std::string& argument);
    void read(const std::string& argument);
    void redirect(const std::string& argument);
    void quit(const std::string& argument);

    ProgressBar bar_;
    std::unique_ptr<Target> target_;
    std::string mode_;
    bool guards_formulas_;
    std::size_t max_rows_ = 40;
    bool shows_time_ = false;
    Output standard_output_;
    std::optional<Output> file_;  // Where `.output` has sent the results.
    int scripts_open_ = 0;
    bool has_failed_ = false;  // A script that `.read` ran has printed an error.
    bool has_quit_ = false;
};

}  // namespace vicinity::cli
