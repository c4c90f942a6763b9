// Words inside compounds, such as "apotheke" in "marienapotheke" or 약국 in 온누리약국. No
// dictionary of a language is at hand, so lengths decide. Words must be spellings (see variants.h).
#pragma once

#include <string_view>
#include <vector>

namespace vicinity {

/// Whether `part` lies inside `compound`, and is long enough and leaves enough of it to be a word
/// of its own. In Hangul and kana it needs two syllables. In an alphabet it needs five letters and
/// three on each side that has any, or four and four, unless it is one of a few short German nouns
/// and ends the compound. So "range" is not in "orange", nor "king" in "parking".
bool is_part_of(std::string_view part, std::string_view compound);

/// False if `is_part_of` never holds for a compound that starts with the word.
bool may_start_compound(std::string_view part);

/// If a word is part of a compound but does not start it, its `part_key` is among the compound's
/// `compound_keys`. So an index of those finds the candidates.
std::string_view part_key(std::string_view part);
std::vector<std::string_view> compound_keys(std::string_view compound);

}  // namespace vicinity
