#include "planner/advisor/placement_advisor.h"

#include <numeric>

#include "planner/advisor/group_search.h"
#include "planner/advisor/view_costs.h"
#include "storage/remote/shard_planner.h"

namespace vicinity::planner {
namespace {

using storage::ScanRange;
using storage::Subspace;
using Axes = std::vector<Subspace::Axis>;
using Part = Subspace::Axis::Part;

/// A subspace (a set of axes that scans restrict together) is considered if it has this share of
/// the scans that restrict any axis. A free choice, as are the two limits below.
constexpr double hot_share = 0.05;

/// Each group is at least a shard, and many small shards would slow the large scans.
constexpr std::size_t max_cells = 128;

constexpr std::size_t scans_sampled = 250;

struct File {
    const storage::Run* run;
    std::size_t partition;
};

Axes axes_of(const storage::StoredTable& table, const ScanRange& range) {
    Axes axes;
    axes.reserve(4);
    if (table.geometry && std::isfinite(range.box.low.y)) {
        for (const Part part : {Part::x, Part::y}) axes.push_back({*table.geometry, part});
    }
    if (table.time && (range.first != ScanRange().first || range.last != ScanRange().last)) {
        axes.push_back({*table.time});
    }
    if (range.key_column > 0 && range.key_column < std::ssize(table.types)) {
        axes.push_back({static_cast<std::size_t>(range.key_column)});
    }
    return axes;
}

/// Cuts a subspace into cells with about equal numbers of partitions, as a k-d tree does. Each cut
/// is across the axis on which the partitions spread widest, as a share of that column's whole
/// spread.
class Cutter {
public:
    Cutter(Axes axes, std::vector<File> files, std::size_t cells)
        : subspace{std::move(axes), std::vector<Subspace::Split>(cells - 1)} {
        for (const Subspace::Axis axis : subspace.axes) {
            whole_[axis.column] = std::max(whole_[axis.column], spread(files, axis));
        }
        divide(files, 0, cells);
    }

    Subspace subspace;

private:
    static double spread(std::span<const File> files, Subspace::Axis axis) {
        double low = infinity;
        double high = -infinity;
        for (const File file : files) {
            const double middle = axis.middle_of(*file.run, file.partition);
            if (!std::isfinite(middle)) continue;
            low = std::min(low, middle);
            high = std::max(high, middle);
        }
        return std::max(high - low, 0.0);
    }

    void divide(std::span<File> files, std::size_t first, std::size_t end) {
        if (end - first < 2 || files.empty()) return;
        std::vector<double> shares;
        shares.reserve(subspace.axes.size());
        for (const Subspace::Axis axis : subspace.axes) {
            shares.push_back(whole_[axis.column] > 0 ? spread(files, axis) / whole_[axis.column]
                                                     : 0);
        }
        const std::size_t widest = std::ranges::max_element(shares) - shares.begin();
        const auto middle_of = [axis = subspace.axes[widest]](File file) {
            return axis.middle_of(*file.run, file.partition);
        };
        std::ranges::sort(files, {}, middle_of);
        const std::size_t middle = (first + end) / 2;
        const double split_value =
            middle_of(files[files.size() * (middle - first) / (end - first)]);
        subspace.splits[middle - 1] = {widest, split_value};
        const std::size_t left =
            std::ranges::lower_bound(files, split_value, {}, middle_of) - files.begin();
        divide(files.first(left), first, middle);
        divide(files.subspan(left), middle, end);
    }

    std::map<std::size_t, double> whole_;  // By column, so that x and y share a scale.
};

class PlacementAdvisor {
public:
    PlacementAdvisor(storage::ViewAccess& access, const storage::StoredTable& table,
                     const storage::StorageView& view, std::span<const ScanRange> workload)
        : cancellation_(access.cancellation),
          store_(view.location.store == 0 ? nullptr
                                          : &access.runtime.stores.with_id(view.location.store)) {
        for (const storage::RunRecord& record : view.runs) {
            const storage::Run& run = *runs_.emplace_back(access.runtime.open(record));
            for (std::size_t partition = 0; partition < run.partition_count(); ++partition) {
                files_.push_back({&run, partition});
            }
        }
        const std::size_t count = std::min(workload.size(), scans_sampled);
        for (std::size_t i = 0; i < count; ++i) {
            cancellation_.check();
            // Sample by a hash, since a fixed stride could alias with a periodic workload.
            const ScanRange& range =
                workload[count == workload.size()
                             ? i
                             : (i * 0x9E3779B97F4A7C15ULL >> 32) % workload.size()];
            std::vector<std::size_t>& touched = touched_.emplace_back();
            for (std::size_t file = 0; file < files_.size(); ++file) {
                if (is_touched(table, *files_[file].run, files_[file].partition, range)) {
                    touched.push_back(file);
                }
            }
            if (const Axes axes = axes_of(table, range); !axes.empty() && !touched.empty()) {
                sizes_[axes].push_back(touched.size());
            }
        }
    }

