#include "index/registry/cost_log.h"

#include <set>

#include "storage/format/bytes.h"
#include "storage/format/codec.h"

namespace vicinity::index {
namespace {

/// An entry of the log holds at most this many changes, which keeps its blob to 2 MB.
constexpr std::size_t changes_in_entry = 65'536;

/// The log is shortened when it takes twice the bytes that it needs, and this many more. So that
/// costs a constant amount for each change. A free choice.
constexpr std::size_t log_slack = 16'384;

[[noreturn]] void fail_damaged_log() {
    throw Error(ErrorCode::corrupt, "the catalog's record of a network's changed costs is damaged")
        .with_hint("RESET NETWORK discards it");
}

class StretchKeys {
public:
    explicit StretchKeys(const RoadGeometry& geometry) : geometry_(geometry) {}

    LoggedChange of(DirectedEdge way) {
        const std::span<const Point> shape = geometry_.shape(way.edge());
        points_.assign(shape.begin(), shape.end());
        if (way.is_backward()) std::ranges::reverse(points_);
        ends_.clear();
        storage::put_plain(ends_, geometry_.edge(way.edge()).source_id);
        storage::put_plain(ends_, points_.front());
        storage::put_plain(ends_, points_.back());
        return {storage::checksum_of({reinterpret_cast<const char*>(points_.data()),
                                      points_.size() * sizeof(Point)}),
                storage::checksum_of(ends_), LoggedChange::restored, way};
    }

private:
    const RoadGeometry& geometry_;
    std::vector<Point> points_;
    std::string ends_;
};

storage::Serial append_entries(storage::Catalog& catalog, storage::Serial network,
                               std::span<const LoggedChange> changes) {
    assert_stored_raw<LoggedChange>();
    storage::Serial version = 0;
    while (!changes.empty()) {
        const auto some = changes.first(std::min(changes.size(), changes_in_entry));
        version = catalog.add_cost_entry(
            network, {reinterpret_cast<const char*>(some.data()), some.size_bytes()});
        changes = changes.subspan(some.size());
    }
    return version;
}

}  // namespace

std::vector<LoggedChange> read_cost_log(storage::Catalog& catalog, storage::Serial network) {
    std::vector<LoggedChange> changes;
    catalog.read_cost_entries(network, [&changes](std::string_view bytes) {
        if (bytes.size() % sizeof(LoggedChange) != 0) fail_damaged_log();
        for (storage::ByteReader in(bytes); !in.rest().empty();) {
            changes.push_back(in.plain<LoggedChange>());
        }
    });
    std::ranges::reverse(changes);
    std::ranges::stable_sort(changes, {}, &LoggedChange::edge);
    changes.erase(std::ranges::unique(changes, {}, &LoggedChange::edge).begin(), changes.end());
    std::erase_if(changes, [](const LoggedChange& change) { return !(change.cost >= 0); });
    return changes;
}

std::vector<CostChange> changes_in_force(storage::Catalog& catalog, storage::Serial network,
                                         const RoadGeometry& geometry) {
    std::vector<CostChange> changes;
    for (const LoggedChange& change : read_cost_log(catalog, network)) {
        if (change.edge.edge().value >= geometry.edge_count() ||
            !geometry.loaded_cost(change.edge).is_finite()) {
            fail_damaged_log();
        }
        changes.push_back({change.edge, change.cost});
    }
    return changes;
}

storage::Serial log_changes(storage::Catalog& catalog, storage::Serial network,
                            const RoadGeometry& geometry, std::span<const CostChange> changes,
                            std::size_t in_force) {
    StretchKeys keys(geometry);
    std::vector<LoggedChange> logged;
    logged.reserve(changes.size());
    for (const CostChange& change : changes) {
        logged.push_back(keys.of(change.edge));
        logged.back().cost = change.cost.value_or(LoggedChange::restored);
    }
    const storage::Serial version = append_entries(catalog, network, logged);
    if (catalog.cost_log_bytes(network) <= 2 * in_force * sizeof(LoggedChange) + log_slack) {
        return version;
    }
    logged = read_cost_log(catalog, network);
    catalog.clear_cost_log(network);
    return append_entries(catalog, network, logged);
}

CarriedChanges carry_over(std::span<const LoggedChange> logged, const RoadGeometry& geometry) {
    std::vector<LoggedChange> stretches;
    StretchKeys keys(geometry);
    for (DirectedEdge way; way.value < 2 * geometry.edge_count(); ++way.value) {
        stretches.push_back(keys.of(way));
    }
    CarriedChanges carried;
    std::vector<bool> is_taken(stretches.size());
    std::vector<LoggedChange> pending(logged.begin(), logged.end());
    for (const auto key : {&LoggedChange::shape_key, &LoggedChange::ends_key}) {
        std::ranges::stable_sort(stretches, {}, key);
        std::vector<LoggedChange> unmatched;
        for (const LoggedChange& change : pending) {
            const auto equal = std::ranges::equal_range(stretches, change.*key, {}, key);
            const auto found = std::ranges::find_if(
                equal, [&](const LoggedChange& stretch) { return !is_taken[stretch.edge.value]; });
            if (found == equal.end()) {
                unmatched.push_back(change);
                continue;
            }
            is_taken[found->edge.value] = true;
            if (geometry.loaded_cost(found->edge).is_finite()) {
                carried.changes.push_back({found->edge, change.cost});
            }
        }
        pending = std::move(unmatched);
    }
    std::set<EdgeId> lost;
    for (const LoggedChange& change : pending) lost.insert(change.edge.edge());
    carried.lost_stretches = lost.size();
    return carried;
}

}  // namespace vicinity::index
