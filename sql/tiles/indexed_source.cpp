#include "core/types/geometry_blob.h"
#include "sql/rewrite/translator.h"
#include "sql/tiles/attribute_cache.h"
#include "sql/tiles/row_fetcher.h"
#include "sql/tiles/tile_index.h"
#include "sql/tiles/tile_source.h"
#include "storage/catalog/shapes_catalog.h"

namespace vicinity::sql {
namespace {

using index::Slot;
using storage::TableSchema;

/// Tells which rows of a table a view has. It looks each one up, until that has cost as much as
/// listing them all would.
class ViewMembership {
public:
    ViewMembership(RowFetcher& view, std::size_t table_rows)
        : view_(view), look_ups_left_(table_rows / RowFetcher::look_up_cost) {}

    bool has(RowId id) {
        if (look_ups_left_ > 0) {
            --look_ups_left_;
            return view_.has_row(id.value);
        }
        if (!ids_) {
            ids_.emplace();
            view_.fetch_all({}, [this](const Row& row) {
                ids_->push_back(std::get<std::int64_t>(row[0]));
                return true;
            });
            std::ranges::sort(*ids_);
        }
        return std::ranges::binary_search(*ids_, id.value);
    }

private:
    RowFetcher& view_;
    std::size_t look_ups_left_;
    std::optional<std::vector<std::int64_t>> ids_;
};

/// Nothing if its geometries may each have their own.
std::optional<Srid> declared_srid(const TableSchema& table) {
    const Column& column = table.columns[*storage::find_geometry(table.columns)];
    if (column.type == ColumnType::geometry) return sphere_srid;
    return column.plane_srid != 0 ? std::optional(column.plane_srid) : std::nullopt;
}

/// The table whose ids and indexed geometries the view passes on as they are, if there is one.
std::optional<TableSchema> table_behind(const Compiler& compiler, const TableSchema& view) {
    const auto id = id_column(view);
    if (!id) return std::nullopt;
    // Translating a query of the view works out where its columns come from.
    const Script script("SELECT * FROM " + view.quoted());
    const Parameters none;
    Translator(compiler, script, none)
        .query(*std::get<PlainStatement>(script.statements[0].form).statement->select);
    const auto row_type =
        compiler.schema.row_type({view.database, view.name}, [](RowType&, const std::string&) {});
    if (row_type->columns.size() < view.columns.size()) return std::nullopt;
    const auto& ids = row_type->columns[*id].origin;
    const auto& geometries = row_type->columns[*storage::find_geometry(view.columns)].origin;
    if (!ids || !geometries || ids->table != geometries->table ||
        ids->reading != geometries->reading) {
        return std::nullopt;
    }
    const TableSchema& table = *ids->table->table;
    const bool has_both =
        ids->column == table.key && geometries->column == storage::find_geometry(table.columns);
    return has_both ? std::optional(table) : std::nullopt;
}

class IndexedSource final : public TileSource {
public:
    /// `table` has the index. It is the source itself, unless that is a view.
    IndexedSource(const Dependencies& dependencies, TableSchema source, TableSchema table)
        : uses_(dependencies),
          source_(std::move(source)),
          table_(std::move(table)),
          srid_(*declared_srid(table_)),
          source_rows_(uses_.compiler.tables, source_,
                       source_.is_view ? storage::quote_name("id") : source_.rowid),
          table_rows_(uses_.compiler.tables, table_, table_.rowid) {}

    bool is_quick() const { return !source_.is_view || source_rows_.is_quick(); }

    TileRows select(const TileRequest& request) override {
        const TileGrid& grid = request.grid;
        open();
        const index::TableSnapshot& rows = *snapshot_;
        ViewMembership view(source_rows_, rows.slot_count());
        const TileIndex::Filter counts = [&](Slot slot) {
            return !rows.is_dead(slot) && (!source_.is_view || view.has(rows.id(slot)));
        };
        TileRows found = tiles_->search(rows.base(), grid, counts, cancellation());
        for (Slot slot = rows.base().size(); const Footprint& box : delta_.boxes) {
            if (box.meets(grid.window) && counts(slot)) {
                found.rows.push_back({rows.id(slot).value, box, slot});
            }
            ++slot;
        }
        if (found.cell_bits || found.rows.size() > TileRows::max_unthinned) {
            drop_misses(request, found.rows);
        }
        found.thin(grid);
        return found;
    }

