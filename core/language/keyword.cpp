#include "core/language/keyword.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/language/apostrophes.h"

namespace vicinity {
namespace {

/// Matching a phrase can cost its length times the text's, so its length is capped. The number is a
/// free choice, far above any real keyword.
constexpr std::size_t max_words = 1000;

std::string heading_for(std::string_view name) {
    return heading_mark + WordSplitter::fold(trim(name));
}

void add_items(Terms& terms, const KeyedText& keyed, WordSplitter& splitter) {
    const auto& words = splitter.split(keyed.text);
    if (words.empty()) return;
    const std::string heading = heading_for(keyed.key);
    terms.push_back(heading);
    for (const std::string_view word : words) {
        if (word.empty() || !keyed.is_incidental) {
            terms.emplace_back(word.empty() ? heading : word);
        } else {
            terms.push_back(incidental_mark + without_apostrophes(word));
        }
    }
}

}  // namespace

void add_terms_of(Terms& terms, std::string_view column, const Value& value, bool is_chosen,
                  WordSplitter& splitter) {
    for_each_text(column, value, is_chosen,
                  [&](const KeyedText& keyed) { add_items(terms, keyed, splitter); });
}

std::vector<std::string> lookup_forms(std::string_view term) {
    if (is_heading(term)) return {};
    return typed_forms(term.substr(is_incidental(term) ? 1 : 0));
}

bool Keyword::occurs_in(std::span<const std::string> terms) const {
    return pattern.occurs_in(
        terms, is_heading, [this](std::string_view word, std::string_view term) {
            if (is_incidental(term)) {
                if (!pattern.heading) return false;
            } else if (!has_apostrophe(word) && !has_apostrophe(term)) {
                return word == term;
            }
            return std::ranges::count(lookup_forms(term), without_apostrophes(word)) > 0;
        });
}

bool Keyword::occurs_in_value(const Value& value, WordSplitter& splitter) const {
    Terms terms;
    add_terms_of(terms, "tags", value, true, splitter);
    return occurs_in(terms);
}

Keyword Keyword::parse(std::string_view text, WordSplitter& splitter) {
    Keyword keyword;
    if (const std::size_t sign = text.find('=');
        sign != std::string_view::npos && !trim(text.substr(0, sign)).empty()) {
        keyword.pattern.heading = heading_for(text.substr(0, sign));
        keyword.key = *keyword.pattern.heading + '=';
        text.remove_prefix(sign + 1);
    }
    bool after_break = false;
    for (const std::string_view word : splitter.split(text)) {
        if (!word.empty()) keyword.pattern.words.push_back({std::string(word), after_break});
        if (keyword.pattern.words.size() > max_words) {
            throw Error(ErrorCode::too_large, "a keyword has at most {} words", max_words);
        }
        after_break = word.empty();
        keyword.key.append(without_apostrophes(word)).push_back(' ');
    }
    return keyword;
}

}  // namespace vicinity
