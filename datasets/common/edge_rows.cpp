#include "datasets/common/edge_rows.h"

#include "core/spatial/measure.h"
#include "core/types/geometry.h"
#include "storage/sqlite/schema.h"

namespace vicinity::datasets {

EdgeRows::EdgeRows(std::span<const Column> columns, const EdgeSink& sink)
    : sink_(sink),
      geometry_(storage::find_geometry(columns)),
      id_(storage::find_column(columns, "id")),
      source_(storage::find_column(columns, "source")),
      target_(storage::find_column(columns, "target")),
      cost_(storage::find_column(columns, "cost")),
      reverse_cost_(storage::find_column(columns, "reverse_cost")),
      name_(storage::find_column(columns, "name")),
      class_(storage::find_column(columns, "class")) {
    if (!geometry_) throw Error(ErrorCode::invalid_argument, "the edge query has no column geom");
    if (source_.has_value() != target_.has_value()) {
        throw Error(ErrorCode::invalid_argument,
                    "an edge query needs both source and target, or neither");
    }
    if (is_geometry(columns[*geometry_].type)) space_ = space_of(columns[*geometry_].type);
}

void EdgeRows::add(const Row& row) {
    ++count_;
    const Geometry geometry =
        is_null(row[*geometry_]) ? Geometry() : to_geometry(row[*geometry_], space());
    if (geometry.empty()) {
        ++without_geometry_;
        return;
    }
    require_same_space(geometry.space, space_.value_or(geometry.space));
    space_ = geometry.space;
    if (geometry.type != GeometryType::line && geometry.type != GeometryType::multi_line) {
        throw Error(ErrorCode::invalid_argument, "an edge must be a line, not a {}",
                    name_of(geometry.type));
    }
    if (source_ && geometry.parts.size() > 1) {
        throw Error(ErrorCode::invalid_argument,
                    "an edge with a source and a target must be one line");
    }

    const double whole = length(geometry);
    const double cost = cost_ ? cost_in(row[*cost_], "cost", whole) : whole;
    const double reverse_cost =
        reverse_cost_ ? cost_in(row[*reverse_cost_], "reverse_cost", whole) : cost;
    const auto* id = id_ ? std::get_if<std::int64_t>(&row[*id_]) : nullptr;
    InputEdge edge{id != nullptr ? *id : count_};
    if (name_) edge.name = to_text(row[*name_]);
    if (class_) edge.road_class = to_text(row[*class_]);
    if (source_) {
        edge.source = vertex_named(row[*source_]);
        edge.target = vertex_named(row[*target_]);
    }
    geometry.for_each_simple([&](const Geometry& line) {
        if (line.empty()) return;
        const double fraction = whole > 0 ? length(line) / whole : 1;
        edge.shape = line.points;
        edge.cost = cost < 0 ? InputEdge::closed : cost * fraction;
        edge.reverse_cost = reverse_cost < 0 ? InputEdge::closed : reverse_cost * fraction;
        sink_(edge);
    });
}

double EdgeRows::cost_in(const Value& value, std::string_view column, double length) {
    const double cost = is_null(value) ? InputEdge::closed : to_number(value, column);
    if (cost >= 0 && std::abs(cost - length) > 0.01 * length + 0.5) costs_match_lengths_ = false;
    return cost;
}

std::int64_t EdgeRows::vertex_named(const Value& name) {
    if (is_null(name)) throw Error(ErrorCode::invalid_argument, "its source or target is NULL");
    return vertices_.try_emplace(to_text(name), std::ssize(vertices_)).first->second;
}

}  // namespace vicinity::datasets
