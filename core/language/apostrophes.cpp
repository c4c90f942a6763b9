#include "core/language/apostrophes.h"

#include "core/base/text.h"

namespace vicinity {
namespace {

/// The words that French, Italian and Catalan shorten before a vowel. The Irish O' is part of its
/// name, and is not among them.
constexpr std::string_view elided_words =
    "c d j l m n s t qu jusqu lorsqu puisqu quoiqu "
    "all agl coll dall dagl dell degl gl nell negl pell sull sugl un quell quest bell sant";

}  // namespace

std::string without_apostrophes(std::string_view word) {
    std::string joined(word);
    std::erase(joined, '\'');
    return joined;
}

std::vector<std::string> typed_forms(std::string_view word) {
    std::vector<std::string> forms;
    const auto add = [&forms](std::string_view form) {
        forms.push_back(without_apostrophes(form));
        if (form.size() > 2 && form.ends_with("'s")) {
            forms.push_back(without_apostrophes(form.substr(0, form.size() - 2)));
        }
    };
    add(word);
    if (const std::size_t mark = word.find('\''); mark != std::string_view::npos &&
                                                  is_one_of(word.substr(0, mark), elided_words) &&
                                                  count_characters(word.substr(mark + 1)) > 1) {
        add(word.substr(mark + 1));
    }
    return forms;
}

}  // namespace vicinity