    /// A point is drawn from the index, and its row is read only for attributes that are not
    /// cached.
    void draw(const TileRequest& request, const TileRows& rows, const Take& take) override {
        const auto cached = cached_attributes(request, rows);
        const auto needs_row = [&](const Candidate& row) {
            return !cached || !is_point(row) ||
                   (!cached->empty() && snapshot_->in_delta(row.place));
        };
        std::vector<Candidate> to_read;
        std::ranges::copy_if(rows.rows, std::back_inserter(to_read), needs_row);
        std::vector<std::size_t> columns = request.attributes;
        if (!std::ranges::all_of(to_read, [this](const Candidate& row) { return is_point(row); })) {
            columns.push_back(*storage::find_geometry(source_.columns));
        }

        // The two kinds of row are merged, so that a tile is the same whatever is cached.
        index::TileValues attributes;
        auto next = rows.rows.begin();
        const auto draw_cached_through = [&](std::int64_t last_id) {
            for (; next != rows.rows.end() && next->id <= last_id; ++next) {
                if (needs_row(*next)) continue;
                draw_point(request, *next);
                attributes.clear();
                for (const auto& column : *cached)
                    attributes.add_encoded(column->values[next->place]);
                take(next->id, attributes);
            }
        };
        std::optional<std::int64_t> last_id;
        source_rows_.fetch(
            to_read, columns, envelope(request.grid), [&](const Candidate& row, const Row& values) {
                draw_cached_through(row.id);
                // The rows of a view that share an id also share a geometry, so they look alike.
                if (std::exchange(last_id, row.id) == row.id && rows.cell_bits) return;
                if (is_point(row)) {
                    draw_point(request, row);
                } else {
                    request.drawing.draw(geometry_of(values[request.attributes.size()]));
                }
                attributes.assign(std::span(values).first(request.attributes.size()));
                take(row.id, attributes);
            });
        draw_cached_through(std::numeric_limits<std::int64_t>::max());
    }

    void release() override {
        snapshot_.reset();
        tiles_.reset();
    }

private:
    Cancellation& cancellation() const { return uses_.indexes.cancellation(); }
    MapProjection projection() const { return {uses_.reprojector, srid_, cancellation()}; }

    Geometry geometry_of(const Value& value) const {
        Geometry geometry = to_geometry(value, space_of_srid(srid_));
        geometry.set_srid(srid_);
        return geometry;
    }

    bool is_point(const Candidate& row) const {
        const Slot base_size = snapshot_->base().size();
        return row.place < base_size ? tiles_->rows().is_point[row.place]
                                     : delta_.is_point[row.place - base_size];
    }

    void draw_point(const TileRequest& request, const Candidate& row) const {
        request.drawing.draw_point(request.grid.has_fine_steps()
                                       ? row.box.start()
                                       : projection().project(snapshot_->point(row.place)).value());
    }

    std::optional<AttributeCache::Columns> cached_attributes(const TileRequest& request,
                                                             const TileRows& rows) {
        if (source_.is_view) return std::nullopt;
        const std::size_t points = std::ranges::count_if(
            rows.rows, [this](const Candidate& row) { return is_point(row); });
        return tiles_->attributes().find(*snapshot_, request.attributes, points, table_rows_,
                                         cancellation());
    }

    /// It lets a storage view skip partitions, so other tables have no use for it.
    Value envelope(const TileGrid& grid) const {
        if (srid_ != sphere_srid || source_.backing_table == source_.name) return {};
        const Box box = grid.tile.on_map((TileGrid::buffer + 1) / TileGrid::extent);
        return encode_geometry(MapProjection::envelope(box));
    }

