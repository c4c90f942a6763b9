#include <numeric>

#include "core/types/geometry_blob.h"
#include "search/areas/catchments.h"
#include "sql/find/spatial_index.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// A join reads the table once for each outer row, so encoded shapes are cached, up to this size. A
/// free choice, which trades memory for computing them again.
constexpr std::size_t max_kept_bytes = std::size_t{256} << 20;

/// The regions of an overlay, in groups that have the same sites, in the order of their ids.
struct RegionGroups {
    explicit RegionGroups(const std::shared_ptr<const index::Movd>& movd)
        : overlay(movd), regions(movd->size()) {
        const auto precedes = [&movd](std::uint32_t a, std::uint32_t b) {
            for (std::size_t set = 0; set < movd->set_count(); ++set) {
                if (movd->id(a, set) != movd->id(b, set))
                    return movd->id(a, set) < movd->id(b, set);
            }
            return false;
        };
        std::iota(regions.begin(), regions.end(), 0);
        std::ranges::sort(regions, precedes);
        for (std::uint32_t i = 1; i <= regions.size(); ++i) {
            if (i == regions.size() || precedes(regions[i - 1], regions[i])) starts.push_back(i);
        }
    }

    std::span<const std::uint32_t> operator[](std::size_t group) const {
        return std::span(regions).subspan(starts[group], starts[group + 1] - starts[group]);
    }

    std::weak_ptr<const index::Movd> overlay;
    std::vector<std::uint32_t> regions;
    std::vector<std::uint32_t> starts{0};
};

/// A row for each group of sites.
class OverlayRows final : public Rows {
public:
    OverlayRows(std::shared_ptr<const index::Movd> movd, std::shared_ptr<const RegionGroups> groups)
        : movd_(std::move(movd)), groups_(std::move(groups)) {}

    std::size_t size() const override { return groups_->starts.size() - 1; }
    std::shared_ptr<const void> content() const override { return groups_; }

    Value value(std::size_t row, std::size_t column) override {
        if (column > 0) return movd_->id((*groups_)[row].front(), column - 1).value;
        if (const auto kept = shapes_.find(row); kept != shapes_.end()) return kept->second;
        Blob shape = encode_geometry(movd_->shape((*groups_)[row]));
        kept_bytes_ += shape.bytes.size();
        if (kept_bytes_ <= max_kept_bytes) shapes_.emplace(row, shape);
        return shape;
    }

private:
    std::shared_ptr<const index::Movd> movd_;
    std::shared_ptr<const RegionGroups> groups_;
    std::unordered_map<std::size_t, Blob> shapes_;
    std::size_t kept_bytes_ = 0;
};

class IndexTable final : public TableFunction {
public:
    IndexTable(IndexAccess& indexes, WordSplitter& splitter, StatementLifetime& statement,
               Warnings& warnings, storage::IndexRecord record, bool gives_areas)
        : indexes_(indexes),
          statement_(statement),
          warnings_(warnings),
          index_(indexes, splitter, std::move(record)),
          gives_areas_(gives_areas) {
        const auto table =
            storage::require_table(indexes.catalog().connection(), index_.table(0), "main");
        columns_.push_back(
            {"geom", table.columns[storage::find_geometry(table.columns).value()].type});
        for (const auto& source : index_.record().sources) {
            columns_.push_back({source.alias + "_id", ColumnType::integer});
        }
    }

    const std::vector<Column>& columns() const override { return columns_; }

    std::shared_ptr<Rows> call(Arguments /*arguments*/) override {
        if (rows_) return rows_;
        statement_.at_end([this] { rows_.reset(); });
        index_.warn_of_shapes(warnings_);
        return rows_ = index_.record().network.empty() ? overlay_rows() : road_rows();
    }

private:
    std::shared_ptr<Rows> overlay_rows() {
        auto movd = index_.overlay();
        if (!groups_ || groups_->overlay.lock() != movd) {
            groups_ = std::make_shared<const RegionGroups>(movd);
        }
        return std::make_shared<OverlayRows>(std::move(movd), groups_);
    }

    std::shared_ptr<Rows> road_rows() {
        const index::TableState state = indexes_.table_state(index_.table(0));
        const Network& network = indexes_.network(index_.record().network);
        require_same_space(state.snapshot->space().value_or(network.roads->space()),
                           network.roads->space());
        const auto snapped = indexes_.snapped_rows(state, network);
        std::vector<Row> rows;
        const auto cells_of = gives_areas_ ? search::catchments : search::road_cells;
        for (const auto& [id, cell] :
             cells_of(*snapped, index_.rows(0, state).slots, indexes_.cancellation())) {
            rows.push_back({encode_geometry(cell), id.value});
        }
        return make_rows(std::move(rows));
    }

    IndexAccess& indexes_;
    StatementLifetime& statement_;
    Warnings& warnings_;
    SpatialIndex index_;
    bool gives_areas_;
    std::vector<Column> columns_;
    std::shared_ptr<const RegionGroups> groups_;
    std::shared_ptr<Rows> rows_;  // For the length of a statement.
};

}  // namespace

std::shared_ptr<TableFunction> make_index_function(IndexAccess& indexes, WordSplitter& splitter,
                                                   StatementLifetime& statement, Warnings& warnings,
                                                   std::string_view function_name) {
    const bool gives_areas = function_name.starts_with(catchments_prefix);
    const std::string_view key =
        function_name.substr(gives_areas ? catchments_prefix.size() : index_prefix.size());
    for (storage::IndexRecord& record : indexes.catalog().indexes()) {
        if (gives_areas ? !equal_ignoring_case(record.name, key) : record.id != parse_integer(key))
            continue;
        if (gives_areas && record.network.empty()) {
            throw Error(ErrorCode::invalid_argument, "the index {} is not along a network",
                        record.name)
                .with_hint(
                    fmt::format("its cells are polygons already: SELECT * FROM {}", record.name));
        }
        return std::make_shared<IndexTable>(indexes, splitter, statement, warnings,
                                            std::move(record), gives_areas);
    }
    if (!gives_areas) throw Error(ErrorCode::not_found, "the index behind this view is gone");
    throw Error(ErrorCode::not_found, "there is no Voronoi index {}", excerpt(key))
        .with_hint("make one with CREATE INDEX name ON table USING voronoi ALONG network");
}

}  // namespace vicinity::sql
