#include "search/matrix/distance_matrix.h"

namespace vicinity::search {

void DistanceMatrix::for_each_row(std::vector<std::uint32_t> origins, Parallel parallel,
                                  SearchStats& stats, const Visit& visit) {
    if (origins.empty()) return;
    // Slots follow a Hilbert curve, so the origins of a batch lie close and share most of their
    // work.
    std::ranges::sort(origins, {}, [this](std::uint32_t origin) { return origins_.slots[origin]; });
    const std::size_t batches = (origins.size() + batch_size - 1) / batch_size;
    const std::size_t workers = std::min(batches, parallel.pool.width());
    if (searchers_.size() < workers) searchers_.resize(workers);
    std::atomic<std::size_t> next = 0;
    const auto work = [&](std::size_t worker, Cancellation& cancellation) {
        const Searcher::Emit emit = [&](const MatrixRow& row) { visit(row, worker); };
        for (std::size_t batch = next++; batch < batches; batch = next++) {
            cancellation.advance(batch, batches);
            cancellation.check();
            if (!searchers_[worker]) searchers_[worker] = make_searcher();
            const auto rest = std::span(origins).subspan(batch * batch_size);
            searchers_[worker]->measure(rest.first(std::min(batch_size, rest.size())), cancellation,
                                        emit);
        }
    };
    parallel.pool.for_each(workers, parallel.cancellation, work);
    for (const auto& searcher : searchers_) {
        if (searcher) stats += std::exchange(searcher->stats, {});
    }
}

}  // namespace vicinity::search