    std::optional<PlacementAdvice> advise() {
        PlacementAdvice advice;
        const std::vector<WantedGrouping> wanted = find_subspaces(advice);
        if (wanted.empty()) return std::nullopt;
        record(search_grouping(wanted, cancellation_), advice.grouping);
        if (store_ == nullptr) return advice;
        std::vector<ShardLocation> locations;
        for (const File file : files_) {
            const storage::Shard& shard = file.run->shards()[file.run->shard_of(file.partition)];
            locations.emplace_back(&shard, store_->rank(shard.key()).front());
        }
        advice.before = reach(locations);
        advice.after = reach_with(advice.grouping);
        return advice;
    }

private:
    using ShardLocation = std::pair<const void*, std::size_t>;  // A shard, and its node.

    /// A wanted grouping for each subspace that enough scans restrict. A cell has about as many
    /// partitions as the median scan of that subspace reads.
    std::vector<WantedGrouping> find_subspaces(PlacementAdvice& advice) {
        std::size_t restricted = 0;
        for (const auto& [axes, sizes] : sizes_) restricted += sizes.size();
        std::vector<WantedGrouping> wanted;
        for (auto& [axes, sizes] : sizes_) {
            if (static_cast<double>(sizes.size()) < hot_share * static_cast<double>(restricted)) {
                continue;
            }
            std::ranges::sort(sizes);
            const std::size_t cells =
                std::clamp<std::size_t>(files_.size() / sizes[sizes.size() / 2], 1, max_cells);
            if (cells == 1) continue;
            const Subspace& subspace =
                advice.grouping.subspaces.emplace_back(Cutter(axes, files_, cells).subspace);
            advice.shares.push_back(static_cast<double>(sizes.size()) /
                                    static_cast<double>(touched_.size()));
            // This weight makes the grouping's cost that of an average scan.
            WantedGrouping& own = wanted.emplace_back(
                WantedGrouping{{}, advice.shares.back() / static_cast<double>(cells)});
            for (const File file : files_) {
                own.groups.push_back(subspace.cell_of(*file.run, file.partition));
            }
        }
        return wanted;
    }

    void record(const Assignment& groups, storage::Grouping& grouping) const {
        std::vector<double> bytes(std::ranges::max(groups) + 1);
        for (std::size_t i = 0; i < files_.size(); ++i) {
            auto& members =
                grouping.members[grouping.signature_of(*files_[i].run, files_[i].partition)];
            members = {groups[i], members.partitions + 1};
            bytes[groups[i]] +=
                static_cast<double>(storage::stored_bytes(*files_[i].run, files_[i].partition));
        }
        const double total = std::reduce(bytes.begin(), bytes.end());
        for (double before = 0; const double own : bytes) {
            grouping.positions.push_back((before + own / 2) / total);
            before += own;
        }
    }

    PlacementAdvice::Reach reach_with(const std::optional<storage::Grouping>& grouping) const {
        std::uint64_t bytes = 0;
        for (const auto& run : runs_) bytes += storage::stored_bytes(*run);
        storage::ShardPlanner planner(*store_, grouping, bytes);
        std::list<std::vector<storage::ShardPlanner::Plan>> plans;
        std::vector<ShardLocation> locations;
        for (const auto& run : runs_) {
            const std::size_t first = locations.size();
            locations.resize(first + run->partition_count());
            for (const auto& plan : plans.emplace_back(planner.plan(*run))) {
                const ShardLocation location{&plan, planner.node_of(plan.locator)};
                for (const std::size_t partition : plan.partitions) {
                    locations[first + partition] = location;
                }
            }
        }
        return reach(locations);
    }

    PlacementAdvice::Reach reach(std::span<const ShardLocation> locations) const {
        PlacementAdvice::Reach mean;
        for (const std::vector<std::size_t>& touched : touched_) {
            std::set<const void*> shards;
            std::set<std::size_t> nodes;
            for (const std::size_t file : touched) {
                shards.insert(locations[file].first);
                nodes.insert(locations[file].second);
            }
            mean.shards +=
                static_cast<double>(shards.size()) / static_cast<double>(touched_.size());
            mean.nodes += static_cast<double>(nodes.size()) / static_cast<double>(touched_.size());
        }
        return mean;
    }

    Cancellation& cancellation_;
    const storage::Store* store_;
    std::vector<std::shared_ptr<const storage::Run>> runs_;
    std::vector<File> files_;
    std::vector<std::vector<std::size_t>> touched_;  // By each sampled scan.
    std::map<Axes, std::vector<std::size_t>> sizes_;
};

}  // namespace

std::optional<PlacementAdvice> advise_placement(storage::ViewAccess& access,
                                                const storage::StoredTable& table,
                                                const storage::StorageView& view,
                                                std::span<const ScanRange> workload) {
    return PlacementAdvisor(access, table, view, workload).advise();
}

}  // namespace vicinity::planner
