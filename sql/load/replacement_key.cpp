#include "sql/load/replacement_key.h"

#include "sql/parser/name_list.h"

namespace vicinity::sql {
namespace {

std::vector<std::string> primary_key_of(storage::Connection& connection,
                                        const storage::TableSchema& table) {
    std::vector<std::string> names;
    auto row = connection.cached("SELECT name FROM pragma_table_info(?, ?) WHERE pk");
    for (row.with(table.backing_table, table.database); row.step();)
        names.emplace_back(row.text(0));
    return names;
}

}  // namespace

std::vector<std::size_t> key_columns_named(const std::string& option,
                                           std::span<const Column> file_columns) {
    std::vector<std::size_t> columns;
    for (const std::string& name : names_listed(option)) {
        const auto column = storage::find_column(file_columns, name);
        if (!column) {
            const std::vector<std::string> known = storage::names_of(file_columns);
            const std::string hint = did_you_mean(name, known);
            throw Error(ErrorCode::invalid_argument, "the file has no column {} for the key", name)
                .with_hint(hint.empty() ? "its columns are " + join(known, ", ") : hint);
        }
        columns.push_back(*column);
    }
    if (columns.empty()) throw Error(ErrorCode::invalid_argument, "the option key names no column");
    return columns;
}

ReplacementKey choose_key(storage::Connection& connection, const storage::TableSchema& table,
                          std::span<const Column> file_columns,
                          std::span<const TableWriter::Target> targets,
                          std::span<const std::size_t> named) {
    // Empty unless each of the file's columns of those names goes into the table.
    const auto targets_of = [&](const std::vector<std::string>& names) {
        std::vector<std::size_t> found;
        for (const std::string& name : names) {
            const auto column = storage::find_column(file_columns, name);
            const auto target = std::ranges::find_if(
                targets, [column](const auto& one) { return one.position == column; });
            if (target == targets.end()) return std::vector<std::size_t>();
            found.push_back(target - targets.begin());
        }
        return found;
    };
    if (!named.empty()) {
        std::vector<std::string> names;
        for (const std::size_t column : named) names.push_back(file_columns[column].name);
        if (auto key = targets_of(names); !key.empty()) return {std::move(key), true};
        throw Error(ErrorCode::invalid_argument, "the table {} does not keep all of the key {}",
                    table.name, join(names, ", "));
    }
    if (auto key = targets_of({"id"}); !key.empty()) {
        const bool is_the_rowid =
            storage::find_column(table.columns, targets[key[0]].name) == table.key;
        return {std::move(key), is_the_rowid};
    }
    // One object may give several rows, as a house with several numbers does.
    if (auto key = targets_of({"osm_type", "osm_id"}); !key.empty()) return {std::move(key), false};
    return {targets_of(primary_key_of(connection, table)), true};
}

}  // namespace vicinity::sql
