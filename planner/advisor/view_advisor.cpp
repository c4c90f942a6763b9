// Chooses packed storage views for a workload, after Ding, Tan, Luo and Ni, "Exploring the Use of
// Diverse Replicas for Big Location Tracking Data". It clusters the recorded scans by size,
// estimates the bytes and the scan costs of each candidate partitioning in each encoding, and
// leaves the choice within the budget to view_selection.h.
#include "planner/advisor/view_advisor.h"

#include "planner/advisor/view_selection.h"
#include "storage/maintenance/partitioner.h"

namespace vicinity::planner {
namespace {

using storage::Encoding;
using storage::Packing;
using storage::ScanRange;

/// Free choices that bound the advisor's own work: the clusters of scans, the finest partitioning
/// that is tried, and the partitions that are encoded to estimate a candidate's size.
constexpr std::size_t max_groups = 24;
constexpr std::size_t min_partition_rows = 256;
constexpr std::size_t partitions_measured = 8;

/// Sizes are extrapolated from a few partitions, so a tenth is added. A free choice.
constexpr double size_margin = 1.1;

/// About how many bytes a run's footer has for each column of a partition.
constexpr double entry_bytes = 24;

/// The cost of testing one partition's zone maps, which every scan pays for every partition. It is
/// never adapted.
constexpr double pruning_microseconds = 0.01;

/// Each scan's group, by k-means on the logarithms of its extents in space and in time. Centres are
/// seeded farthest first, until every scan is within half a doubling of one or there are
/// `max_groups`.
std::vector<std::size_t> group_by_size(std::span<const ScanRange> workload) {
    std::vector<Vector> sizes(workload.size());
    std::ranges::transform(workload, sizes.begin(), [](const ScanRange& range) {
        const auto scale = [](double extent) { return std::log2(std::clamp(extent, 1e-6, 1e16)); };
        return Vector{scale(std::min(range.box.high.x - range.box.low.x, 1e8)),
                      scale(std::min(range.box.high.y - range.box.low.y, 1e8)),
                      scale(static_cast<double>(range.last) - static_cast<double>(range.first))};
    });
    std::vector<Vector> centres{sizes.front()};
    const auto nearest = [&centres](Vector size) {
        return std::ranges::min_element(
            centres, {}, [size](Vector centre) { return squared_norm(centre - size); });
    };
    const auto squared_distance = [&](Vector size) { return squared_norm(*nearest(size) - size); };
    while (centres.size() < max_groups &&
           squared_distance(std::ranges::max(sizes, {}, squared_distance)) > 0.25) {
        centres.push_back(std::ranges::max(sizes, {}, squared_distance));
    }
    std::vector<std::size_t> groups(sizes.size());
    for (int round = 0; round < 10; ++round) {
        std::vector<Vector> sums(centres.size());
        for (std::size_t i = 0; i < sizes.size(); ++i) {
            groups[i] = nearest(sizes[i]) - centres.begin();
            sums[groups[i]] = sums[groups[i]] + sizes[i];
        }
        for (std::size_t group = 0; group < centres.size(); ++group) {
            if (const auto count = std::ranges::count(groups, group); count > 0) {
                centres[group] = sums[group] * (1.0 / static_cast<double>(count));
            }
        }
    }
    return groups;
}

class ViewAdvisor {
public:
    ViewAdvisor(storage::ViewAccess& access,
                const std::shared_ptr<const storage::StoredTable>& table,
                std::span<const ScanRange> workload, const ViewCosts& costs)
        : access_(access),
          table_(table),
          workload_(workload),
          costs_(costs),
          groups_(group_by_size(workload)),
          group_count_(std::ranges::max(groups_) + 1) {
        storage::RowSample sample;
        std::vector<std::size_t> columns{0};
        for (const auto column : {table->geometry, table->time}) {
            columns.push_back(column.value_or(0));
        }
        read(columns, [&](const storage::ScanChunk& chunk) {
            chunk.selection.for_each([&](std::size_t row) {
                if (sample.wants_next()) {
                    sample.add(
                        storage::PartitionKey::of(chunk.batch, row, table->geometry, table->time));
                }
            });
        });
        rows_ = sample.seen();
        sample_ = sample.rows();
    }

