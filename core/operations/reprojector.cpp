#include "core/operations/reprojector.h"

#include "core/base/error.h"
#include "core/system/module.h"

namespace vicinity {
namespace {

/// A free choice, with room for the 120 zones of UTM.
constexpr std::size_t max_kept_operations = 128;

/// In degrees. PROJ may round a longitude of 180 to a little more.
constexpr double max_overshoot = 1e-9;

double without_overshoot(double degrees, double limit) {
    return std::abs(degrees) <= limit + max_overshoot ? std::clamp(degrees, -limit, limit)
                                                      : degrees;
}

}  // namespace

CoordinateOperation& Reprojector::operation(Srid from, Srid to) {
    const std::pair key(from, to);
    if (const auto known = operations_.find(key); known != operations_.end()) return *known->second;
    if (operations_.size() == max_kept_operations) operations_.clear();
    return *operations_.emplace(key, load_module<Proj>("proj").operation(from, to)).first->second;
}

Geometry Reprojector::reproject(Geometry geometry, Srid to) {
    const Srid from = geometry.srid();
    if (from == 0 || to == 0) {
        throw Error(ErrorCode::invalid_argument,
                    "SRID 0 has no known place on the Earth, so it cannot be reprojected")
            .with_hint("ST_SetSRID(geometry, srid) says which system its coordinates are in");
    }
    if (from == to) return geometry;
    CoordinateOperation& steps = operation(from, to);
    geometry.set_srid(to);
    geometry.transform([&](Point& point) {
        Point moved = steps.apply(point);
        if (to == sphere_srid) {
            moved = {without_overshoot(moved.x, 180), without_overshoot(moved.y, 90)};
        }
        if (!is_valid(moved, space_of_srid(to))) {
            throw Error(ErrorCode::invalid_argument, "({}, {}) of SRID {} has no place in SRID {}",
                        point.x, point.y, from, to);
        }
        point = moved;
    });
    return geometry;
}

}  // namespace vicinity
