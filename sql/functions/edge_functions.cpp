// edges() and snap(), which show a network's edges as rows.
#include "core/spatial/topology.h"
#include "core/types/geometry_blob.h"
#include "sql/connection/function_registry.h"
#include "sql/functions/functions.h"

namespace vicinity::sql {
namespace {

using index::DirectedEdge;

enum class EdgeColumn { id, edge, name, road_class, length, cost, reverse_cost, geom };

Value text_of(const index::RoadGeometry& geometry, std::uint32_t number) {
    return number == 0 ? Value() : Value(geometry.text(number));
}

/// A row for each edge. Its values are made only when they are asked for.
class NetworkEdges final : public Rows {
public:
    explicit NetworkEdges(std::shared_ptr<const index::RoadNetwork> roads)
        : roads_(std::move(roads)), geometry_(roads_->geometry()) {}

    std::size_t size() const override { return geometry_.edge_count(); }

    Value value(std::size_t row, std::size_t column) override {
        const EdgeId id{static_cast<std::uint32_t>(row)};
        switch (static_cast<EdgeColumn>(column)) {
            case EdgeColumn::id: return edge_row_id(id);
            case EdgeColumn::edge: return geometry_.edge(id).source_id;
            case EdgeColumn::name: return text_of(geometry_, geometry_.edge(id).name);
            case EdgeColumn::road_class: return text_of(geometry_, geometry_.edge(id).road_class);
            case EdgeColumn::length: return geometry_.length(id);
            case EdgeColumn::cost: return cost_of(DirectedEdge::of(id, false));
            case EdgeColumn::reverse_cost: return cost_of(DirectedEdge::of(id, true));
            case EdgeColumn::geom: break;
        }
        const std::span<const Point> shape = geometry_.shape(id);
        return encode_geometry(make_line({shape.begin(), shape.end()}, geometry_.space()));
    }

    std::optional<std::vector<std::size_t>> find(std::size_t column, const Value& wanted) override {
        const auto own = static_cast<EdgeColumn>(column);
        if (is_null(wanted)) return std::vector<std::size_t>();
        const std::optional<std::int64_t> key =
            own == EdgeColumn::name ? number_of_name(wanted) : whole_number_in(wanted);
        if (!key) return std::nullopt;
        if (own != EdgeColumn::id) return rows_with(own, *key);
        if (*key < 1 || *key > geometry_.edge_count()) return std::vector<std::size_t>();
        return std::vector{static_cast<std::size_t>(*key - 1)};
    }

private:
    Value cost_of(DirectedEdge way) const {
        const Cost cost = roads_->metric().cost(way);
        return cost.is_finite() ? Value(roads_->to_units(cost)) : Value();
    }

    /// Nothing for a value that SQLite might convert in some other way.
    static std::optional<std::int64_t> whole_number_in(const Value& value) {
        if (const auto* integer = std::get_if<std::int64_t>(&value)) return *integer;
        if (const auto* real = std::get_if<double>(&value)) {
            return std::abs(*real) < 0x1p53 ? std::optional(std::llround(*real)) : std::nullopt;
        }
        const auto* text = std::get_if<std::string>(&value);
        return text == nullptr ? std::nullopt : parse_integer(*text);
    }

    /// The number of that text, or one past the last if the network lacks it.
    std::optional<std::int64_t> number_of_name(const Value& value) {
        const auto* name = std::get_if<std::string>(&value);
        if (name == nullptr) return std::nullopt;
        const std::span<const std::string> texts = geometry_.texts();
        if (searches_ < searches_before_sorting) {
            return std::ranges::find(texts.subspan(1), *name) - texts.begin();
        }
        for (std::size_t i = text_numbers_.size() + 1; i < texts.size(); ++i) {
            text_numbers_.emplace(texts[i], i);
        }
        const auto found = text_numbers_.find(*name);
        return found == text_numbers_.end() ? std::ssize(texts) : found->second;
    }

