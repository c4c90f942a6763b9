// Which of a row's text says what the row is, and so is searched. The keys of tags follow the
// OpenStreetMap wiki.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/types/value.h"

namespace vicinity {

/// The columns in which words are looked for.
struct SearchedColumns {
    std::vector<std::pair<std::size_t, std::string>> columns;  ///< Each with its name.

    /// Whether the user chose them. Then they are searched whatever they hold, numbers included.
    bool are_chosen = false;
};

/// The text of one column or tag.
struct KeyedText {
    std::string_view key;  ///< Empty if the text is the key of a tag that is affirmed.
    std::string_view text;

    /// It is about something else than the row as it is now: a note, a link, a former use. Only a
    /// keyword that names its key finds it.
    bool is_incidental = false;
};

/// Calls `visit` with the text of a column's value. A JSON object in a column called `tags` gives
/// each tag instead, and also the key of each tag whose value is affirmative. A blob gives nothing.
void for_each_text(std::string_view column, const Value& value, bool is_chosen,
                   const std::function<void(const KeyedText&)>& visit);

}  // namespace vicinity
