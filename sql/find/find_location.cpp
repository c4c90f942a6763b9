#include "core/types/geometry_blob.h"
#include "planner/find/location_plan.h"
#include "sql/connection/geometry_input.h"
#include "sql/find/find_function.h"
#include "sql/find/shape_warning.h"

namespace vicinity::sql {
namespace {

using planner::Method;
using search::Location;
using search::LocationQuery;

class LocationFunction final : public FindFunction {
public:
    LocationFunction(const Dependencies& dependencies, FindSpec definition)
        : FindFunction(dependencies, std::move(definition)) {
        if (sources.back()->spec().is_among) among_ = sources.back().get();
        const FindSource& geometry_source = among_ != nullptr ? *among_ : *sources.front();
        const ColumnType geometry =
            geometry_source.columns()[geometry_source.geometry_column()].type;
        std::vector<Column> all{{"rank", ColumnType::integer},
                                {"geom", geometry},
                                {"cost", ColumnType::real},
                                {"lower_bound", ColumnType::real}};
        for (const SourceSpec& source : spec.sources) {
            if (!source.is_among) {
                names_.push_back({source.name()});
            }
        }
        storage::make_names_distinct(names_);
        for (const Column& criterion : names_) {
            all.insert(all.end(), {{criterion.name + "_id", ColumnType::integer},
                                   {criterion.name + "_distance", ColumnType::real}});
        }
        if (among_ != nullptr) {
            std::vector<Column> own = among_->columns_beside(all);
            own.erase(own.begin() + static_cast<std::ptrdiff_t>(among_->geometry_column()));
            all.insert(all.end(), own.begin(), own.end());
        }
        set_columns(std::move(all));
    }

    std::shared_ptr<Rows> call(Arguments arguments) override {
        for (const auto& source : sources) source->open(arguments);
        const Network* along = network();
        LocationQuery query = read_query(arguments);
        std::vector<const index::SnappedRows*> snapped;
        for (std::size_t i = 0; i < names_.size(); ++i) {
            if (along != nullptr) snapped.push_back(sources[i]->snapped(*along).get());
            query.criteria.push_back(
                read_criterion(i, arguments, along != nullptr ? snapped.back() : nullptr));
        }
        std::optional<search::Candidates> candidates;
        if (among_ != nullptr) {
            candidates.emplace(
                search::Candidates{among_->snapshot(), among_->select(arguments).slots});
            warn_of_shapes(uses.warnings, "AMONG", among_->spec().table, candidates->table,
                           candidates->slots);
        }
        const std::optional<Fit> fit =
            along == nullptr && among_ == nullptr ? find_overlay(arguments) : std::nullopt;
        const planner::Plan plan =
            planner::plan_location(query,
                                   {along != nullptr ? along->roads.get() : nullptr,
                                    candidates ? &*candidates : nullptr, fit.has_value()},
                                   spec.method);

        std::vector<Location> locations;
        run(plan, [&](search::SearchContext search_context) {
            if (along != nullptr) {
                locations = candidates ? search::locate_among_on_roads(query, snapped, *candidates,
                                                                       *among_->snapped(*along),
                                                                       search_context)
                                       : search::locate_on_roads(query, snapped, search_context);
            } else if (candidates) {
                locations = search::locate_among(query, *candidates, search_context);
            } else if (plan.chosen == Method::bounds) {
                locations = search::locate_by_bounds(query, search_context);
            } else {
                locations = {locate_one(plan.chosen, query, fit, arguments, search_context)};
            }
            return locations.size();
        });
        std::vector<Row> rows;
        rows.reserve(locations.size());
        for (const Location& location : locations) {
            rows.push_back(row_of(std::ssize(rows) + 1, location, query));
        }
        return make_rows(std::move(rows));
    }

private:
    /// A stored overlay of Voronoi diagrams that fits the query: its source i has the rows of
    /// criterion `criteria[i]`.
    struct Fit {
        const SpatialIndex* index;
        std::vector<std::size_t> criteria;
    };

    std::optional<Fit> find_overlay(Arguments arguments) {
        const auto is_plain = [](const SourceSpec& source) {
            return source.where.empty() && source.scale.empty() && source.plus.empty();
        };
        if (!std::ranges::all_of(spec.sources, is_plain)) return std::nullopt;
        for (const SpatialIndex& index : spatial_indexes()) {
            if (index.record().sources.size() != sources.size()) continue;
            Fit fit{&index, std::vector(sources.size(), sources.size())};
            for (std::size_t criterion = 0; criterion < sources.size(); ++criterion) {
                std::vector<std::string> texts;
                const auto matching = sources[criterion]->matching(arguments, texts);
                for (std::size_t i = 0; i < sources.size(); ++i) {
                    if (fit.criteria[i] != sources.size() ||
                        !index.equals(i, sources[criterion]->indexed_table(), *matching)) {
                        continue;
                    }
                    fit.criteria[i] = criterion;
                    break;
                }
            }
            if (std::ranges::count(fit.criteria, sources.size()) == 0) return fit;
        }
        return std::nullopt;
    }

