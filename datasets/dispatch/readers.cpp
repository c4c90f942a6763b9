#include "datasets/dispatch/readers.h"

#include "datasets/common/edge_rows.h"
#include "datasets/dispatch/detect_format.h"
#include "datasets/gis/vector_reader.h"
#include "datasets/layers/layers.h"
#include "datasets/osm/osm_roads.h"
#include "datasets/text/delimited.h"
#include "datasets/text/geonames.h"
#include "datasets/text/graph_files.h"
#include "storage/sqlite/schema.h"

namespace vicinity::datasets {
namespace {

Format common_format(const std::vector<File>& files, Load& load) {
    const Format format = detect_format(files.front(), load);
    for (const File& file : std::span(files).subspan(1)) {
        if (const Format own = detect_format(file, load);
            own != format && !(is_osm(own) && is_osm(format))) {
            throw bad_input(file, 0, "its format differs from that of " + files.front().name);
        }
    }
    return format;
}

NetworkTraits read_lines(TableReader& reader, const File& file, Load& load, const EdgeSink& sink) {
    std::vector<Column> columns = reader.columns();
    const auto ignore = [&columns](std::string_view name) {
        if (const auto column = storage::find_column(columns, name)) columns[*column].name.clear();
    };
    // A column `source` by itself more often says where the data came from.
    if (!storage::find_column(columns, "source") || !storage::find_column(columns, "target") ||
        load.options.find("join")) {
        ignore("source");
        ignore("target");
    }
    if (asks_for_lengths(file, load.options)) {
        ignore("cost");
        ignore("reverse_cost");
    }
    EdgeRows edges(columns, sink);
    reader.read([&edges](const Row& row) { edges.add(row); });
    if (edges.without_geometry() > 0) {
        load.warn(fmt::format("{} of the file's rows had no geometry, and were left out",
                              edges.without_geometry()));
    }
    return edges.traits();
}

}  // namespace

std::unique_ptr<TableReader> open_table(std::vector<File> files, Load& load,
                                        std::span<const Column> existing) {
    const Format format = common_format(files, load);
    if (format == Format::dimacs) {
        throw bad_input(files.front(), 0, "it is a DIMACS road network, not a table")
            .with_hint("use LOAD NETWORK");
    }
    if (is_osm(format)) return open_osm_layer(std::move(files), load);
    if (format >= Format::shapefile) return open_vector_files(format, files, load, false);
    if ((format == Format::geonames || format == Format::postcodes) && !load.options.find("x") &&
        !load.options.find("header")) {
        return open_geonames(format, std::move(files), load);
    }
    return open_delimited(std::move(files), load, existing);
}

NetworkTraits read_network(const std::vector<File>& files, Load& load, const EdgeSink& sink) {
    const Format format = common_format(files, load);
    if (is_osm(format)) return read_osm_roads(files, load, sink);
    if (load.options.find("speed")) {
        throw Error(ErrorCode::invalid_argument, "the option speed is only for OpenStreetMap files")
            .with_hint("CREATE NETWORK can work out costs from lengths");
    }
    if (format != Format::dimacs && format != Format::cedge) {
        const auto reader = format >= Format::shapefile
                                ? open_vector_files(format, files, load, true)
                                : open_table(files, load, {});
        return read_lines(*reader, files.front(), load, sink);
    }
    const auto nodes = load.options.text("nodes");
    if (!nodes) {
        throw Error(ErrorCode::invalid_argument, "{} has no coordinates of its own",
                    files.front().name)
            .with_hint(fmt::format("set the option nodes to its {} file",
                                   format == Format::dimacs ? ".co" : ".cnode"));
    }
    return read_graph_files(format, files, load.access.resolve(*nodes), load, sink);
}

}  // namespace vicinity::datasets
