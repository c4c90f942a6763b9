// The shell's dot commands.
#include <algorithm>
#include <array>
#include <fstream>

#include "cli/shell.h"
#include "cli/terminal.h"
#include "core/types/json.h"
#include "sql/commands/schema_text.h"
#include "storage/sqlite/schema.h"

namespace vicinity::cli {
namespace {

/// Stops a script that reads itself. A free choice, well above ordinary nesting.
constexpr int max_script_depth = 16;

constexpr std::string_view first_steps =
    "Statements end with a semicolon. To start with:\n"
    "  LOAD TABLE places FROM 'city.osm.pbf';\n"
    "  FIND 5 NEAREST places TO ST_Point(7.42, 43.73) MATCHING 'pizza';\n"
    "  SHOW NETWORKS;  DESCRIBE places;\n"
    "Tab completes, Ctrl-R searches the history, and Ctrl-C cancels a statement.\n\n";

std::string unquoted(std::string_view text) {
    const bool is_quoted = text.size() > 1 && text.front() == text.back() &&
                           (text.front() == '\'' || text.front() == '"');
    return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
}

}  // namespace

struct Shell::Command {
    std::string_view name;
    std::string_view argument;
    std::string_view purpose;
    void (Shell::*run)(const std::string&);
};

std::span<const Shell::Command> Shell::commands() {
    static constexpr std::array all{
        Command{".help", "", "show this", &Shell::help},
        Command{".tables", "[PATTERN]", "list the tables; the pattern is LIKE's", &Shell::tables},
        Command{".schema", "[PATTERN]", "show what made the tables and networks", &Shell::schema},
        Command{".mode", "[NAME]", "table, csv, json, geojson, ndjson, gpkg or fgb", &Shell::mode},
        Command{".maxrows", "N", "rows that a table shows on a terminal; 0 is all",
                &Shell::max_rows},
        Command{".timer", "on|off", "show how long each statement takes", &Shell::timer},
        Command{".read", "FILE", "run a script", &Shell::read},
        Command{".output", "[FILE]", "send results to a file, or back to the screen",
                &Shell::redirect},
        Command{".quit", "", "leave, as .exit and Ctrl-D do", &Shell::quit},
    };
    return all;
}

std::vector<std::string> Shell::command_names() {
    std::vector<std::string> names(commands().size());
    std::ranges::transform(commands(), names.begin(), &Command::name);
    return names;
}

bool Shell::run_command(std::string_view line) {
    if (line.ends_with(';')) line.remove_suffix(1);
    const std::string typed = to_lower(line.substr(0, line.find_first_of(" \t")));
    const std::string name = typed == ".exit" ? ".quit" : typed;
    const auto starts_so = [&name](const Command& command) {
        return command.name.starts_with(name);
    };
    try {
        if (std::ranges::count_if(commands(), starts_so) != 1) {
            const std::string hint = did_you_mean(name, command_names());
            throw Error(ErrorCode::syntax_error, "there is no command {}", name)
                .with_hint(hint.empty() ? ".help lists them" : hint);
        }
        (this->*std::ranges::find_if(commands(), starts_so)->run)(
            unquoted(trim(line.substr(typed.size()))));
        return !std::exchange(has_failed_, false);
    } catch (const Error& error) {
        print_error(error);
        return false;
    }
}

void Shell::help(const std::string& /*argument*/) {
    std::string text(first_steps);
    for (const Command& command : commands()) {
        text += fmt::format("{:<9}{:<11}{}\n", command.name, command.argument, command.purpose);
    }
    print(text);
}

void Shell::tables(const std::string& argument) {
    const std::string listed = to_json_array(target_->texts("SHOW TABLES"));
    for (const std::string& name : target_->texts(fmt::format(
             "SELECT value FROM json_each({}) WHERE value LIKE {}", enclose(listed, '\''),
             enclose(argument.empty() ? "%" : argument, '\'')))) {
        output().print_text(printable(name) + '\n');
    }
}

void Shell::schema(const std::string& argument) {
    const std::vector<std::string> statements = target_->texts(
        sql::schema_query("name LIKE " + enclose(argument.empty() ? "%" : argument, '\'')));
    if (statements.empty() && !argument.empty()) {
        throw Error(ErrorCode::not_found, "no such table or network: {}", argument)
            .with_hint(did_you_mean(argument, target_->texts("SHOW TABLES")));
    }
    for (const std::string& statement : statements) {
        std::vector<std::string> lines;
        const std::string declared = sql::as_declared(statement);
        for (const std::string_view line : split(declared, '\n')) {
            lines.push_back(terminal_width(fileno(output().stream())) ? printable(line)
                                                                      : std::string(line));
        }
        output().print_text(join(lines, "\n") + ";\n");
    }
}

void Shell::mode(const std::string& argument) {
    if (argument.empty()) return print(mode_ + '\n');
    if (!is_one_of(argument, modes)) {
        throw Error(ErrorCode::invalid_argument, "there is no mode {}", excerpt(argument))
            .with_hint(fmt::format("choose from: {}", modes));
    }
    mode_ = to_lower(argument);
}

void Shell::max_rows(const std::string& argument) {
    const std::int64_t rows = parse_integer(argument).value_or(-1);
    if (rows < 0) {
        throw Error(ErrorCode::invalid_argument, ".maxrows takes a whole number, or 0 for all");
    }
    max_rows_ = rows;
}

void Shell::timer(const std::string& argument) {
    if (!is_one_of(argument, "on off")) {
        throw Error(ErrorCode::invalid_argument, ".timer takes on or off");
    }
    shows_time_ = is_one_of(argument, "on");
}

void Shell::read(const std::string& argument) {
    std::ifstream script(argument);
    if (!script || std::filesystem::is_directory(argument)) {
        throw Error(ErrorCode::not_found, "cannot read the script {}", excerpt(argument));
    }
    if (scripts_open_ == max_script_depth) {
        throw Error(ErrorCode::too_large, "scripts read one another more than {} deep",
                    max_script_depth);
    }
    ++scripts_open_;
    has_failed_ = !run_script(script);
    --scripts_open_;
}

void Shell::redirect(const std::string& argument) {
    if (argument.empty() || argument == "stdout") return file_.reset();
    file_ = Output(argument);
}

void Shell::quit(const std::string& /*argument*/) {
    has_quit_ = true;
}

}  // namespace vicinity::cli
