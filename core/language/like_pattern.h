#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/base/cancellation.h"

namespace vicinity {

/// A pattern of SQL's ILIKE: `%` matches any characters, `_` any one, and every other character
/// itself in either case, for all of Unicode. One character never matches two, as ß might ss.
class LikePattern {
public:
    /// The escape character makes the one after it an ordinary character.
    /// @throws Error `invalid_argument` if the escape is not one character, or ends the pattern.
    LikePattern(std::string_view pattern, std::optional<std::string_view> escape);

    /// Takes time proportional to the text's length times the pattern's, at worst.
    bool matches(std::string_view text, Cancellation& cancellation) const;

private:
    std::vector<char32_t> symbols_;  // Characters with their case folded, and the two wildcards.
};

}  // namespace vicinity
