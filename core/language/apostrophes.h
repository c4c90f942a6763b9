// People leave out apostrophes, possessive endings and elided articles when they type. Words must
// be folded first (see words.h), which gives every apostrophe one spelling.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace vicinity {

inline bool has_apostrophe(std::string_view word) {
    return word.find('\'') != std::string_view::npos;
}

std::string without_apostrophes(std::string_view word);

/// The ways to type a word without an apostrophe, the fullest first: "tilda's" gives "tildas" and
/// "tilda", and "l'orangerie" gives "lorangerie" and "orangerie". Any other word gives itself.
std::vector<std::string> typed_forms(std::string_view word);

}  // namespace vicinity
