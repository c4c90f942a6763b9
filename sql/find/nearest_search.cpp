#include "sql/find/nearest_search.h"

namespace vicinity::sql {

using planner::Method;

NearestSearch::NearestSearch(IndexAccess& indexes, const FindSpec& spec, FindSource& source,
                             Arguments arguments, Bounds bounds, const Network* network,
                             std::span<const SpatialIndex> spatial_indexes)
    : indexes_(indexes),
      source_(source),
      network_(network),
      forced_(spec.method),
      direction_(spec.is_reversed ? index::Direction::reverse : index::Direction::forward),
      matching_(source.matching(arguments, keywords_)),
      query_{*matching_,    source.condition<Slot>(), bounds.count,
             bounds.within, bounds.relevance_factor,  bounds.distance_factor} {
    if (network == nullptr) return;
    snapped_ = source.snapped(*network);
    // An index with keywords has fewer cells than one without.
    for (const SpatialIndex& index : spatial_indexes) {
        const bool is_better =
            voronoi_index_ == 0 || !index.record().sources.front().keywords.empty();
        if (is_better && index.covers(0, source.indexed_table(), *matching_)) {
            voronoi_index_ = index.record().id;
        }
    }
}

const planner::Plan& NearestSearch::plan() {
    if (plan_ && !planner::is_due_for_planning(calls_)) return *plan_;
    planner::NearestFacts facts{snapped_ ? &snapped_->network() : nullptr, 1};
    const std::vector<Slot>* passing = nullptr;
    if (RowFilter* where = source_.filter()) {
        passing = where->passing_rows(planner::expected_tests(query_, where->selectivity()) *
                                      static_cast<double>(calls_ + 1));
        facts.where_selectivity = where->selectivity();
    }
    facts.where_is_known = passing != nullptr || !query_.where;
    if (passing != nullptr && !matching_->is_narrowed() &&
        planner::is_worth_narrowing(*matching_, passing->size())) {
        matching_->narrow_to(*passing);
    }
    if (snapped_ && (forced_ == Method::automatic || forced_ == Method::hierarchy)) {
        find_target_indexes();
    }
    if (voronoi_index_ != 0 && !voronoi_) {
        voronoi_ =
            indexes_.voronoi_if_ready(source_.state(), *network_, voronoi_index_, direction_);
    }
    facts.source_indexes = source_indexes_;
    if (voronoi_) facts.voronoi_steps = voronoi_->step_count();
    query_.horizon = planner::choose_horizon(query_, facts);
    return plan_.emplace(planner::plan_nearest(query_, facts, forced_));
}

void NearestSearch::find_target_indexes() {
    network_->note_use();
    hierarchy_.reset();  // The pruned form may be ready by now.
    source_indexes_.assign(matching_->sources().size(), {});
    if (matching_->is_narrowed() || source_.indexed_table().empty()) return;
    for (std::size_t i = 0; i < source_indexes_.size(); ++i) {
        const search::KeywordFilter::Source& rows = matching_->sources()[i];
        if (!planner::is_worth_a_target_index(rows, *snapped_)) continue;
        source_indexes_[i].targets =
            network_->find_target_index({snapped_, rows.key, rows.slots, direction_});
    }
}

/// Makes what the method `hierarchy` cannot do without.
void NearestSearch::prepare_hierarchy() {
    for (std::size_t i = 0; i < source_indexes_.size(); ++i) {
        const search::KeywordFilter::Source& rows = matching_->sources()[i];
        if (source_indexes_[i].targets || !planner::is_worth_a_cell_index(rows)) continue;
        source_indexes_[i].cells =
            network_->cell_index({snapped_, rows.key, rows.slots}, indexes_.cancellation());
    }
    hierarchy_ = network_->hierarchy(indexes_.cancellation());
}

std::shared_ptr<const index::NetworkVoronoi> NearestSearch::voronoi() const {
    if (!source_.indexed_table().empty()) {
        return indexes_.voronoi(source_.state(), *network_, voronoi_index_, direction_);
    }
    return std::make_shared<const index::NetworkVoronoi>(index::NetworkVoronoi::build(
        *snapped_, matching_->rows(), direction_, indexes_.cancellation()));
}

std::vector<search::Hit> NearestSearch::run(const search::StraightOrigin& origin,
                                            search::SearchContext search_context) {
    ++calls_;
    return (plan_->chosen == Method::scan ? search::scan_straight : search::search_tree)(
        query_, origin, search_context);
}

std::vector<search::Hit> NearestSearch::run(const index::TripEnd& origin,
                                            search::SearchContext search_context) {
    ++calls_;
    auto hits = search_roads({*snapped_, origin, direction_}, search_context);
    work_ += search_context.stats;
    return hits;
}

std::vector<search::Hit> NearestSearch::search_roads(const search::RoadOrigin& origin,
                                                     search::SearchContext search_context) {
    if (!labels_ && forced_ == Method::automatic &&
        planner::is_worth_labelling(query_, snapped_->network(), work_, calls_)) {
        std::vector<Slot> slots = matching_->rows();
        if (query_.where) std::erase_if(slots, std::not_fn(query_.where));
        labels_.emplace(*snapped_, slots, query_.count, direction_, indexes_.cancellation());
        search_context.stats.vertices += snapped_->network().node_count();
    }
    if (labels_) return search::read_labels(query_, origin, *labels_, search_context);
    switch (plan_->chosen) {
        case Method::hierarchy:
            if (!hierarchy_) prepare_hierarchy();
            return search::search_hierarchy(query_, origin, *hierarchy_, source_indexes_,
                                            search_context);
        case Method::expand: return search::expand(query_, origin, search_context);
        case Method::voronoi:
            if (!voronoi_) voronoi_ = voronoi();
            return search::cross_cells(query_, origin, *voronoi_, search_context);
        default: return search::scan_roads(query_, origin, search_context);
    }
}

}  // namespace vicinity::sql
