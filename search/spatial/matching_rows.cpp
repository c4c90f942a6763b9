#include "search/spatial/matching_rows.h"

#include <bit>

namespace vicinity::search {
namespace {

/// How far apart two geometries' boxes can be although a predicate finds that they meet. On the
/// sphere a predicate may follow an arc only to within a centimetre.
double tolerance_in(Space space, double distance) {
    return (space == Space::sphere ? 0.05 : 0) + 1e-9 * distance;
}

}  // namespace

bool MatchingRows::includes(RowId id) {
    const PreparedGeometry* row = rows_.geometry(id);
    if (row == nullptr) return false;
    if (!condition_.distance) return other_.is_related(condition_.relation, *row);
    return other_.distance_to(*row, cancellation_).value_or(infinity) <= *condition_.distance;
}

inline bool MatchingRows::includes_point(const SpatialItem& item) {
    return condition_.distance ? other_.distance_to(item) <= *condition_.distance
                               : other_.is_related(condition_.relation, item.point);
}

/// `may_match` accepts every box that holds a row that meets the condition.
void MatchingRows::search(const auto& may_match, std::vector<RowId>& ids, SearchStats& work) {
    const auto should_enter = [&](const BoundingBox& box) {
        ++work.boxes;
        return may_match(box);
    };
    const auto test = [&](const SpatialItem& item) {
        cancellation_.poll();
        ++work.rows;
        if (item.is_point ? includes_point(item) : may_match(item.bounds) && includes(item.id)) {
            ids.push_back(item.id);
        }
    };
    const index::TableSnapshot* snapshot = rows_.snapshot();
    const LooseTree& loose = rows_.loose_tree();
    if (snapshot != nullptr && snapshot->base().size() > 0) {
        const index::TableIndex& base = snapshot->base();
        const bool are_all_live = snapshot->dead_slots().empty() && loose.overridden().empty();
        base.tree().for_each(should_enter, [&](Slot slot) {
            if (!are_all_live && !rows_.is_live(slot)) return;
            if (base.has_shapes()) return test(SpatialItem::of(*snapshot, slot));
            test({base.id(slot), true, base.point(slot), base.vector(slot)});
        });
    }
    if (loose.items().empty()) return;
    loose.tree().for_each(should_enter, [&](std::uint32_t item) { test(loose.items()[item]); });
}

void MatchingRows::find_all(std::vector<RowId>& ids, SearchStats& work) {
    const Geometry& geometry = other_.geometry();
    const Space space = geometry.space;
    const bool has_shapes = rows_.loose_tree().has_shapes() ||
                            (rows_.snapshot() != nullptr && rows_.snapshot()->has_shapes());
    const bool compares_boxes = !condition_.distance && condition_.relation == Relation::boxes_meet;
    if (geometry.empty()) {
        if (condition_.distance || condition_.relation != Relation::equals) return;
        std::ranges::copy_if(rows_.rows_without_geometry(), std::back_inserter(ids),
                             [this](RowId id) { return includes(id); });
    } else if (compares_boxes && has_shapes) {
        // On the sphere, the corners of a shape's range of coordinates may lie outside its box.
        const Box range = geometry.bounds();
        search([&](const BoundingBox& box) { return range.intersects(coordinates_in(box, space)); },
               ids, work);
    } else if (condition_.distance || geometry.type == GeometryType::point) {
        const double distance = condition_.distance.value_or(0);
        const bool is_everywhere =
            space == Space::sphere && distance > std::numbers::pi * earth_radius;
        const double reach =
            is_everywhere ? infinity
                          : chord_of_distance(distance, space) + tolerance_in(space, distance);
        search(
            [&](const BoundingBox& box) {
                return other_.squared_lower_bound(box) <= reach * reach;
            },
            ids, work);
    } else {
        const BoundingBox bounds =
            compares_boxes ? bounding_box_of(geometry.bounds(), space) : bounding_box_of(geometry);
        const double reach = tolerance_in(space, 0);
        search(
            [&](const BoundingBox& box) { return bounds.squared_distance(box) <= reach * reach; },
            ids, work);
    }
}

// If there is an id for about every word of a bitmap over their range, it is quicker to set their
// bits and read them back.
void sort_ids(std::vector<RowId>& ids) {
    if (ids.size() < 64) return static_cast<void>(std::ranges::sort(ids));
    const auto [least, greatest] = std::ranges::minmax(ids);
    const auto offset_of = [first = least](RowId id) {
        return static_cast<std::uint64_t>(id.value) - static_cast<std::uint64_t>(first.value);
    };
    const std::uint64_t words = offset_of(greatest) / 64 + 1;
    if (words > 8 * ids.size()) return static_cast<void>(std::ranges::sort(ids));
    std::vector<std::uint64_t> bitmap(words);
    for (const RowId id : ids) bitmap[offset_of(id) / 64] |= std::uint64_t{1} << offset_of(id) % 64;
    ids.clear();
    for (std::size_t word = 0; word < words; ++word) {
        for (std::uint64_t bits = bitmap[word]; bits != 0; bits &= bits - 1) {
            ids.push_back(
                {least.value + static_cast<std::int64_t>(word * 64 + std::countr_zero(bits))});
        }
    }
}

}  // namespace vicinity::search
