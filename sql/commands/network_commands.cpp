#include "datasets/common/edge_rows.h"
#include "datasets/dispatch/readers.h"
#include "index/builder/junctions.h"
#include "index/builder/network_builder.h"
#include "sql/commands/commands.h"
#include "sql/commands/load_script.h"

namespace vicinity::sql {
namespace {

constexpr std::string_view own_options = "unit max_snap min_component join";
constexpr double default_max_snap = 1000;

/// The statement with its parameters spelt out, so that REFRESH can run it again.
std::string self_contained_text(const Command& command) {
    const Script& script = command.script;
    std::string text;
    std::size_t done = script.tokens[command.span.begin].offset;
    for (std::size_t i = command.span.begin; i < command.span.end; ++i) {
        const Token& token = script.tokens[i];
        if (token.kind != TokenKind::parameter) continue;
        auto literal = command.state.connection().cached("SELECT quote(?)");
        literal.with(command.parameters.of(token).value).step();
        text +=
            fmt::format("{}({})", std::string_view(script.text).substr(done, token.offset - done),
                        literal.text(0));
        done = token.end_offset();
    }
    return text.append(script.text, done, script.tokens[command.span.end - 1].end_offset() - done);
}

index::NetworkOptions read_files(const Command& command, Span file, const Options& options,
                                 const EdgeSink& sink) {
    datasets::Load load(options, command.files, command.state.cancellation());
    const datasets::NetworkTraits traits =
        datasets::read_network(command.files_named(file), load, sink);
    for (std::string& warning : load.warnings()) command.state.warnings().add(std::move(warning));
    return {load.space(), traits.unit, infinity, traits.min_component};
}

index::NetworkOptions read_query(const Command& command, Span span, const EdgeSink& sink) {
    Query query = command.compile(span);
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
    return {edges.space(), edges.traits().unit};
}

/// Gives the builder the statement's edges, cut as the `join` option asks.
index::NetworkOptions read_edges(const Command& command, const MakeNetwork& make,
                                 const Options& options, index::NetworkBuilder& builder) {
    const auto read = [&](const EdgeSink& sink) {
        return make.file.empty() ? read_query(command, make.query, sink)
                                 : read_files(command, make.file, options, sink);
    };
    const EdgeSink add = [&builder](const InputEdge& edge) { builder.add(edge); };
    const std::string join = options.choice("join", "ends vertices crossings", "ends");
    if (join == "ends") return read(add);
    std::vector<InputEdge> lines;
    bool are_named = false;
    const index::NetworkOptions settings = read([&](const InputEdge& edge) {
        are_named = are_named || edge.source;
        lines.push_back(edge);
    });
    if (are_named) {
        throw Error(ErrorCode::invalid_argument,
                    "the option join is for bare lines, and these edges name their vertices");
    }
    index::cut_at_junctions(
        std::move(lines), join == "vertices" ? index::Joining::vertices : index::Joining::crossings,
        settings.space, command.state.cancellation(), add);
    return settings;
}

void apply_options(const Options& options, bool is_from_file, index::NetworkOptions& network) {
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
}

/// LoadJob::script gives the path of an upload as a string literal.
bool reads_an_upload(const Script& script, const MakeNetwork& make) {
    const Token& path = script.tokens[make.file.begin];
    return !make.file.empty() && path.kind == TokenKind::string &&
           path.name().starts_with(upload_folder);
}

Result build_network(const Command& command, const MakeNetwork& make) {
    ConnectionState& state = command.state;
    const bool is_from_file = !make.file.empty();
    const Options options = command.evaluate(make.options);
    options.allow_only(is_from_file ? fmt::format("{} {} {}", datasets::network_file_options,
                                                  own_options, datasets::table_options)
                                    : std::string(own_options),
                       is_from_file ? "LOAD NETWORK" : "CREATE NETWORK");
    index::NetworkBuilder builder;
    const Cancellation::Stage stage(state.cancellation(), "building the network " + make.name);
    index::NetworkOptions settings = read_edges(command, make, options, builder);
    apply_options(options, is_from_file, settings);
    const index::RoadNetwork roads(std::move(builder).finish(settings, state.cancellation()));
    if (roads.edge_count() == 0) {
        state.warnings().add(fmt::format("the network {} has no edges", make.name));
    }

    if (const auto old = state.catalog().network(make.name)) state.catalog().drop_network(old->id);
    const storage::NetworkRecord record{0,
                                        make.name,
                                        self_contained_text(command),
                                        roads.vertex_count(),
                                        roads.edge_count(),
                                        std::string(name_of(settings.unit))};
    const storage::Serial id = state.catalog().add_network(record);
    state.catalog().store_index_file({index::kind::graph, 0, 0, id}, roads.arrays());
    state.catalog().store_index_file(
        {index::kind::hierarchy, 0, 0, id},
        index::ContractionHierarchy::build(roads, state.cancellation()));
    return {{{"network", ColumnType::text},
             {"vertices", ColumnType::integer},
             {"edges", ColumnType::integer}},
            {{record.name, record.vertices, record.edges}}};
}

}  // namespace

Result run(const Command& command, const MakeNetwork& make) {
    if (make.name.empty()) {
        throw Error(ErrorCode::invalid_argument, "a network's name cannot be empty");
    }
    if (!command.state.catalog().network(make.name)) return build_network(command, make);
    if (make.if_not_exists) return {};
    throw Error(ErrorCode::invalid_argument, "network {} already exists", make.name)
        .with_hint("REFRESH NETWORK builds it again, and DROP NETWORK removes it");
}

Result run(const Command& command, const RefreshNetwork& refresh) {
    const Script source(command.state.catalog().require_network(refresh.name).source);
    const StatementSyntax& statement = source.statements.at(0);
    const auto& make = std::get<MakeNetwork>(statement.form);
    try {
        return build_network({command.state, command.registry, source, statement.span,
                              command.parameters, command.files, command.finish_schema_change},
                             make);
    } catch (Error& error) {
        error.offset.reset();  // It is a position in the stored statement.
        const bool lacks_file =
            error.code == ErrorCode::forbidden || error.code == ErrorCode::not_found;
        if (lacks_file && reads_an_upload(source, make)) {
            error.hint = "an uploaded file is not kept; drop the network, and upload it again";
        }
        throw;
    }
}

Result run(const Command& command, const DropNetwork& drop) {
    storage::Catalog& catalog = command.state.catalog();
    if (!drop.if_exists || catalog.network(drop.name)) {
        catalog.drop_network(catalog.require_network(drop.name).id);
    }
    command.finish_schema_change();
    return {};
}

}  // namespace vicinity::sql
