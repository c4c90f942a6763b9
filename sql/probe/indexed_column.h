#pragma once

#include <map>
#include <unordered_map>

#include "search/spatial/indexed_geometries.h"
#include "sql/connection/index_access.h"
#include "sql/connection/statement_lifetime.h"
#include "sql/find/find_registry.h"
#include "sql/probe/probe_spec.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {

/// What a connection has worked out about one state of a column, and keeps until that changes.
struct ColumnState {
    /// The table's snapshot, or the cells of a Voronoi or MOVD index. A journal position would not
    /// do, since maintenance moves rows from the delta to the base without changing that.
    std::weak_ptr<const void> content;

    std::optional<search::LooseTree> loose;
    std::optional<std::vector<RowId>> without_geometry;
};

/// A geometry column as one statement searches it.
///
/// The column that FIND searches has its table's index. The rows that this does not cover, or all
/// of them for any other column, are put in a tree in memory.
class IndexedColumn final : public search::IndexedGeometries {
public:
    /// `state` is what was kept from the last statement, and is brought up to date.
    IndexedColumn(IndexAccess& indexes, FindRegistry& finds, const ProbeSpec& spec,
                  const storage::TableSchema& table, std::shared_ptr<ColumnState>& state);

    Srid srid() const {
        return column_.type == ColumnType::geometry ? sphere_srid : column_.plane_srid;
    }

    const index::TableSnapshot* snapshot() const override { return snapshot_.get(); }
    const search::LooseTree& loose_tree() const override { return *state_->loose; }
    const PreparedGeometry* geometry(RowId id) override;
    std::span<const RowId> rows_without_geometry() override;

private:
    storage::Statement select(std::string_view columns, std::string_view condition) const;
    void add_rows(search::LooseTree::Builder& tree, std::string_view condition) const;
    void load_loose_tree(storage::Serial table);

    IndexAccess& indexes_;
    Column column_;
    std::string from_;
    std::string id_;
    std::shared_ptr<const index::TableSnapshot> snapshot_;
    std::shared_ptr<ColumnState> state_;

    std::optional<storage::Statement> one_row_;
    std::unordered_map<std::int64_t, std::unique_ptr<PreparedGeometry>> prepared_;
    std::size_t prepared_bytes_ = 0;
};

/// One connection's columns, each opened when a statement first searches it.
class IndexedColumns {
public:
    IndexedColumns(IndexAccess& indexes, FindRegistry& finds, StatementLifetime& statement)
        : indexes_(indexes), finds_(finds), statement_(statement) {}

    struct Target {
        ProbeSpec spec;
        IndexedColumn& column;
    };

    /// What a spec's text says, and the column that it names. Valid until the end of the statement.
    const Target& open(std::string_view spec_text);

    /// Call it after a change of schema.
    void clear() { kept_.clear(); }

private:
    using Key = std::array<std::string, 3>;

    struct Kept {
        std::optional<storage::TableSchema> table;
        std::shared_ptr<ColumnState> state;
    };

    IndexedColumn& open_column(const ProbeSpec& spec);

    IndexAccess& indexes_;
    FindRegistry& finds_;
    StatementLifetime& statement_;
    std::map<Key, std::unique_ptr<IndexedColumn>> open_;
    std::map<std::string, Target, std::less<>> targets_;
    std::map<Key, Kept> kept_;
};

}  // namespace vicinity::sql
