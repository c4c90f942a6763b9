#include "core/language/analyzer.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/containers/lists.h"
#include "core/language/spelling.h"

namespace vicinity {
namespace {

/// U+3040 to U+30FF.
bool starts_with_kana(std::string_view word) {
    return word >= "\u3040" && word < "\u3100";
}

}  // namespace

WordNumber Vocabulary::add(const std::string& word) {
    const auto [entry, is_new] = numbers_.try_emplace(word, checked_count(first_ + words_.size()));
    if (is_new) words_.push_back(word);
    return entry->second;
}

Analyzer::Analyzer(SearchedColumns searched) : searched_(std::move(searched)) {
    if (const std::string_view name = name_column(searched_); !name.empty())
        fields_.emplace(name, Field::name);
}

std::optional<Field> Analyzer::field_for(std::string_view key) {
    const auto known = fields_.find(key);
    return (known != fields_.end() ? known : fields_.emplace(key, field_of(key)).first)->second;
}

void Analyzer::analyze(std::string_view text, bool is_a_list) {
    words_.clear();
    const std::vector<std::string_view>& words = splitter_.split(text);
    const char* end = nullptr;  // Of the last word, within the splitter's text.
    for (const std::string_view word : words) {
        if (word.empty()) continue;
        if (end != nullptr) {
            const std::string_view gap(end, word.data());
            if (gap.find_first_of(is_a_list ? ",;" : ";") != std::string_view::npos) {
                words_.emplace_back();
            } else if (gap.find('&') != std::string_view::npos) {
                words_.emplace_back("&");
            }
        }
        if (end == word.data() && starts_with_kana(word) && starts_with_kana(words_.back())) {
            words_.back() += word;
        } else {
            add_dotted(word);
        }
        end = word.data() + word.size();
    }
}

void Analyzer::add_dotted(std::string_view word) {
    if (word.find('.') == std::string_view::npos || has_digit(word)) {
        words_.emplace_back(word);
        return;
    }
    for (bool follows_initial = false; const std::string_view part : split(word, '.')) {
        const bool is_initial = count_characters(part) == 1;
        if (is_initial && follows_initial) {
            words_.back() += part;
        } else if (!part.empty()) {
            words_.emplace_back(part);
        }
        follows_initial = is_initial;
    }
}

std::vector<std::string> Analyzer::words_of(std::string_view text) {
    analyze(text, false);
    std::erase(words_, "");
    return words_;
}

void Analyzer::add_items(Field field, std::string_view text, Vocabulary& vocabulary,
                         std::vector<TextToken>& tokens) {
    analyze(text, field != Field::name);
    for (bool starts_item = true; const std::string& word : words_) {
        if (starts_item) tokens.push_back(heading_flag + static_cast<TextToken>(field));
        starts_item = word.empty();
        if (!starts_item) tokens.push_back(vocabulary.add(word));
    }
}

void Analyzer::add_tokens(const Row& values, Vocabulary& vocabulary,
                          std::vector<TextToken>& tokens) {
    const auto add = [&](const KeyedText& keyed) {
        if (keyed.is_incidental) return;
        const std::optional<Field> field = field_for(keyed.key);
        if (field != Field::kind) {
            if (field) add_items(*field, keyed.text, vocabulary, tokens);
            return;
        }
        // Each step of a path is a kind. A single letter is only a code, and `yes` says nothing.
        for (const std::string_view step : split(keyed.text, '/')) {
            const bool is_a_kind = step.size() > 1 && !is_one_of(step, "yes no");
            add_items(is_a_kind ? Field::kind : Field::other, step, vocabulary, tokens);
        }
    };
    for (const auto& [column, name] : searched_.columns) {
        for_each_text(name, values[column], searched_.are_chosen, add);
    }
}

}  // namespace vicinity
