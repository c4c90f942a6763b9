#include <proj.h>

#include <string>

#include "core/base/error.h"
#include "core/operations/proj.h"

namespace vicinity {
namespace {

using Context = std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)>;
using Object = std::unique_ptr<PJ, decltype(&proj_destroy)>;

/// It has a context of its own, since one may be used by only one thread at a time.
class ProjOperation final : public CoordinateOperation {
public:
    ProjOperation(Srid from, Srid to) {
        if (!context_) throw std::bad_alloc();
        proj_context_set_enable_network(context_.get(), 0);
        proj_log_level(context_.get(), PJ_LOG_NONE);
        const Object source = reference_system(from);
        const Object target = reference_system(to);
        const Object found = own(proj_create_crs_to_crs_from_pj(context_.get(), source.get(),
                                                                target.get(), nullptr, nullptr));
        // EPSG puts latitude or northing first in many systems. This puts it second in all.
        if (found) steps_ = own(proj_normalize_for_visualization(context_.get(), found.get()));
        if (!steps_) {
            throw Error(ErrorCode::invalid_argument, "PROJ knows no way from SRID {} to SRID {}",
                        from, to);
        }
    }

    Point apply(Point point) override {
        proj_errno_reset(steps_.get());
        // An infinite time means that the epoch of the coordinates is not known.
        const PJ_COORD moved =
            proj_trans(steps_.get(), PJ_FWD, proj_coord(point.x, point.y, 0, infinity));
        return {moved.xy.x, moved.xy.y};
    }

private:
    static Object own(PJ* object) { return {object, proj_destroy}; }

    Object reference_system(Srid srid) const {
        for (const char* authority : {"EPSG", "ESRI"}) {
            Object found = own(proj_create_from_database(context_.get(), authority,
                                                         std::to_string(srid).c_str(),
                                                         PJ_CATEGORY_CRS, 0, nullptr));
            if (!found) continue;
            const PJ_TYPE type = proj_get_type(found.get());
            if (type != PJ_TYPE_VERTICAL_CRS && type != PJ_TYPE_GEOCENTRIC_CRS) return found;
            throw Error(ErrorCode::invalid_argument,
                        "SRID {}, {}, is neither geographic nor projected", srid,
                        proj_get_name(found.get()));
        }
        throw Error(ErrorCode::invalid_argument, "SRID {} is not among the codes of EPSG or Esri",
                    srid);
    }

    Context context_{proj_context_create(), proj_context_destroy};
    Object steps_ = own(nullptr);
};

class Module final : public Proj {
public:
    std::unique_ptr<CoordinateOperation> operation(Srid from, Srid to) const override {
        return std::make_unique<ProjOperation>(from, to);
    }
};

}  // namespace
}  // namespace vicinity

extern "C" [[gnu::visibility("default")]] const void* vicinity_module() {
    static const vicinity::Module module;
    return static_cast<const vicinity::Proj*>(&module);
}