    /// The first searches read every edge. In a join there are many, so later ones use an index.
    std::vector<std::size_t> rows_with(EdgeColumn column, std::int64_t key) {
        const auto key_of = [&, edges = geometry_.edges()](std::size_t row) -> std::int64_t {
            return column == EdgeColumn::name ? edges[row].name : edges[row].source_id;
        };
        std::vector<std::size_t> rows;
        if (searches_++ < searches_before_sorting) {
            for (std::size_t row = 0; row < size(); ++row) {
                if (key_of(row) == key) rows.push_back(row);
            }
            return rows;
        }
        std::vector<std::uint32_t>& sorted = sorted_rows_[column];
        if (sorted.empty()) {
            sorted.resize(size());
            std::iota(sorted.begin(), sorted.end(), 0);
            std::ranges::stable_sort(sorted, {}, key_of);
        }
        std::ranges::copy(std::ranges::equal_range(sorted, key, {}, key_of),
                          std::back_inserter(rows));
        return rows;
    }

    /// About as many as cost what a sort does.
    static constexpr std::size_t searches_before_sorting = 32;

    std::shared_ptr<const index::RoadNetwork> roads_;
    const index::RoadGeometry& geometry_;
    std::size_t searches_ = 0;
    std::map<EdgeColumn, std::vector<std::uint32_t>> sorted_rows_;
    std::unordered_map<std::string_view, std::int64_t> text_numbers_;
};

class EdgesFunction final : public TableFunction {
public:
    explicit EdgesFunction(IndexAccess& indexes) : indexes_(indexes) {}

    const std::vector<Column>& columns() const override { return columns_; }

    /// A round figure for a city.
    double expected_rows() const override { return 100'000; }

    bool can_find(std::size_t column) const override {
        return column <= static_cast<std::size_t>(EdgeColumn::name);
    }

    std::shared_ptr<Rows> call(Arguments in) override {
        return std::make_shared<NetworkEdges>(indexes_.network(to_text(in[0])).roads);
    }

private:
    IndexAccess& indexes_;
    std::vector<Column> columns_ = edge_columns();
};

std::vector<Row> snap_to_edge(IndexAccess& indexes, GeometryInput input, Arguments in) {
    const index::RoadGeometry& geometry = indexes.network(to_text(in[0])).roads->geometry();
    const std::optional<Geometry> given = input.read_origin(in[1], geometry.space());
    const std::optional<index::Snap> found = given ? geometry.snap(point_on(*given)) : std::nullopt;
    if (!found) return {};
    const index::Edge& edge = geometry.edge(found->position.edge);
    return {{edge_row_id(found->position.edge), edge.source_id, text_of(geometry, edge.name),
             found->position.fraction, found->snap_distance,
             encode_point(geometry.point_at(found->position), geometry.space())}};
}

}  // namespace

std::vector<Column> edge_columns() {
    return {{"id", ColumnType::integer},        {"edge", ColumnType::integer},
            {"name", ColumnType::text},         {"class", ColumnType::text},
            {"length", ColumnType::real},       {"cost", ColumnType::real},
            {"reverse_cost", ColumnType::real}, {"geom", ColumnType::any}};
}

std::vector<Column> snap_columns() {
    return {{"id", ColumnType::integer},         {"edge", ColumnType::integer},
            {"name", ColumnType::text},          {"fraction", ColumnType::real},
            {"snap_distance", ColumnType::real}, {"geom", ColumnType::any}};
}

void define_edge_functions(FunctionRegistry& functions, IndexAccess& indexes, GeometryInput input) {
    FunctionTable table = {
        {"edges", "network",
         "A row for each [edge](networks.md#inspecting-a-network), with its present costs.",
         std::make_shared<EdgesFunction>(indexes)},
        {"snap", "network, point",
         "One row with the position that the point [snaps](networks.md#inspecting-a-network) to, "
         "or none if it is off the network.",
         make_table_function(snap_columns(),
                             std::bind_front(snap_to_edge, std::ref(indexes), input))},
    };
    functions.define(network_topic, std::move(table));
}

}  // namespace vicinity::sql
