// Functions for a map's user interface: tiles of roads, a network's extent, and keyword
// suggestions.
#include "sql/functions/map_functions.h"

#include "core/types/geometry_blob.h"
#include "index/network/road_tile.h"
#include "search/fuzzy/suggestions.h"
#include "sql/connection/function_registry.h"
#include "sql/functions/functions.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

constexpr std::int64_t max_suggestions = 100;

std::int64_t whole_number(const Value& value, std::string_view what, std::int64_t max) {
    const double number = to_number(value, what);
    if (number < 0 || number > static_cast<double>(max) || number != std::floor(number)) {
        throw Error(ErrorCode::invalid_argument, "{} must be a whole number from 0 to {}", what,
                    max);
    }
    return static_cast<std::int64_t>(number);
}

Value road_tile(IndexAccess& indexes, Arguments in) {
    const Network& network = indexes.network(to_text(in[0]));
    if (network.roads->space() == Space::plane) {
        throw Error(ErrorCode::unsupported, "a planar network has no place on a map of the world");
    }
    const index::TileId tile = tile_named(in.subspan(1));
    const auto map = indexes.road_tiles(network);
    return Blob{index::road_tile(network.roads->geometry(), *map, tile, indexes.cancellation())};
}

Value network_extent(IndexAccess& indexes, Arguments in) {
    const index::RoadGeometry& roads = indexes.network(to_text(in[0])).roads->geometry();
    Box box;
    for (std::uint32_t edge = 0; edge < roads.edge_count(); ++edge) {
        for (const Point point : roads.shape({edge})) box.add(point);
    }
    return box.empty() ? Value() : encode_geometry(make_envelope(box.low, box.high, roads.space()));
}

std::vector<Row> suggestions(IndexAccess& indexes, WordSplitter& splitter,
                             const Privileges& privileges, Arguments in) {
    privileges.require_table(to_text(in[0]));
    const auto table = storage::require_table(indexes.catalog().connection(), to_text(in[0]));
    indexes.catalog().require_table(table, "has suggestions");
    const std::int64_t limit =
        in.size() == 3 ? whole_number(in[2], "the limit", max_suggestions) : 10;
    std::vector<Row> rows;
    std::ranges::transform(
        search::suggest(*indexes.table_state(table.name).snapshot, to_text(in[1]), limit, splitter),
        std::back_inserter(rows), [](const search::Suggestion& one) {
            return Row{one.keyword, static_cast<std::int64_t>(one.rows)};
        });
    return rows;
}

}  // namespace

index::TileId tile_named(Arguments in) {
    const auto zoom =
        static_cast<int>(whole_number(in[0], "a tile's zoom", index::TileId::last_zoom));
    const std::int64_t last = (std::int64_t{1} << zoom) - 1;
    return {zoom, whole_number(in[1], "a tile's x", last), whole_number(in[2], "a tile's y", last)};
}

std::vector<Column> suggestion_columns() {
    return {{"keyword", ColumnType::text}, {"matches", ColumnType::integer}};
}

void define_map_functions(FunctionRegistry& functions, IndexAccess& indexes,
                          WordSplitter& splitter) {
    FunctionTable maps = {
        {"network_extent",
         "network",
         "The network's bounding box.",
         std::bind_front(network_extent, std::ref(indexes)),
         {.is_deterministic = false}},
        {"road_tile",
         "network, z, x, y",
         "The network's roads as a [vector tile](http.md#routes).",
         std::bind_front(road_tile, std::ref(indexes)),
         {.is_deterministic = false}},
    };
    functions.define(network_topic, std::move(maps));
    const TableValued suggest = make_table_function(
        suggestion_columns(), std::bind_front(suggestions, std::ref(indexes), std::ref(splitter),
                                              std::cref(functions.privileges())));
    functions.define(keyword_topic, {{"suggestions", "table, text [, limit]",
                                      "The table's [keywords](search.md#keywords) that the text "
                                      "may be the start of, commonest first.",
                                      suggest}});
}

}  // namespace vicinity::sql
