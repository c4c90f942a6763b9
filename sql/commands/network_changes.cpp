// UPDATE NETWORK and RESET NETWORK.
#include "sql/commands/commands.h"
#include "sql/functions/functions.h"

namespace vicinity::sql {
namespace {

using index::CostChange;
using index::DirectedEdge;

/// Collects the changes to a network's costs, without those that would change nothing.
class ChangeList {
public:
    explicit ChangeList(const index::RoadNetwork& roads)
        : roads_(roads), geometry_(roads.geometry()), is_listed_(geometry_.edge_count()) {}

    /// Returns whether the edge is new. Of several rows of FROM that match it, the first counts.
    bool start(EdgeId edge) {
        if (is_listed_[edge.value]) return false;
        is_listed_[edge.value] = true;
        ++edge_count;
        return true;
    }

    void set(DirectedEdge way, const Value& value) {
        const double cost = is_null(value) ? infinity : checked_cost(way, value);
        if (!geometry_.loaded_cost(way).is_finite()) {
            kept_closed += cost < infinity ? 1 : 0;
            return;
        }
        const Cost present = roads_.metric().cost(way);
        // A rescaled metric has rounded its costs, so it cannot tell whether this one is new.
        if (roads_.metric().is_rescaled() ||
            cost != (present.is_finite() ? roads_.to_units(present) : infinity)) {
            changes.push_back({way, cost});
        }
    }

    void restore(DirectedEdge way) {
        const Cost loaded = geometry_.loaded_cost(way);
        if (loaded.is_finite() &&
            (roads_.metric().is_rescaled() || roads_.metric().cost(way) != loaded)) {
            changes.push_back({way, std::nullopt});
        }
    }

    std::vector<CostChange> changes;
    std::int64_t edge_count = 0;
    std::size_t kept_closed = 0;

private:
    double checked_cost(DirectedEdge way, const Value& value) const {
        const char* column = way.is_backward() ? "reverse_cost" : "cost";
        try {
            const Unit unit = roads_.settings().unit;
            const double cost = std::holds_alternative<std::string>(value)
                                    ? to_distance(value, unit, column)
                                    : to_number(value, column);
            if (cost >= 0) return cost;
            throw Error(ErrorCode::invalid_argument, "{} cannot be negative, but is {}", column,
                        cost)
                .with_hint("NULL closes a direction");
        } catch (Error& error) {
            error.message += fmt::format(", for edge {}", geometry_.edge(way.edge()).source_id);
            throw;
        }
    }

    const index::RoadNetwork& roads_;
    const index::RoadGeometry& geometry_;
    std::vector<bool> is_listed_;
};

void read_changes(const Command& command, const ChangeNetwork& change, ChangeList& list) {
    Query query = command.compile(command.translator().network_changes(change));
    Query::Run rows(query, command.parameters);
    for (Row row; rows.next(row);) {
        if (is_null(row[0])) {
            throw Error(ErrorCode::invalid_argument,
                        "UPDATE NETWORK cannot use an aggregate function in SET")
                .with_hint("put it in a subquery");
        }
        const EdgeId edge = edge_with_row_id(std::get<std::int64_t>(row[0]));
        if (!list.start(edge)) continue;
        for (std::size_t i = 0; i < change.assignments.size(); ++i) {
            list.set(DirectedEdge::of(edge, change.assignments[i].is_reverse), row[i + 1]);
        }
        if (!change.assignments.empty()) continue;
        for (const DirectedEdge way : DirectedEdge::both(edge)) list.restore(way);
    }
}

}  // namespace

Result run(const Command& command, const ChangeNetwork& change) {
    ConnectionState& state = command.state;
    if (change.assignments.empty() && change.where == nullptr) {
        const storage::NetworkRecord record = state.catalog().require_network(change.name);
        state.catalog().clear_cost_log(record.id);
        state.change_counts().add_statement(record.edges);
        return {};
    }
    const Network& network = state.indexes().network(change.name);
    ChangeList list(*network.roads);
    read_changes(command, change, list);
    const std::int64_t last_id = state.connection().last_inserted_id();
    state.indexes().networks().change(state.catalog(), network, list.changes, state.cancellation());
    state.connection().set_last_inserted_id(last_id);
    state.change_counts().add_statement(list.edge_count);
    if (list.kept_closed > 0) {
        state.warnings().add(fmt::format(
            "{} {} of {} stayed closed: UPDATE NETWORK cannot open what was closed at load",
            list.kept_closed, list.kept_closed == 1 ? "direction" : "directions", change.name));
    }
    return {};
}

}  // namespace vicinity::sql