    void open() {
        const index::TableState state = uses_.indexes.table_state(table_.name);
        snapshot_ = state.snapshot;
        const index::TableIndex& base = snapshot_->base();
        tiles_ = uses_.tile_indexes.get(uses_.indexes, state, [&] {
            return std::make_shared<const TileIndex>(base,
                                                     place_on_map(state.table, 0, base.size()));
        });
        if (delta_of_.lock() == snapshot_) return;
        delta_ = place_on_map(state.table, base.size(), snapshot_->slot_count());
        delta_of_ = snapshot_;
    }

    /// The slots from `first` up to `end`. They come from the spatial index, except that a row with
    /// an entry in a shapes table is read, since the index has that entry in place of its geometry.
    TileIndex::Rows place_on_map(storage::Serial table, Slot first, Slot end) {
        const bool has_outlines =
            first != end && storage::ShapesCatalog(uses_.indexes.catalog()).find(table);
        const MapProjection map = projection();
        TileIndex::Rows placed{std::vector<Footprint>(end - first), std::vector<bool>(end - first)};
        std::vector<Candidate> to_read;
        for (Slot slot = first; slot < end; ++slot) {
            cancellation().poll();
            const auto shape = snapshot_->shape(slot);
            if (!shape) {
                placed.boxes[slot - first] = map.footprint(snapshot_->point(slot));
                placed.is_point[slot - first] = true;
            } else if (!has_outlines) {
                placed.boxes[slot - first] = map.footprint(*shape);
            } else if (snapshot_->is_dead(slot)) {
                placed.unknown.push_back(slot);
            } else {
                to_read.push_back({snapshot_->id(slot).value, {}, slot - first});
            }
        }
        read_geometries(to_read, {}, [&](const Candidate& row, const Geometry& geometry) {
            placed.boxes[row.place] = map.footprint(geometry);
            placed.is_point[row.place] = geometry.type == GeometryType::point;
        });
        return placed;
    }

    void read_geometries(std::vector<Candidate> rows, const Value& envelope, const auto& take) {
        std::ranges::sort(rows, {}, &Candidate::id);
        table_rows_.fetch(
            rows, std::array{*storage::find_geometry(table_.columns)}, envelope,
            [&](const Candidate& row, const Row& values) { take(row, geometry_of(values[0])); });
    }

    /// A shape whose box alone meets the tile must not crowd out one that is in it.
    void drop_misses(const TileRequest& request, std::vector<Candidate>& rows) {
        const auto unsure = std::ranges::partition(
            rows, [&request](const Candidate& row) { return !request.grid.may_miss(row.box); });
        std::vector<Candidate> to_test(unsure.begin(), unsure.end());
        rows.erase(unsure.begin(), unsure.end());
        read_geometries(std::move(to_test), envelope(request.grid),
                        [&](const Candidate& row, const Geometry& geometry) {
                            request.drawing.draw(geometry);
                            if (!request.drawing.empty()) rows.push_back(row);
                        });
    }

    Dependencies uses_;
    const TableSchema source_;
    const TableSchema table_;
    Srid srid_;
    RowFetcher source_rows_;
    RowFetcher table_rows_;

    // The delta of the last snapshot that it read.
    std::weak_ptr<const index::TableSnapshot> delta_of_;
    TileIndex::Rows delta_;

    // From `select` until `release`.
    std::shared_ptr<const index::TableSnapshot> snapshot_;
    std::shared_ptr<const TileIndex> tiles_;
};

}  // namespace

std::unique_ptr<TileSource> open_indexed_source(const TileSource::Dependencies& dependencies,
                                                const TableSchema& source) {
    const auto table = source.is_view ? table_behind(dependencies.compiler, source) : source;
    if (!table || !declared_srid(*table) ||
        !dependencies.indexes.catalog().table(table->name, table->database)) {
        return nullptr;
    }
    auto indexed = std::make_unique<IndexedSource>(dependencies, source, *table);
    return indexed->is_quick() ? std::move(indexed) : nullptr;
}

}  // namespace vicinity::sql
