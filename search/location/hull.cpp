#include "search/location/hull.h"

namespace vicinity::search {

Hull::Hull(const LocationQuery& query) {
    BoundingBox sites;
    for (const Criterion& criterion : query.criteria) {
        for (std::uint32_t site = 0; site < criterion.size(); ++site) {
            sites.add(criterion.vector(site));
            coordinates.add(criterion.point(site));
        }
    }
    bounds = sites;
    if (query.space == Space::plane) return;
    coordinates = {{-180, -90}, {180, 90}};
    const Vector low{sites.low[0], sites.low[1], sites.low[2]};
    const Vector high{sites.high[0], sites.high[1], sites.high[2]};
    // A point of the spherical hull lies above an average of the sites, which is in their box. That
    // average is at least sqrt(R^2 - diagonal^2 / 4) from the Earth's centre, so it is less than
    // diagonal^2 / (7 R) deep while diagonal < R. The 5 leaves a margin.
    const double diagonal = norm(high - low);
    const double bulge =
        diagonal < earth_radius ? diagonal * diagonal / (5 * earth_radius) : 2 * earth_radius;
    bounds.add(low, bulge);
    bounds.add(high, bulge);
}

}  // namespace vicinity::search
