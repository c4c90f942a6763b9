#include "datasets/common/load.h"

#include "core/base/text.h"
#include "core/spatial/antimeridian.h"

namespace vicinity::datasets {
namespace {

constexpr std::size_t max_rejects_listed = 20;

/// `planar` if the system is evidently the table's own, which spares the coordinates the rounding
/// of a journey to the sphere and back. WKT ends with the code of the whole system.
std::string crs_to_read(const std::string& crs, Srid table_srid) {
    const bool is_the_tables = is_one_of(crs, fmt::format("{0} EPSG:{0}", table_srid)) ||
                               crs.ends_with(fmt::format(R"(["EPSG","{}"]])", table_srid)) ||
                               crs.ends_with(fmt::format(R"(["EPSG",{}]])", table_srid));
    return table_srid != 0 && is_the_tables ? "planar" : crs;
}

}  // namespace

Error bad_input(const File& file, std::size_t line, std::string_view cause) {
    if (line == 0) return {ErrorCode::bad_input, "{}: {}", file.name, cause};
    return {ErrorCode::bad_input, "{}, line {}: {}", file.name, line, cause};
}

Load::Load(const Options& given, const FileAccess& given_access, Cancellation& owner_cancellation,
           Srid table_srid)
    : options(given),
      access(given_access),
      cancellation(owner_cancellation),
      system(crs_to_read(options.text("crs").value_or(table_srid == 0 ? "EPSG:4326" : "planar"),
                         table_srid)),
      table_srid_(table_srid),
      swaps_axes_(options.choice("axis_order", "xy yx", "xy") == "yx"),
      skips_(options.choice("on_error", "stop skip", "stop") == "skip") {}

ReferenceSystem Load::system_named(const std::string& crs) const {
    return ReferenceSystem(crs_to_read(crs, table_srid_));
}

void Load::reproject(Geometry& geometry, const ReferenceSystem& from) {
    if (swaps_axes_) geometry.transform([](Point& point) { std::swap(point.x, point.y); });
    from.reproject(geometry, swaps_axes_ ? "if the coordinates are swapped, set axis_order = 'xy'"
                                         : "if the coordinates are swapped, set axis_order = 'yx'");
    require_well_formed(geometry);
    if (has_polygon_the_long_way_round(geometry)) warn(long_way_round_warning);
}

void Load::reject(const File& file, std::size_t line, const Error& cause) {
    const bool is_the_rows_fault = cause.code == ErrorCode::bad_input ||
                                   cause.code == ErrorCode::constraint ||
                                   cause.code == ErrorCode::invalid_argument;
    if (!is_the_rows_fault) throw Error(cause);
    Error error = bad_input(file, line, cause.message);
    if (!skips_) {
        throw std::move(error).with_hint(
            cause.hint.empty() ? "on_error = 'skip' loads the other rows" : cause.hint);
    }
    if (++rejected_ <= max_rejects_listed) rejects_.push_back("skipped " + error.message);
}

void Load::forget_rejects() {
    rejected_ = 0;
    rejects_.clear();
}

void Load::warn(std::string text) {
    if (std::ranges::find(warnings_, text) == warnings_.end()) warnings_.push_back(std::move(text));
}

std::vector<std::string> Load::warnings() const {
    std::vector<std::string> all = warnings_;
    all.insert(all.end(), rejects_.begin(), rejects_.end());
    if (rejected_ > max_rejects_listed) {
        all.push_back(fmt::format("skipped {} more rows", rejected_ - max_rejects_listed));
    }
    return all;
}

}  // namespace vicinity::datasets
