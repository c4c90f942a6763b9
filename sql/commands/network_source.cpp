#include "sql/commands/network_source.h"

#include "core/types/quantity.h"
#include "datasets/common/edge_rows.h"
#include "datasets/dispatch/readers.h"
#include "index/builder/junctions.h"
#include "index/builder/network_builder.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

constexpr std::string_view own_options = "unit max_snap min_component join turns snap_speed";
constexpr double default_max_snap = 1000;

/// What a network's file or query says about it.
struct SourceTraits : datasets::NetworkTraits {
    Space space = Space::sphere;
};

SourceTraits read_files(const Command& command, const Expression& file, const Options& options,
                        const EdgeSink& sink) {
    datasets::Load load(options, command.files, command.state.cancellation());
    datasets::NetworkTraits traits = datasets::read_network(command.files_named(file), load, sink);
    for (std::string& warning : load.warnings()) command.state.warnings().add(std::move(warning));
    return {std::move(traits), load.space()};
}

SourceTraits read_query(const Command& command, const Select& select, const EdgeSink& sink) {
    Query query = command.compile(select);
    datasets::EdgeRows edges(query.columns(), sink);
    Query::Run rows(query, command.parameters);
    for (Row row; rows.next(row);) {
        try {
            edges.add(row);
        } catch (Error& error) {
            error.message =
                fmt::format("row {} of the edge query: {}", edges.count(), error.message);
            throw;
        }
    }
    if (edges.without_geometry() > 0) {
        command.state.warnings().add(
            fmt::format("{} of the edge query's rows had no geometry, and were left out",
                        edges.without_geometry()));
    }
    return {edges.traits(), edges.space()};
}

/// Gives the builder the statement's edges, cut as the `join` option asks.
SourceTraits read_edges(const Command& command, const MakeNetwork& make, const Options& options,
                        index::NetworkBuilder& builder) {
    const auto read = [&](const EdgeSink& sink) {
        return make.file == nullptr ? read_query(command, *make.query, sink)
                                    : read_files(command, *make.file, options, sink);
    };
    const EdgeSink add = [&builder](const InputEdge& edge) { builder.add(edge); };
    const std::string join = options.choice("join", "ends vertices crossings", "ends");
    if (join == "ends") return read(add);
    std::vector<InputEdge> lines;
    bool are_named = false;
    SourceTraits traits = read([&](const InputEdge& edge) {
        are_named = are_named || edge.source;
        lines.push_back(edge);
    });
    if (are_named) {
        throw Error(ErrorCode::invalid_argument,
                    "the option join is for bare lines, and these edges name their vertices");
    }
    index::cut_at_junctions(
        std::move(lines), join == "vertices" ? index::Joining::vertices : index::Joining::crossings,
        traits.space, command.state.cancellation(), add);
    return traits;
}

/// The cost of each unit of distance between a point and its road.
double gap_cost_for(const SourceTraits& source, const Options& options, Unit unit) {
    const Value* given = options.find("snap_speed");
    const double speed = given == nullptr ? source.snap_speed : to_number(*given, "snap_speed");
    if (speed == 0) return 0;
    if (speed < 0.001) {
        throw Error(ErrorCode::invalid_argument, "snap_speed must be 0, or at least 0.001 km/h");
    }
    if (unit == Unit::seconds) return kmh_per_metre_per_second / speed;
    if (unit == Unit::metres || source.costs_are_lengths) return 1;
    throw Error(ErrorCode::invalid_argument, "snap_speed needs to know the unit of the costs")
        .with_hint("set the option unit to 's' or 'm'");
}

