// DIMACS and cnode/cedge, up to the network and its hierarchy. An input is the load's options, the
// file of edges and the file of vertices, with dividers between them.
#include "datasets/dispatch/detect_format.h"
#include "index/builder/network_builder.h"
#include "index/hierarchy/hierarchy.h"
#include "index/hierarchy/pruning.h"
#include "index/network/network_file.h"
#include "index/network/road_network.h"
#include "tests/fuzz/loading.h"
#include "tests/fuzz/target.h"

namespace vicinity::fuzz {
namespace {

using namespace datasets;

class GraphTarget final : public Target {
public:
    std::vector<std::string> seeds() const override { return seeds_in("graph.txt"); }

    void run(std::string_view input) override {
        const auto parts = parts_of(input, 3);
        Options options = options_in(parts[0]);
        options.set("nodes", "nodes");
        Cancellation never;
        Load load(options, folder_.access(), never);
        const std::vector<File> files = folder_.write("edges", parts[1]);
        const Format format = detect_format(files.front(), load);
        if (format != Format::dimacs && format != Format::cedge) return;
        folder_.write("nodes", parts[2]);

        index::NetworkBuilder builder;
        const NetworkTraits traits = read_network(files, load, [&](const InputEdge& edge) {
            require(edge.cost >= 0 && edge.cost < infinity, "a cost is finite and not negative");
            for (const Point point : edge.shape) {
                require(is_valid(point, load.space()), "a vertex lies in its space");
            }
            builder.add(edge);
        });
        const auto turns = input.size() % 2 == 0 ? std::nullopt : std::optional(TurnRules());
        const auto arrays = index::encode_network(
            std::move(builder).finish({load.space(), traits.unit, 1000, 3}, turns, never));
        require_success([&] {
            const index::RoadNetwork network(arrays);
            const index::RoadGeometry& roads = network.geometry();
            const Parallel parallel{pool_, never};
            const index::NodeOrder order(index::NodeOrder::build(roads, network.graph(), parallel));
            const index::Hierarchy hierarchy(index::prune(
                {std::make_shared<const index::ShortcutGraph>(network.graph(), order, never),
                 network.metric(), parallel},
                parallel));
            for (std::uint32_t edge = 0; edge < roads.edge_count(); ++edge) {
                require(roads.snap(roads.shape({edge}).front()).has_value(),
                        "a vertex lies on its network");
            }
        });
    }

private:
    const ImportFolder folder_;
    ThreadPool pool_;
};

}  // namespace

std::unique_ptr<Target> graph_target() {
    return std::make_unique<GraphTarget>();
}

}  // namespace vicinity::fuzz
