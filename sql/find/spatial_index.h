#pragma once

#include "core/language/words.h"
#include "search/common/keyword_filter.h"
#include "search/location/location.h"
#include "sql/connection/index_access.h"
#include "sql/connection/statement_lifetime.h"
#include "sql/connection/table_function.h"
#include "sql/connection/warnings.h"

namespace vicinity::sql {

/// An index's SQL view reads the table function whose name is this prefix and then the index's id.
inline constexpr std::string_view index_prefix = "_vicinity INDEX ";

/// `catchments('name')` reads the one whose name is this prefix and then the index's.
inline constexpr std::string_view catchments_prefix = "_vicinity CATCHMENTS ";

inline bool is_index_function(std::string_view name) {
    return name.starts_with(index_prefix) || name.starts_with(catchments_prefix);
}

/// A Voronoi or MOVD index of the catalog, as one connection uses it until the schema changes.
class SpatialIndex {
public:
    SpatialIndex(IndexAccess& indexes, WordSplitter& splitter, storage::IndexRecord record);

    const storage::IndexRecord& record() const { return record_; }
    const std::string& table(std::size_t source) const { return sources_[source].table; }

    /// Whether the index's source includes every row of `table` that `matching` admits.
    bool covers(std::size_t source, std::string_view table,
                const search::KeywordFilter& matching) const;

    /// Whether the source has exactly those rows.
    bool equals(std::size_t source, std::string_view table,
                const search::KeywordFilter& matching) const;

    /// The source's rows as they are now. The state must outlive them.
    search::Criterion rows(std::size_t source, const index::TableState& state) const;

    /// Warns if a source has lines or polygons, since its cells are those of points.
    void warn_of_shapes(Warnings& warnings) const;

    /// For an index with no network. `criteria` are its sources' rows.
    std::shared_ptr<const index::Movd> overlay(std::span<const search::Criterion* const> criteria,
                                               Space space) const;

    /// As above, reading the rows itself.
    std::shared_ptr<const index::Movd> overlay() const;

private:
    struct Source {
        std::string table;
        search::KeywordFilter::Mode mode;
        std::vector<search::KeywordFilter::Term> terms;
    };

    IndexAccess& indexes_;
    storage::IndexRecord record_;
    std::vector<Source> sources_;
};

/// The index, or its catchments, as a table: `geom`, and each source's `<name>_id`.
/// @throws Error `not_found`
std::shared_ptr<TableFunction> make_index_function(IndexAccess& indexes, WordSplitter& splitter,
                                                   StatementLifetime& statement, Warnings& warnings,
                                                   std::string_view function_name);

}  // namespace vicinity::sql
