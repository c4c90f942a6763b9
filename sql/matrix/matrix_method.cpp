#include "sql/matrix/matrix_method.h"

namespace vicinity::sql {

std::unique_ptr<search::DistanceMatrix> make_matrix(const search::MatrixQuery& query,
                                                    planner::Method method, const Network* network,
                                                    Parallel parallel) {
    using planner::Method;
    if (network == nullptr) {
        return method == Method::scan ? search::scan_straight_pairs(query)
                                      : search::search_tree_for_pairs(query);
    }
    if (method == Method::scan) return search::scan_road_pairs(query, parallel);
    if (method == Method::expand) return search::expand_for_pairs(query, parallel);
    Cancellation& cancellation = parallel.cancellation;
    if (query.has_lengths) {
        return search::sweep_for_pairs(query, network->customized(cancellation),
                                       network->shortcut_lengths(cancellation), parallel);
    }
    auto hierarchy = network->hierarchy(cancellation);
    network->note_use();
    return search::sweep_for_pairs(query, std::move(hierarchy), nullptr, parallel);
}

}  // namespace vicinity::sql
