#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/language/searched_text.h"
#include "core/language/words.h"

namespace vicinity {

/// A row's searchable text, as a sequence of items. An item is the value of a column or tag, or one
/// part of it if it has `,` or `;`. Each item is a heading followed by its words, and a heading is
/// `heading_mark` followed by the name of the column or tag. So the `cuisine` "Thai food; pizza"
/// gives the terms: heading, "thai", "food", heading, "pizza".
using Terms = std::vector<std::string>;

inline constexpr char heading_mark = '\x01';

inline bool is_heading(std::string_view term) {
    return term.starts_with(heading_mark);
}

/// Each word of incidental text (see searched_text.h) starts with this, and has no apostrophes.
inline constexpr char incidental_mark = '\x02';

inline bool is_incidental(std::string_view term) {
    return term.starts_with(incidental_mark);
}

/// Appends the items of a column's value, as `for_each_text` gives them.
void add_terms_of(Terms& terms, std::string_view column, const Value& value, bool is_chosen,
                  WordSplitter& splitter);

/// The texts by which a term is found: a keyword's word matches the term only if its
/// `without_apostrophes` is one of these.
std::vector<std::string> lookup_forms(std::string_view term);

/// A phrase to find in a row's terms: its words must be consecutive. `Term` is a string, or a
/// string's number in a dictionary. `Wanted` is whatever tells which terms a word matches.
template <class Term, class Wanted = Term>
struct Pattern {
    struct Word {
        Wanted term;
        bool may_start_item = false;  ///< The keyword has a `,` or `;` before it.
    };

    std::optional<Term> heading;  ///< Set for `key=value`, which must match a whole item.
    std::vector<Word> words;

    bool occurs_in(std::span<const Term> terms, const auto& is_heading_term,
                   const auto& matches) const {
        if (words.empty()) return false;
        std::size_t item = 0;
        for (std::size_t start = 0; start < terms.size(); ++start) {
            if (is_heading_term(terms[start])) item = start;
            if (heading && (start != item + 1 || terms[item] != *heading)) continue;
            std::size_t at = start;
            std::size_t matched = 0;
            for (; matched < words.size() && at < terms.size(); ++matched, ++at) {
                if (words[matched].may_start_item && terms[at] == terms[item]) ++at;
                if (at == terms.size() || !matches(words[matched].term, terms[at])) break;
            }
            const bool ends_item = at == terms.size() || is_heading_term(terms[at]);
            if (matched == words.size() && (!heading || ends_item)) return true;
        }
        return false;
    }
};

/// A parsed keyword: a word, a phrase or `key=value`. One with no words matches nothing.
struct Keyword {
    static Keyword parse(std::string_view text, WordSplitter& splitter);

    bool occurs_in(std::span<const std::string> terms) const;

    /// Searches a value whose column is unknown. A JSON object is read as tags.
    bool occurs_in_value(const Value& value, WordSplitter& splitter) const;

    Pattern<std::string> pattern;
    std::string key;  ///< The folded text, which equivalent keywords share.
};

}  // namespace vicinity
