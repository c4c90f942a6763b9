// What a column or a tag says about its row, by which fuzzy search weighs a match in it.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/language/searched_text.h"

namespace vicinity {

/// Stored in word indexes.
enum class Field : std::uint8_t {
    name,
    other_name,  ///< In another language, short, former, or a brand.
    kind,        ///< What the row is: a hotel, a school.
    street,
    house_number,
    other,
};

/// The field of a column or a tag with this name. Nothing for one whose words nobody searches by,
/// and whose numbers would pass for house numbers, such as `opening_hours`.
std::optional<Field> field_of(std::string_view key);

/// The column that holds the rows' names: `name`, or else the first that is called something like
/// it, such as `title` or `FEATURE_NAME`. Empty if there is none.
std::string_view name_column(const SearchedColumns& searched);

}  // namespace vicinity
