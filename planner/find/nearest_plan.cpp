// The cost model for nearest and range queries. It assumes that keywords and WHERE are independent,
// and that rows are spread evenly over the vertices. From that it estimates the share of the map
// that a search must cover before it can stop, and prices each method by what it touches there.
#include "planner/find/nearest_plan.h"

#include <bit>

#include "planner/find/reach.h"
#include "search/nearest/tree_stream.h"

namespace vicinity::planner {
namespace {

using search::KeywordFilter;
using search::NearestQuery;

// Costs in microseconds. They were fitted on the benchmark's own workloads, so its figures for the
// planner's choices are in-sample, and other data or hardware may favour other values. Only their
// ratios decide a plan, and a wrong plan is slower but gives the same answer.
constexpr double per_vertex = 0.075;          // Settling a vertex in Dijkstra's algorithm.
constexpr double per_step = 0.03;             // Relaxing a step of a network Voronoi cell.
constexpr double per_label = 0.25;            // Computing one of the nearest labels.
constexpr double per_scanned_row = 0.004;     // Testing a row's keywords in a full scan.
constexpr double per_listed_row = 0.02;       // Scoring a matching row outside a stream.
constexpr double per_tree_row = 0.2;          // Taking a row from the R-tree or a cell.
constexpr double per_target_index_row = 0.2;  // Taking a row from a target index.
constexpr double per_measured_row = 1.2;      // Finding a row's exact cost in the hierarchy.
constexpr double per_measured_shape = 1;      // Finding the distance to a line or a polygon.
constexpr double per_where_test = 1.2;        // Evaluating WHERE for a row.
constexpr double per_upward_node = 0.15;      // Settling a node in the upward search.
constexpr double per_search = 1;              // Setting up a search.

/// About how many nodes a complete upward search settles. One round figure serves for all networks.
constexpr double upward_search_nodes = 100;

/// Free choices that bound the nearest labels. A label takes 16 bytes, so they take at most 512 MB,
/// and adding one scans those that its vertex already has.
constexpr double max_labels = 32e6;
constexpr std::size_t max_labels_per_vertex = 32;

struct SearchExtent {
    double share = 0;    ///< Of the map.
    double matches = 0;  ///< In the whole table, before WHERE.
};

double row_count(const KeywordFilter& matching) {
    return std::max<double>(1, matching.table().slot_count());
}

SearchExtent estimate_extent(const NearestQuery& query, const NearestFacts& facts) {
    const KeywordFilter& matching = query.matching;
    const double rows = row_count(matching);
    const auto max_rows = static_cast<double>(matching.max_rows());
    double best = rows;  // The rows that hold every keyword.
    double min_weight = infinity;
    for (std::size_t term = 0; term < matching.terms().size(); ++term) {
        if (matching.frequency(term) == 0 && matching.mode() == KeywordFilter::Mode::any) continue;
        best *= static_cast<double>(matching.frequency(term)) / rows;
        min_weight = std::min(min_weight, matching.terms()[term].weight);
    }
    const bool is_any = matching.mode() == KeywordFilter::Mode::any;
    const double passing = matching.is_narrowed() ? 1 : facts.where_selectivity;
    const double matches =
        is_any || matching.is_narrowed() ? max_rows : std::min(max_rows, best + 1);
    const auto share_for = [&](double count) {
        return std::min(1.0, static_cast<double>(query.count) / std::max(count, 1e-9));
    };

    const auto share_within = [&](double cost) {
        return facts.network == nullptr ? share_of_disc(matching.table().base(), cost)
                                        : share_of_network(*facts.network, cost);
    };
    double share = share_for(matches * passing);
    if (is_any && min_weight < matching.ceiling() && query.relevance_factor > 0) {
        // Rows differ in relevance. So the search goes on until it has enough rows that hold every
        // keyword, or until such a row would be too far away to overtake those it has.
        const double detour =
            query.relevance_factor * (matching.ceiling() - min_weight) / query.distance_factor;
        share = std::min(share_for(best * facts.where_selectivity),
                         std::pow(std::sqrt(share) + std::sqrt(share_within(detour)), 2));
    }
    return {std::min(share, share_within(query.within)), matches};
}

/// The cost of one source's stream. A stream is replaced by a list of its rows once it has cost as
/// much as that list would, which caps it at twice the list's cost.
double streaming(const KeywordFilter::Source& source, double share, double per_row) {
    const auto size = static_cast<double>(source.size);
    return std::min(per_row * (1 + size * share), 2 * per_listed_row * size + per_row);
}

}  // namespace

Plan plan_nearest(const NearestQuery& query, const NearestFacts& facts, Method forced) {
    const KeywordFilter& matching = query.matching;
    const SearchExtent extent = estimate_extent(query, facts);
    const double rows = row_count(matching);
    const double testing = facts.where_is_known ? 0 : per_where_test * extent.matches;
    const double common = per_search + testing * extent.share;
    const double per_match = matching.table().has_shapes() ? per_measured_shape : per_listed_row;
    const double scanning =
        per_search + per_scanned_row * rows + per_match * extent.matches + testing;
    if (facts.network == nullptr) {
        if (forced != Method::automatic && forced != Method::scan && forced != Method::tree) {
            throw Error(ErrorCode::invalid_argument, "the method {} needs ALONG and a network",
                        name_of(forced));
        }
        double tree = common;
        for (const KeywordFilter::Source& source : matching.sources()) {
            tree += streaming(source, extent.share, per_tree_row);
        }
        return {{{Method::tree, tree}, {Method::scan, scanning}}, forced};
    }

    const double vertices = facts.network->node_count();
    double hierarchy = common;
    auto rows_without_index = static_cast<double>(matching.delta_rows().size());
    for (std::size_t i = 0; i < matching.sources().size(); ++i) {
        const bool has_target_index =
            i < facts.source_indexes.size() && facts.source_indexes[i].targets;
        hierarchy += streaming(matching.sources()[i], extent.share,
                               has_target_index ? per_target_index_row : 2 * per_tree_row);
        if (!has_target_index)
            rows_without_index += static_cast<double>(matching.sources()[i].size);
    }
    // Without a target index, assume that two rows are measured for each that is kept. The first
    // measurement needs the whole upward search.
    const double measured =
        2 * std::min(static_cast<double>(query.count), rows_without_index * extent.share);
    hierarchy +=
        per_upward_node *
        std::min({upward_search_nodes, vertices,
                  upward_search_nodes * measured + 2 * std::sqrt(vertices * extent.share)});
    hierarchy += std::min(per_measured_row * measured, per_vertex * vertices);

    const double expanding = per_vertex * vertices * extent.share;
    // Without an index, the first such query builds one over all the rows.
    const double crossing =
        facts.voronoi_steps
            ? per_step * static_cast<double>(*facts.voronoi_steps) * extent.share +
                  std::min(expanding, 3 * per_vertex * vertices / (1 + extent.matches))
            : expanding + (per_label + 4 * per_vertex) * vertices;
    return {{{Method::hierarchy, hierarchy},
             {Method::expand, common + expanding},
             {Method::voronoi, common + per_search + crossing},
             {Method::scan, scanning + per_vertex * vertices}},
            forced};
}

double choose_horizon(const NearestQuery& query, const NearestFacts& facts) {
    // A search that passes its horizon must start again, so too far is better than too near.
    constexpr double margin = 1.5;
    if (facts.network == nullptr) return infinity;
    const double share = estimate_extent(query, facts).share;
    if (share == 1) return infinity;
    return margin * facts.network->mean_cost() *
           std::sqrt(share * facts.network->geometry().vertex_count());
}

bool is_worth_a_cell_index(const KeywordFilter::Source& source) {
    return source.size > search::TreeStream::few_rows;
}

// On a large network a sparse keyword's target index takes kilobytes for each row. Then few of them
// fit in memory, and cache misses make them slower to search than cell indexes. Both limits were
// fitted on the benchmark's country.
bool is_worth_a_target_index(const KeywordFilter::Source& source, const index::SnappedRows& rows) {
    constexpr std::size_t large_network_nodes = 4'000'000;
    constexpr std::size_t max_nodes_per_row = 200;
    const std::size_t nodes = rows.network().node_count();
    // Measuring a shape costs as much as measuring a point at each of its ways in.
    std::size_t ends = source.size;
    for (std::size_t i = 0; i < source.size && ends <= search::TreeStream::few_rows; ++i) {
        ends += std::max<std::size_t>(rows.ways_in(source[i]).size(), 1) - 1;
    }
    return ends > search::TreeStream::few_rows &&
           (nodes < large_network_nodes || nodes <= max_nodes_per_row * source.size);
}

bool is_due_for_planning(std::size_t calls) {
    return std::has_single_bit(calls);
}

bool is_worth_narrowing(const KeywordFilter& filter, std::size_t passing) {
    // A narrowed search does without target indexes, so it must have far fewer rows. The factor is
    // a free choice.
    return 4 * passing < filter.max_rows();
}

double expected_tests(const NearestQuery& query, double where_selectivity) {
    const double wanted =
        query.count == NearestQuery::every_row ? 100 : static_cast<double>(query.count);
    return std::min(static_cast<double>(query.matching.max_rows()),
                    wanted / std::max(where_selectivity, 1e-9));
}

bool is_worth_labelling(const NearestQuery& query, const index::RoadNetwork& network,
                        const search::SearchStats& so_far, std::size_t calls) {
    const KeywordFilter& matching = query.matching;
    const bool is_equally_relevant =
        matching.mode() == KeywordFilter::Mode::all || matching.terms().size() == 1;
    const double labels = static_cast<double>(query.count) * network.node_count();
    if (!is_equally_relevant || query.count > max_labels_per_vertex || labels > max_labels) {
        return false;
    }
    const double spent = per_search * static_cast<double>(calls) +
                         per_vertex * static_cast<double>(so_far.vertices) +
                         per_target_index_row * static_cast<double>(so_far.rows);
    return calls > 1 && spent > per_label * (labels + static_cast<double>(matching.max_rows()));
}

}  // namespace vicinity::planner
