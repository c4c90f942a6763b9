#include "core/types/geometry_blob.h"
#include "sql/rewrite/query.h"
#include "sql/tiles/tile_source.h"

namespace vicinity::sql {
namespace {

/// The rows that have been read are thinned whenever they pass this many, which bounds the memory.
constexpr std::size_t max_held_rows = 2 * TileRows::max_rows;

class ScannedSource final : public TileSource {
public:
    ScannedSource(const Dependencies& dependencies, storage::TableSchema source)
        : uses_(dependencies),
          source_(std::move(source)),
          geometry_(source_.columns[*storage::find_geometry(source_.columns)]) {}

    TileRows select(const TileRequest& request) override {
        const TileGrid& grid = request.grid;
        // A wider envelope than half the globe would be taken for a mistake.
        const bool has_envelope = geometry_.type == ColumnType::geometry && grid.tile.zoom > 1;
        Parameters parameters;
        if (has_envelope) {
            const Box box = grid.tile.on_map((TileGrid::buffer + 1) / TileGrid::extent);
            parameters.by_position.push_back({encode_geometry(MapProjection::envelope(box))});
        }
        TileRows found;
        Query::Run run(query_for(sql_for(request.attributes, has_envelope), parameters),
                       parameters);
        std::int64_t count = 0;
        for (Row row; run.next(row); ++count) {
            const Footprint box = footprint_in(request, row[geometry_column]);
            if (box.empty()) continue;
            const auto* id = std::get_if<std::int64_t>(&row[id_position]);
            found.rows.push_back(
                {id != nullptr ? *id : count, box, static_cast<std::uint32_t>(held_.size())});
            held_.push_back(std::move(row));
            if (held_.size() == max_held_rows) thin(found, grid);
        }
        found.thin(grid);
        return found;
    }

    void draw(const TileRequest& request, const TileRows& rows, const Take& take) override {
        index::TileValues attributes;
        for (const Candidate& candidate : rows.rows) {
            const Row& row = held_[candidate.place];
            request.drawing.draw(geometry_of(row[geometry_column]));
            const bool has_id = std::holds_alternative<std::int64_t>(row[id_position]);
            attributes.assign(std::span(row).subspan(first_attribute));
            take(has_id ? std::optional(candidate.id) : std::nullopt, attributes);
        }
    }

    void release() override { held_ = std::vector<Row>(); }

private:
    // The columns of its query.
    static constexpr std::size_t id_position = 0;
    static constexpr std::size_t geometry_column = 1;
    static constexpr std::size_t first_attribute = 2;

    std::string sql_for(std::span<const std::size_t> attributes, bool has_envelope) const {
        const auto name = [this](std::size_t i) {
            return storage::quote_name(source_.columns[i].name);
        };
        const auto id = id_column(source_);
        const std::string geometry = storage::quote_name(geometry_.name);
        std::vector list{id ? name(*id) : source_.rowid.empty() ? "NULL" : source_.rowid, geometry};
        std::ranges::transform(attributes, std::back_inserter(list), name);
        return fmt::format("SELECT {} FROM {}{}", join(list, ", "), source_.quoted(),
                           has_envelope ? " WHERE ST_Intersects(" + geometry + ", ?)" : "");
    }

    /// It is translated as a user's query is, and so uses the same indexes.
    Query& query_for(const std::string& sql, const Parameters& parameters) {
        if (query_ && script_->text == sql && query_->is_good_for(parameters)) return *query_;
        query_.reset();
        const Script& script = script_.emplace(sql);
        const Select& select =
            *std::get<PlainStatement>(script.statements[0].form).statement->select;
        return query_.emplace(uses_.compiler, script,
                              Translator(uses_.compiler, script, parameters).query(select));
    }

    Geometry geometry_of(const Value& value) const {
        return to_geometry(value, space_of(geometry_.type));
    }

    /// Empty if the geometry is not in the tile.
    Footprint footprint_in(const TileRequest& request, const Value& value) const {
        if (is_null(value)) return {};
        const Geometry geometry = geometry_of(value);
        if (geometry.empty()) return {};
        const Footprint box =
            MapProjection(uses_.reprojector, geometry.srid(), uses_.indexes.cancellation())
                .footprint(geometry);
        if (!box.meets(request.grid.window)) return {};
        if (!request.grid.may_miss(box)) return box;
        request.drawing.draw(geometry);
        return request.drawing.empty() ? Footprint() : box;
    }

    void thin(TileRows& found, const TileGrid& grid) {
        found.thin(grid);
        std::vector<Row> kept;
        for (Candidate& candidate : found.rows) {
            kept.push_back(std::move(held_[candidate.place]));
            candidate.place = static_cast<std::uint32_t>(kept.size() - 1);
        }
        held_ = std::move(kept);
    }

    Dependencies uses_;
    storage::TableSchema source_;
    Column geometry_;
    std::optional<Script> script_;
    std::optional<Query> query_;
    std::vector<Row> held_;  // By the candidates' places.
};

}  // namespace

std::unique_ptr<TileSource> open_scanned_source(const TileSource::Dependencies& dependencies,
                                                const storage::TableSchema& source) {
    return std::make_unique<ScannedSource>(dependencies, source);
}

}  // namespace vicinity::sql
