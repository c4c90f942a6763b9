#include "sql/find/shape_warning.h"

namespace vicinity::sql {

void warn_of_shapes(Warnings& warnings, std::string_view user, std::string_view table,
                    const index::TableSnapshot& rows, std::span<const index::Slot> slots) {
    const auto has_shape = [&rows](index::Slot slot) { return rows.shape(slot).has_value(); };
    if (!rows.has_shapes() || std::ranges::none_of(slots, has_shape)) return;
    warnings.add(
        fmt::format("{} counts each line or polygon of {} as one point on it", user, table));
}

}  // namespace vicinity::sql