    Location locate_one(Method method, const LocationQuery& query, const std::optional<Fit>& fit,
                        Arguments arguments, search::SearchContext search_context) const {
        if (method == Method::ssc) return search::locate_by_combinations(query, search_context);
        if (method == Method::ssl) {
            const Value* given = clause(arguments, "step");
            const double step = to_distance(given != nullptr ? *given : Value(),
                                            unit_of(query.space), "the step of ssl");
            if (step <= 0 || step > 1e15) {
                throw Error(ErrorCode::invalid_argument,
                            "the step of ssl must be positive, and at most 1e15");
            }
            return search::locate_on_grid(query, step, uses.limits.grid_steps, search_context);
        }
        if (!fit) {
            return (method == Method::rrb ? search::locate_by_regions
                                          : search::locate_by_region_boxes)(query, search_context);
        }
        std::vector<const search::Criterion*> criteria(fit->criteria.size());
        std::ranges::transform(fit->criteria, criteria.begin(),
                               [&](std::size_t i) { return &query.criteria[i]; });
        return search::locate_in_overlay(query, *fit->index->overlay(criteria, query.space),
                                         fit->criteria, search_context);
    }

    /// NULL, as from a subquery with no rows, is an empty region.
    std::optional<Geometry> region(Arguments arguments, std::string_view name, Space space) const {
        const Value* value = clause(arguments, name);
        if (value == nullptr) return std::nullopt;
        Geometry geometry = is_null(*value) ? Geometry{GeometryType::polygon, space}
                                            : GeometryInput(uses.warnings).read(*value, space);
        require_same_space(geometry.space, space);
        return geometry;
    }

    LocationQuery read_query(Arguments arguments) const {
        LocationQuery query{common_space()};
        query.inside = region(arguments, "inside", query.space);
        query.outside = region(arguments, "outside", query.space);
        query.count = count(arguments, 1);
        if (const Value* apart = clause(arguments, "apart")) {
            query.apart = to_distance(*apart, unit_of(query.space), "APART");
        }
        if (query.apart < 0 || query.apart > 1e15) {
            throw Error(ErrorCode::invalid_argument, "APART must be between 0 and 1e15");
        }
        if (query.count > 1 && query.apart == 0 && among_ == nullptr) {
            throw Error(ErrorCode::invalid_argument,
                        "several locations need APART and a positive distance, or AMONG")
                .with_hint("without one, the second best lies right beside the best");
        }
        if (const Value* tolerance = clause(arguments, "tolerance")) {
            query.tolerance = not_negative(to_number(*tolerance, "TOLERANCE"), "TOLERANCE");
        }
        return query;
    }

    search::Criterion read_criterion(std::size_t i, Arguments arguments,
                                     const index::SnappedRows* snapped) {
        const std::string& name = names_[i].name;
        const auto weight_argument = spec.sources[i].weight;
        const double weight = weight_argument ? to_number(argument_at(arguments, *weight_argument),
                                                          "the WEIGHT of " + name)
                                              : 1;
        if (weight < 1e-50 || weight > 1e50) {
            throw Error(ErrorCode::invalid_argument,
                        "the WEIGHT of {} must be positive, from 1e-50 to 1e50, not {}", name,
                        weight);
        }
        search::Criterion criterion = sources[i]->select(arguments);
        criterion.weight = weight;
        if (criterion.slots.empty()) {
            throw Error(ErrorCode::invalid_argument, "the criterion {} has no rows", name);
        }
        if (snapped != nullptr && std::ranges::none_of(criterion.slots, [snapped](Slot slot) {
                return snapped->is_on_network(slot);
            })) {
            throw Error(ErrorCode::invalid_argument,
                        "the criterion {} has no rows within max_snap of the network", name);
        }
        if (snapped == nullptr) {
            warn_of_shapes(uses.warnings, "BEST LOCATION without ALONG", spec.sources[i].table,
                           *criterion.table, criterion.slots);
            criterion.drop_repeated_sites();
        }
        return criterion;
    }

    Row row_of(std::int64_t rank, const Location& location, const LocationQuery& query) {
        Row row{rank,
                among_ != nullptr ? among_->value(location.among, among_->geometry_column())
                                  : encode_point(location.point, query.space),
                location.cost, location.lower_bound};
        for (std::size_t i = 0; i < query.criteria.size(); ++i) {
            row.emplace_back(query.criteria[i].id(location.assignments[i].site).value);
            row.emplace_back(location.assignments[i].distance);
        }
        for (std::size_t i = 0; among_ != nullptr && i < among_->columns().size(); ++i) {
            if (i != among_->geometry_column()) row.push_back(among_->value(location.among, i));
        }
        return row;
    }

    FindSource* among_ = nullptr;
    std::vector<Column> names_;  // Of the criteria.
};

}  // namespace

std::shared_ptr<TableFunction> make_location_function(
    const FindFunction::Dependencies& dependencies, FindSpec spec) {
    return std::make_shared<LocationFunction>(dependencies, std::move(spec));
}

}  // namespace vicinity::sql