    Advice advise(double budget, bool is_exact) {
        if (rows_ == 0) return {};
        ViewSelectionProblem problem{present_costs(), {}, budget};
        std::vector<Packing> packings;
        std::vector<storage::Partitioner> shapes = candidate_shapes();
        const auto examples = example_partitions(shapes);
        for (std::size_t i = 0; i < shapes.size(); ++i) {
            for (std::size_t number = 0; number < 8; ++number) {
                access_.cancellation.check();
                const Encoding encoding{static_cast<storage::Layout>(number / 4),
                                        static_cast<storage::Codec>(number % 4)};
                packings.push_back({shapes[i].cells(), shapes[i].slices(), encoding});
                problem.candidates.push_back({estimate_bytes(shapes[i], examples[i], encoding),
                                              costs_of(shapes[i], encoding)});
            }
        }
        const ViewSelection choice = is_exact ? choose_exactly(problem) : choose_greedily(problem);
        Advice advice{std::vector<Advice::AdvisedView>(choice.size()),
                      total_cost(problem, {}) / total_cost(problem, choice)};
        for (std::size_t i = 0; i < choice.size(); ++i) {
            advice.views[i] = {packings[choice[i]],
                               static_cast<std::size_t>(problem.candidates[choice[i]].bytes)};
        }
        for (std::size_t group = 0; group < group_count_ && !choice.empty(); ++group) {
            const auto cost = [&](std::size_t candidate) {
                return problem.candidates[candidate].costs[group];
            };
            const auto best = std::ranges::min_element(choice, {}, cost);
            if (cost(*best) >= problem.present[group]) continue;
            Advice::AdvisedView& view = advice.views[best - choice.begin()];
            view.scans += std::ranges::count(groups_, group);
            view.microseconds_before += problem.present[group];
            view.microseconds_after += cost(*best);
        }
        std::ranges::stable_sort(advice.views, {}, [](const Advice::AdvisedView& one) {
            return one.microseconds_after - one.microseconds_before;
        });
        return advice;
    }

private:
    void read(std::vector<std::size_t> columns,
              const std::function<void(const storage::ScanChunk&)>& visit) {
        storage::TableScan scan(access_, table_,
                                {.columns = std::move(columns), .fills_cache = false});
        scan.order_by([this](const storage::ViewScan& one) { return costs_.microseconds(one); });
        for (storage::ScanChunk chunk; scan.next(chunk);) visit(chunk);
    }

    /// The candidate partitionings: cells in space and slices in time, each by powers of four.
    std::vector<storage::Partitioner> candidate_shapes() const {
        const std::size_t max_partitions =
            std::max<std::size_t>(std::min(rows_ / min_partition_rows, sample_.size() / 4), 1);
        std::vector<storage::Partitioner> shapes;
        for (std::size_t cells = 1; cells <= (table_->geometry ? max_partitions : 1); cells *= 4) {
            for (std::size_t slices = 1; cells * slices <= (table_->time ? max_partitions : cells);
                 slices *= 4) {
                access_.cancellation.check();
                storage::Partitioner shape = shape_of(cells, slices);
                if (shapes.empty() || shape.cells() != shapes.back().cells() ||
                    shape.slices() > shapes.back().slices()) {
                    shapes.push_back(std::move(shape));
                }
            }
        }
        return shapes;
    }

