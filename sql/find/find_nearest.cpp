#include "core/types/json.h"
#include "sql/connection/geometry_input.h"
#include "sql/find/find_function.h"
#include "sql/find/nearest_search.h"

namespace vicinity::sql {
namespace {

using search::Hit;

/// What one matched keyword is worth by default: a kilometre, or five minutes.
constexpr double keyword_worth = 1000;
constexpr double keyword_worth_in_seconds = 300;

enum class Computed { distance, relevance, score, matched, snap_distance };

std::vector<Column> computed_columns() {
    return {{"distance", ColumnType::real},
            {"relevance", ColumnType::real},
            {"score", ColumnType::real},
            {"matched", ColumnType::text},
            {"snap_distance", ColumnType::real}};
}

struct NearestRows final : Rows {
    explicit NearestRows(FindSource& from) : source(from) {}

    std::size_t size() const override { return hits.size(); }
    std::int64_t rowid(std::size_t row) const override { return hits[row].id.value; }

    Value value(std::size_t row, std::size_t column) override {
        const Hit& hit = hits[row];
        if (column < source.columns().size()) return source.value(hit.slot, column);
        switch (static_cast<Computed>(column - source.columns().size())) {
            case Computed::distance: return hit.distance;
            case Computed::relevance: return search->matching().relevance(hit.matched);
            case Computed::score: return hit.score;
            case Computed::snap_distance:
                return search->snapped() == nullptr
                           ? Value()
                           : Value(search->snapped()->snap_distance(hit.slot));
            case Computed::matched: break;
        }
        std::vector<std::string> matched;
        for (std::size_t i = 0; i < search->keywords().size(); ++i) {
            if (((hit.matched >> i) & 1U) != 0) matched.push_back(search->keywords()[i]);
        }
        return to_json_array(matched);
    }

    FindSource& source;
    std::shared_ptr<const NearestSearch> search;
    std::vector<Hit> hits;
};

class NearestFunction final : public FindFunction {
public:
    NearestFunction(const Dependencies& dependencies, FindSpec definition)
        : FindFunction(dependencies, std::move(definition)) {
        const auto origin = spec.clauses.find("origin");
        if (origin == spec.clauses.end()) {
            throw Error(ErrorCode::invalid_argument, "a stored FIND has no origin");
        }
        origin_ = origin->second;
        const std::vector<Column> computed = computed_columns();
        std::vector<Column> all = sources.front()->columns_beside(computed);
        all.insert(all.end(), computed.begin(), computed.end());
        set_columns(std::move(all));
    }

    std::shared_ptr<Rows> call(Arguments arguments) override {
        FindSource& source = *sources.front();
        source.open(arguments);
        const Network* along = network();
        const TripArgument given(argument_at(arguments, origin_));
        const std::optional<Space> known =
            along != nullptr ? along->roads->space() : source.space();
        const Space space = known ? *known : space_of(type_of(given.value));
        auto rows = std::make_shared<NearestRows>(source);
        if (const Value* within = clause(arguments, "within");
            within != nullptr && is_null(*within)) {
            return rows;
        }

        const std::shared_ptr<NearestSearch>& search = search_for(
            arguments, along, along != nullptr ? along->roads->settings().unit : unit_of(space));
        const planner::Plan& plan = search->plan();
        const auto origin = GeometryInput(uses.warnings)
                                .read_origin(given.value, space,
                                             source.columns()[source.geometry_column()].plane_srid);
        if (!origin) return rows;
        std::optional<index::TripEnd> start;
        if (along != nullptr && !uses.profile.is_plan_only()) {
            start =
                uses.trip_ends.snap(*along->roads, spec.network, *origin, given.is_from_a_column);
            if (!start) return rows;
        }
        rows->search = search;
        run(plan, [&](search::SearchContext search_context) {
            rows->hits =
                start ? search->run(*start, search_context)
                      : search->run(search::StraightOrigin(*origin, search_context.cancellation),
                                    search_context);
            return rows->hits.size();
        });
        return rows;
    }

private:
    const std::shared_ptr<NearestSearch>& search_for(Arguments arguments, const Network* along,
                                                     Unit unit) {
        Row others(arguments.begin(), arguments.end());
        others[origin_] = Null();
        if (search_ && others == search_arguments_) return search_;
        NearestSearch::Bounds bounds{
            count(arguments, search::NearestQuery::every_row), infinity,
            factor(arguments, "relevance",
                   unit == Unit::seconds ? keyword_worth_in_seconds : keyword_worth),
            factor(arguments, "distance", 1)};
        if (const Value* within = clause(arguments, "within")) {
            bounds.within = not_negative(to_distance(*within, unit, "WITHIN"), "WITHIN");
        }
        if (!search_) {
            uses.statement.at_end([this] { forget(); });
        }
        search_ = std::make_shared<NearestSearch>(uses.indexes, spec, *sources.front(), arguments,
                                                  bounds, along, spatial_indexes());
        search_arguments_ = std::move(others);
        return search_;
    }

    void forget() override {
        search_.reset();
        search_arguments_.clear();
    }

    double factor(Arguments arguments, std::string_view name, double absent) const {
        const Value* given = clause(arguments, name);
        const double number = given == nullptr ? absent : to_number(*given, "a factor of RANK BY");
        if (number >= 0 && number <= 1e100) return number + 0.0;
        throw Error(
            ErrorCode::invalid_argument,
            "in RANK BY a * relevance - b * distance, {} must be between 0 and 1e100, not {}",
            name == "relevance" ? "a" : "b", number);
    }

    Argument origin_ = 0;

    /// It is kept until the statement ends, or an argument other than the origin changes.
    std::shared_ptr<NearestSearch> search_;
    Row search_arguments_;
};

}  // namespace

std::shared_ptr<TableFunction> make_nearest_function(const FindFunction::Dependencies& dependencies,
                                                     FindSpec spec) {
    return std::make_shared<NearestFunction>(dependencies, std::move(spec));
}

}  // namespace vicinity::sql
