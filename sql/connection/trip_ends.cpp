#include "sql/connection/trip_ends.h"

#include "core/spatial/topology.h"
#include "sql/connection/packing.h"

namespace vicinity::sql {
namespace {

/// No geometry starts with this.
constexpr std::string_view column_mark = "VC\1";

/// About 5 MB. A free choice.
constexpr std::size_t max_kept_snaps = 1 << 16;

}  // namespace

Value TripArgument::mark(const Value& value) {
    return Blob{std::string(column_mark) + pack({&value, 1}).bytes};
}

TripArgument::TripArgument(const Value& given) {
    const auto* blob = std::get_if<Blob>(&given);
    is_from_a_column = blob != nullptr && blob->bytes.size() > column_mark.size() &&
                       blob->bytes.starts_with(column_mark);
    value = is_from_a_column ? unpack(Blob{blob->bytes.substr(column_mark.size())}).front() : given;
}

std::string describe_max_snap(const index::RoadNetwork& network) {
    return fmt::format("{}{}", network.settings().max_snap,
                       network.space() == Space::sphere ? " m" : "");
}

std::optional<index::TripEnd> TripEnds::snap(const index::RoadNetwork& network,
                                             const std::string& name, const Geometry& geometry,
                                             bool is_from_a_column) {
    if (geometry.type != GeometryType::point) {
        warnings_.add("a trip along a network starts from one point on a line or polygon");
    }
    const Point point = point_on(geometry);
    const index::RoadGeometry& roads = network.geometry();
    const auto found = is_from_a_column ? snap_again(roads, point) : roads.require_snap(point);
    if (found) return network.trip_end(point, *found);
    if (missed_.empty()) statement_.at_end([this] { warn(); });
    const auto [entry, is_new] = missed_.try_emplace(to_lower(name));
    if (is_new) entry->second.max_snap = describe_max_snap(network);
    entry->second.points.emplace(point.x, point.y);
    return std::nullopt;
}

std::size_t TripEnds::Hash::operator()(const Snapped& key) const {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;  // As in Fibonacci hashing.
    return std::bit_cast<std::uint64_t>(key.point.x) * golden_ratio +
           std::bit_cast<std::uint64_t>(key.point.y);
}

std::optional<index::Snap> TripEnds::snap_again(const index::RoadGeometry& roads, Point point) {
    if (const auto known = snaps_.find({&roads, point}); known != snaps_.end())
        return known->second;
    const std::optional<index::Snap> found = roads.snap(point);
    if (snaps_.empty()) statement_.at_end([this] { decltype(snaps_)().swap(snaps_); });
    if (snaps_.size() < max_kept_snaps) snaps_.emplace(Snapped{&roads, point}, found);
    return found;
}

void TripEnds::warn() {
    for (const auto& [name, missed] : std::exchange(missed_, {})) {
        const std::size_t count = missed.points.size();
        warnings_.add(
            fmt::format("{} {} no answer: farther from the network {} than its max_snap of {}",
                        count, count == 1 ? "point got" : "points got", name, missed.max_snap));
    }
}

}  // namespace vicinity::sql