    /// Thins the sample first, since a coarse partitioning needs fewer rows to place its
    /// boundaries.
    storage::Partitioner shape_of(std::size_t cells, std::size_t slices) const {
        const std::size_t step = std::max<std::size_t>(
            sample_.size() / std::max<std::size_t>(16 * cells * slices, 20'000), 1);
        std::vector<storage::PartitionKey> some;
        some.reserve(sample_.size() / step + 1);
        for (std::size_t i = 0; i < sample_.size(); i += step) some.push_back(sample_[i]);
        return {std::move(some), rows_, cells, slices};
    }

    /// For each shape, some rows from each of a few of its partitions, since how well rows compress
    /// depends on their neighbours.
    std::vector<std::vector<storage::Batch>> example_partitions(
        std::span<const storage::Partitioner> shapes) {
        std::vector<std::vector<storage::Batch>> examples(shapes.size());
        std::vector<storage::PartitionKey> spots(partitions_measured);
        for (std::size_t i = 0; i < spots.size(); ++i) {
            spots[i] = sample_[(2 * i + 1) * sample_.size() / (2 * spots.size())];
        }
        std::vector<storage::BatchBuilder> builders(shapes.size() * spots.size(),
                                                    storage::BatchBuilder(table_->types));
        read(storage::whole_rows(*table_).columns, [&](const storage::ScanChunk& chunk) {
            std::vector<storage::PartitionKey> keys(chunk.batch[0]->size());
            ScanRange held{Box(), storage::every_row.last.value, storage::every_row.first.value};
            chunk.selection.for_each([&](std::size_t row) {
                const storage::PartitionKey& own = keys[row] =
                    storage::PartitionKey::of(chunk.batch, row, table_->geometry, table_->time);
                held.box.add(own.point);
                held = {held.box, std::min(held.first, own.time), std::max(held.last, own.time)};
            });
            access_.runtime.pool.for_each(shapes.size(), [&](std::size_t shape) {
                for (std::size_t spot = 0; spot < spots.size(); ++spot) {
                    storage::BatchBuilder& builder = builders[shape * spots.size() + spot];
                    if (builder.is_full(4096)) continue;
                    const ScanRange own =
                        shapes[shape].extent_of(shapes[shape].partition_of(spots[spot]));
                    if (own.last < held.first || own.first > held.last ||
                        (!own.box.empty() && !own.box.intersects(held.box))) {
                        continue;
                    }
                    storage::Selection rows = chunk.selection;
                    rows.keep_if([&](std::size_t row) {
                        return keys[row].time >= own.first && keys[row].time <= own.last &&
                               (own.box.empty() || own.box.contains(keys[row].point));
                    });
                    rows.truncate(
                        std::min<std::size_t>(
                            rows_ / shapes[shape].cells() / shapes[shape].slices() + 1, 4096) -
                        builder.size());
                    builder.add(chunk.batch, rows);
                }
            });
        });
        for (std::size_t i = 0; i < builders.size(); ++i) {
            if (builders[i].size() > 0) examples[i / spots.size()].push_back(builders[i].finish());
        }
        return examples;
    }

    double estimate_bytes(const storage::Partitioner& shape,
                          std::span<const storage::Batch> examples, Encoding encoding) const {
        // xz and the row layout are slow to encode, so they are given fewer examples.
        if (encoding.codec == storage::Codec::xz || encoding.layout == storage::Layout::row) {
            examples = examples.first(std::min<std::size_t>(examples.size(), 2));
        }
        std::vector<storage::EncodedPartition> encoded(examples.size());
        access_.runtime.pool.for_each(examples.size(), [&](std::size_t i) {
            encoded[i] = encode_partition(examples[i], table_->types, encoding, true);
        });
        double bytes = 0;
        double rows = 0;
        for (const storage::EncodedPartition& partition : encoded) {
            rows += static_cast<double>(partition.rows);
            for (const std::string& block : partition.blocks) {
                bytes += static_cast<double>(block.size());
            }
        }
        if (rows == 0) return infinity;
        const auto entries =
            static_cast<double>(shape.cells() * shape.slices() * table_->types.size());
        return std::ceil(size_margin *
                             (bytes / rows * static_cast<double>(rows_) + entries * entry_bytes) +
                         256);
    }

    std::vector<double> costs_of(const storage::Partitioner& shape, Encoding encoding) const {
        const auto all = static_cast<double>(shape.cells() * shape.slices());
        std::vector<double> costs(group_count_);
        for (std::size_t i = 0; i < workload_.size(); ++i) {
            const auto partitions = static_cast<double>(shape.count_touched(workload_[i]));
            const auto columns = static_cast<double>(encoding.layout == storage::Layout::row
                                                         ? std::ssize(table_->types)
                                                         : workload_[i].columns);
            costs[groups_[i]] +=
                all * pruning_microseconds +
                costs_.microseconds(encoding, partitions,
                                    partitions * static_cast<double>(rows_) / all * columns);
        }
        return costs;
    }

    /// What each group of scans costs on the storage views that the advice would leave in place.
    /// Packed views are priced as the candidates are, and log views by their zone maps.
    std::vector<double> present_costs() {
        std::vector<double> costs(group_count_);
        for (std::size_t i = 0; i < workload_.size(); ++i) {
            const ScanRange& range = workload_[i];
            double min_cost = infinity;
            if (table_->record.has_rows)
                min_cost = ViewCosts::delta_microseconds(rows_, range.columns);
            for (const auto& view : table_->views) {
                if (view.kind == storage::ViewKind::log) {
                    min_cost = std::min(min_cost, log_cost(view, range));
                }
            }
            costs[groups_[i]] += min_cost;
        }
        for (const auto& view : table_->views) {
            if (view.kind != storage::ViewKind::packed || view.name.starts_with(advised_prefix)) {
                continue;
            }
            const std::vector<double> own =
                costs_of(shape_of(view.packing.cells, view.packing.slices), view.packing.encoding);
            std::ranges::transform(costs, own, costs.begin(),
                                   [](double a, double b) { return std::min(a, b); });
        }
        // If the table has only advised views, the baseline is an unpartitioned view in the slowest
        // encoding.
        if (costs.front() == infinity) {
            costs = costs_of(shape_of(1, 1), {storage::Layout::row, storage::Codec::xz});
        }
        return costs;
    }

    double log_cost(const storage::StorageView& view, const ScanRange& range) const {
        double partitions = 0;
        double rows = 0;
        for (const storage::RunRecord& record :
             access_.runtime.is_damaged(view) ? std::vector<storage::RunRecord>() : view.runs) {
            const auto run = access_.runtime.open(record);
            for (std::size_t partition = 0; partition < run->partition_count(); ++partition) {
                if (!is_touched(*table_, *run, partition, range)) continue;
                ++partitions;
                rows += static_cast<double>(run->rows(partition));
            }
        }
        if (access_.runtime.is_damaged(view) || view.runs.empty()) {
            rows = static_cast<double>(rows_);
        }
        return 1 + costs_.microseconds(view.packing.encoding, partitions,
                                       rows * static_cast<double>(range.columns));
    }

    storage::ViewAccess& access_;
    std::shared_ptr<const storage::StoredTable> table_;
    std::span<const ScanRange> workload_;
    const ViewCosts& costs_;
    std::vector<std::size_t> groups_;  // Of each scan.
    std::size_t group_count_;
    std::size_t rows_ = 0;
    std::vector<storage::PartitionKey> sample_;
};

}  // namespace

Advice advise_views(storage::ViewAccess& access,
                    const std::shared_ptr<const storage::StoredTable>& table,
                    std::span<const ScanRange> workload, const ViewCosts& costs, double budget,
                    bool is_exact) {
    const Cancellation::Stage stage(access.cancellation, "weighing views of " + table->record.name);
    return ViewAdvisor(access, table, workload, costs).advise(budget, is_exact);
}

}  // namespace vicinity::planner
