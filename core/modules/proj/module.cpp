#include <proj.h>

#include <array>
#include <string>

#include "core/base/error.h"
#include "core/operations/proj.h"

namespace vicinity {
namespace {

using Context = std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)>;
using Object = std::unique_ptr<PJ, decltype(&proj_destroy)>;

Object own(PJ* object) {
    return {object, proj_destroy};
}

Context offline_context() {
    Context context(proj_context_create(), proj_context_destroy);
    if (!context) throw std::bad_alloc();
    proj_context_set_enable_network(context.get(), 0);
    proj_log_level(context.get(), PJ_LOG_NONE);
    return context;
}

/// Null if neither authority has the code.
Object look_up(const Context& context, Srid srid) {
    for (const char* authority : {"EPSG", "ESRI"}) {
        Object found = own(proj_create_from_database(
            context.get(), authority, std::to_string(srid).c_str(), PJ_CATEGORY_CRS, 0, nullptr));
        if (found) return found;
    }
    return own(nullptr);
}

/// It has a context of its own, since one may be used by only one thread at a time.
class ProjOperation final : public CoordinateOperation {
public:
    ProjOperation(Srid from, Srid to) {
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
    Object reference_system(Srid srid) const {
        Object found = look_up(context_, srid);
        if (!found) {
            throw Error(ErrorCode::invalid_argument,
                        "SRID {} is not among the codes of EPSG or Esri", srid);
        }
        const PJ_TYPE type = proj_get_type(found.get());
        if (type != PJ_TYPE_VERTICAL_CRS && type != PJ_TYPE_GEOCENTRIC_CRS) return found;
        throw Error(ErrorCode::invalid_argument, "SRID {}, {}, is neither geographic nor projected",
                    srid, proj_get_name(found.get()));
    }

    Context context_ = offline_context();
    Object steps_ = own(nullptr);
};

class Module final : public Proj {
public:
    std::unique_ptr<CoordinateOperation> operation(Srid from, Srid to) const override {
        return std::make_unique<ProjOperation>(from, to);
    }

    std::optional<CrsDefinition> definition(Srid srid) const override {
        const Context context = offline_context();
        const Object system = look_up(context, srid);
        if (!system) return std::nullopt;
        const std::array<const char*, 2> options{"MULTILINE=NO", nullptr};
        const char* wkt = proj_as_wkt(context.get(), system.get(), PJ_WKT1_GDAL, options.data());
        return CrsDefinition{proj_get_id_auth_name(system.get(), 0), proj_get_name(system.get()),
                             wkt == nullptr ? "" : wkt};
    }
};

}  // namespace
}  // namespace vicinity

extern "C" [[gnu::visibility("default")]] const void* vicinity_module() {
    static const vicinity::Module module;
    return static_cast<const vicinity::Proj*>(&module);
}
