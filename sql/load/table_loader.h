#pragma once

#include "core/operations/reprojector.h"
#include "sql/load/table_replacer.h"

namespace vicinity::sql {

/// Fits the columns of a LOAD TABLE's files to a table, and puts their rows into it. Call one of
/// `create`, `append` and `replace`, once.
class TableLoader {
public:
    TableLoader(const Command& command, const TableName& name,
                const std::optional<storage::TableSchema>& existing,
                std::vector<datasets::File> files, datasets::Load& load);

    std::string prominence() const { return reader_->prominence(); }

    // These two return the number of rows.
    std::int64_t create();
    std::int64_t append(const storage::TableSchema& table);

    TableReplacer::Counts replace(storage::TableSchema table);

private:
    using Targets = std::vector<TableWriter::Target>;
    using Insert = std::function<std::optional<RowId>(TableWriter&, Row&)>;

    storage::TableSchema reread(const storage::TableSchema& table);
    Targets targets_in(const storage::TableSchema& table);
    void convert_for(const storage::TableSchema& table, Row& row);
    std::vector<std::string> columns_only_in(const storage::TableSchema& table) const;
    void add_new_columns(const storage::TableSchema& table);
    void add_column(const storage::TableSchema& table, const Column& column);
    void add_id_targets(const storage::TableSchema& table, bool has_id_column, Targets& targets);
    std::string source_id_name() const;
    std::int64_t create_with_ids(bool are_the_files);
    std::int64_t copy(Targets targets, const Insert& insert);
    void warn_of_missing_geometry(std::size_t rows);

    const Command& command_;
    ConnectionState& state_;
    const TableName& name_;
    datasets::File file_;
    datasets::Load& load_;
    std::unique_ptr<datasets::TableReader> reader_;
    std::vector<Column> columns_;
    std::optional<std::size_t> id_;
    bool keeps_ids_;
    std::vector<std::size_t> key_;    // The columns that the option names.
    std::optional<Column> geometry_;  // The table's.
    Reprojector reprojector_;
};

}  // namespace vicinity::sql
