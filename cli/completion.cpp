#include "cli/completion.h"

#include <algorithm>
#include <filesystem>

#include "cli/shell.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::cli {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

constexpr std::string_view sql_words =
    "ABOUT ADVISE ALL ALONG ALTER AMONG ANALYZE AND ANY APART APPLY AROUND BEGIN BESIDES BEST "
    "BETWEEN BUDGET CASE CAST CHECKPOINT COLUMN COMMIT COVERING CREATE DEFAULT DELETE DESC "
    "DESCRIBE DISTANCES DISTINCT DROP ELSE END EXISTS EXPLAIN FIND FROM GEOMETRY GIST GROUP HAVING "
    "ILIKE INDEX INSERT INSIDE INTEGER INTERVAL INTO JOIN KEY KEYWORDS LATERAL LEFT LIKE LIMIT "
    "LOAD LOCATION LOCATIONS MATCHES MATCHING NEAR NEAREST NETWORK NETWORKS NOT NULL OFFSET ORDER "
    "OUTSIDE OVER PARTITION PLACEMENT PLUS PRIMARY PROMINENCE RANK REAL REFRESH RESET RETURNING "
    "REVERSED ROLLBACK SAVEPOINT SCALED SELECT SERVING SET SHOW SITES STORAGE TABLE TABLES TEXT "
    "THEN TIME TIMESTAMP TOLERANCE TRIGGER UNION UNIQUE UPDATE USING VACUUM VALUES VIEW VIEWS "
    "WEIGHT WHEN WHERE WITH WITHIN";

/// Completion offers the columns of at most this many tables. A free choice: each table costs one
/// DESCRIBE whenever Tab is pressed.
constexpr std::size_t max_tables_described = 20;

bool is_in_word(char c) {
    return is_letter(c) || is_digit(c) || c == '_' || !is_ascii(c);
}

std::string_view last_word(std::string_view text) {
    return text.substr(text.rend() - std::find_if_not(text.rbegin(), text.rend(), is_in_word));
}

void append(Names& names, const Names& more) {
    names.insert(names.end(), more.begin(), more.end());
}

/// Returns the query's first column. Errors, such as an unreachable server, yield no suggestions.
Names ask(Target& target, std::string_view query) {
    try {
        return target.texts(query);
    } catch (const Error&) {
        return {};
    }
}

Completion complete_file(std::string_view typed) {
    const std::string_view folder = typed.substr(0, typed.rfind('/') + 1);
    const std::string_view stem = typed.substr(folder.size());
    Completion completion{stem.size()};
    std::error_code failure;
    for (const auto& entry : fs::directory_iterator(folder.empty() ? "." : folder, failure)) {
        const std::string name = entry.path().filename();
        if (!name.starts_with(stem) || (stem.empty() && name.starts_with('.'))) continue;
        completion.choices.push_back(entry.is_directory(failure) ? name + '/' : name);
    }
    std::ranges::sort(completion.choices);
    return completion;
}

/// Those of the names that start with `typed`, in quotes if they need them.
Completion narrow(Names names, std::string_view typed, bool are_sql_names) {
    std::erase_if(names, [typed](const std::string& name) {
        return name.empty() || !equal_ignoring_case(name.substr(0, typed.size()), typed);
    });
    for (std::string& name : names) {
        if (are_sql_names && (is_digit(name.front()) || !std::ranges::all_of(name, is_in_word))) {
            name = storage::quote_name(name);
        }
    }
    const auto folded = [](const std::string& name) { return to_lower(name); };
    std::ranges::stable_sort(names, {}, folded);
    names.erase(std::ranges::unique(names, {}, folded).begin(), names.end());
    return {typed.size(), std::move(names)};
}

Names columns_for(Names tables, const std::string& statement, Target& target) {
    const auto is_absent = [&statement](const std::string& table) {
        return statement.find(to_lower(table)) == std::string::npos;
    };
    if (!std::ranges::all_of(tables, is_absent)) std::erase_if(tables, is_absent);
    tables.resize(std::min(tables.size(), max_tables_described));
    Names columns;
    for (const std::string& table : tables) {
        append(columns, ask(target, "DESCRIBE " + storage::quote_name(table)));
    }
    return columns;
}

Completion complete_command(std::string_view line, Target& target) {
    const std::size_t space = line.find(' ');
    if (space == std::string_view::npos) return narrow(Shell::command_names(), line, false);
    const std::string_view command = line.substr(0, space);
    const std::string_view typed =
        line.substr(std::min(line.find_first_not_of(' ', space), line.size()));
    if (is_one_of(command, ".read .output")) return complete_file(typed);
    if (command == ".schema") return narrow(ask(target, "SHOW TABLES"), typed, false);
    if (command == ".mode") return narrow(words_in(Shell::modes), typed, false);
    return narrow(command == ".timer" ? words_in("on off") : Names(), typed, false);
}

}  // namespace

Completion complete(std::string_view before, std::string_view after, Target& target) {
    if (trim(before).starts_with('.')) {
        return complete_command(before.substr(before.find('.')), target);
    }
    if (std::ranges::count(before, '\'') % 2 == 1) {
        const std::size_t quote = before.rfind('\'');
        const bool is_file = is_one_of(last_word(trim(before.substr(0, quote))), "FROM");
        return is_file ? complete_file(before.substr(quote + 1)) : Completion();
    }
    const std::string_view typed = last_word(before);
    const std::string_view lead = before.substr(0, before.size() - typed.size());
    const std::string_view previous = last_word(trim(lead));
    if (is_one_of(previous, "ALONG NETWORK")) {
        return narrow(ask(target, "SHOW NETWORKS"), typed, true);
    }
    Names names = ask(target, "SHOW TABLES");
    if (is_one_of(previous, "FROM JOIN NEAREST NEAR AMONG INTO UPDATE TABLE DESCRIBE")) {
        return narrow(std::move(names), typed, true);
    }
    const Names columns = columns_for(names, to_lower(std::string(lead).append(after)), target);
    if (lead.ends_with('.') || typed.empty()) return narrow(columns, typed, true);

    append(names, columns);
    append(names, words_in(is_letter(typed[0]) && typed[0] == to_lower(typed[0])
                               ? to_lower(sql_words)
                               : std::string(sql_words)));
    // Functions are many, and would crowd out the words and names that start alike.
    if (Completion completion = narrow(names, typed, true); !completion.choices.empty()) {
        return completion;
    }
    // Ours come first, for their conventional spelling: SQLite lists every name in lower case.
    names = ask(target, "SELECT name FROM sys_functions");
    append(names, ask(target, "SELECT name FROM pragma_function_list WHERE name GLOB '[a-z]*'"));
    return narrow(std::move(names), typed, true);
}

}  // namespace vicinity::cli