index::NetworkSettings settings_for(const SourceTraits& source, const Options& options,
                                    bool is_from_file) {
    index::NetworkSettings network{source.space, source.unit, infinity, source.min_component};
    if (options.find("unit")) {
        const Unit unit = options.choice("unit", "m s", "") == "m" ? Unit::metres : Unit::seconds;
        if (is_from_file && network.unit != Unit::none && network.unit != unit) {
            throw Error(ErrorCode::invalid_argument,
                        "the option unit contradicts the network's costs, which are in {}",
                        name_of(network.unit))
                .with_hint("the option cost chooses between time and length");
        }
        network.unit = unit;
    }
    network.max_snap = network.space == Space::sphere ? default_max_snap : infinity;
    if (const Value* given = options.find("max_snap")) {
        network.max_snap = to_distance(*given, unit_of(network.space), "max_snap");
    }
    if (network.max_snap < 0) {
        throw Error(ErrorCode::invalid_argument, "max_snap cannot be negative");
    }
    if (const Value* given = options.find("min_component")) {
        const double size = to_number(*given, "min_component");
        if (size < 0 || size != std::floor(size)) {
            throw Error(ErrorCode::invalid_argument,
                        "min_component must be a whole number, not negative");
        }
        network.min_component = static_cast<std::uint32_t>(std::min(size, 2e9));
    }
    network.gap_cost = gap_cost_for(source, options, network.unit);
    return network;
}

/// The rows of the table or view that the option `turns` names.
TurnRules read_turn_table(const Command& command, const std::string& name) {
    const storage::TableSchema table = storage::require_table(command.state.connection(), name);
    for (const char* column : {"from_edge", "to_edge", "cost"}) {
        if (storage::find_column(table.columns, column)) continue;
        throw Error(ErrorCode::invalid_argument, "the table of turns {} has no column {}", name,
                    column)
            .with_hint("it needs from_edge, to_edge and cost");
    }
    const Script script("SELECT from_edge, to_edge, cost FROM " + table.quoted());
    const SqlStatement& select =
        *std::get<PlainStatement>(script.statements.front().form).statement;
    Query query(command.compiler, script,
                Translator(command.compiler, script, command.parameters).query(*select.select));
    Query::Run rows(query, command.parameters);
    const auto edge_in = [](const Value& value, std::string_view column) {
        if (const auto id = parse_integer(to_text(value))) return *id;
        throw Error(ErrorCode::invalid_argument, "{} must be an edge's id, not {}", column,
                    is_null(value) ? "NULL" : excerpt(to_text(value)));
    };
    TurnRules rules;
    for (Row row; rows.next(row);) {
        try {
            rules.stated.push_back(
                {edge_in(row[0], "from_edge"), edge_in(row[1], "to_edge"),
                 is_null(row[2]) ? StatedTurn::forbidden : to_number(row[2], "cost")});
        } catch (Error& error) {
            error.message =
                fmt::format("row {} of {}: {}", rules.stated.size() + 1, name, error.message);
            throw;
        }
    }
    return rules;
}

/// For a source without turn rules of its own, `true` only bans U-turns.
std::optional<TurnRules> turns_for(const Command& command, const Options& options) {
    const std::string given = options.text("turns").value_or("false");
    if (is_one_of(given, "false 0")) return std::nullopt;
    return is_one_of(given, "true 1") ? TurnRules() : read_turn_table(command, given);
}

}  // namespace

index::NetworkData read_network_source(const Command& command, const MakeNetwork& make) {
    const bool is_from_file = make.file != nullptr;
    const Options options = command.evaluate(make.options);
    options.allow_only(is_from_file ? fmt::format("mode {} {} {}", datasets::network_file_options,
                                                  own_options, datasets::table_options)
                                    : std::string(own_options),
                       is_from_file ? "LOAD NETWORK" : "CREATE NETWORK");
    index::NetworkBuilder builder;
    SourceTraits source = read_edges(command, make, options, builder);
    if (!source.knows_turns) source.turns = turns_for(command, options);
    return std::move(builder).finish(settings_for(source, options, is_from_file), source.turns,
                                     command.state.cancellation());
}

}  // namespace vicinity::sql
