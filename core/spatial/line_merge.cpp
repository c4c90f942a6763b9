#include "core/spatial/line_merge.h"

#include "core/spatial/geos.h"

namespace vicinity {

Geometry merge_lines(const Geometry& lines) {
    const Geos geos;
    const Geos::Handle merged = geos.own(GEOSLineMerge_r(geos.context(), geos.build(lines).get()));
    return geos.convert_back(merged.get(), lines.space);
}

}  // namespace vicinity
