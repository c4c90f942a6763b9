#pragma once

#include "sql/connection/table_access.h"
#include "sql/tiles/thinning.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {

/// Reads some columns of the rows with given ids, from a table or an SQL view.
class RowFetcher {
public:
    /// Finding a row by its id costs about as much as scanning this many. A rough estimate.
    static constexpr std::size_t look_up_cost = 8;

    using Take = std::function<void(const Candidate&, const Row&)>;

    /// `id` is SQL for a row's id. The source must outlive it.
    RowFetcher(TableAccess& tables, const storage::TableSchema& source, std::string id)
        : tables_(tables), source_(source), id_(std::move(id)) {}

    /// Calls `take` for each of the rows, which must be in order of id, and in that order. A view
    /// may have several with one id, or none. `envelope` is null, or a geometry that all the rows
    /// which matter intersect, so that the others may be left out.
    void fetch(std::span<const Candidate> rows, std::span<const std::size_t> columns,
               const Value& envelope, const Take& take);

    /// Calls `take` for every row, with those columns and then its id, until it returns false.
    void fetch_all(std::span<const std::size_t> columns,
                   const std::function<bool(const Row&)>& take);

    bool has_row(std::int64_t id);

    /// Whether SQLite finds a row by its id without a scan of anything.
    bool is_quick() const;

private:
    std::string select_list(std::span<const std::size_t> columns) const;
    std::string select_one(std::span<const std::size_t> columns) const;
    storage::Statement& prepared(const std::string& sql);
    void scan(storage::Serial storage, std::span<const Candidate> rows,
              std::span<const std::size_t> columns, const Value& envelope, const Take& take);

    TableAccess& tables_;
    const storage::TableSchema& source_;
    std::string id_;
    std::optional<storage::Statement> existence_;
    std::map<std::string, storage::Statement> statements_;
};

}  // namespace vicinity::sql
