#include "tests/sql/rewrite/statement_generator.h"

#include <algorithm>

namespace vicinity::tests {
namespace {

/// Beyond these, a rule takes its first alternative and nothing optional, so a statement ends.
constexpr int max_rule_depth = 7;
constexpr std::size_t max_pieces = 70;

int nesting_of(std::string_view word) {
    if (word == "[" || word == "{") return 1;
    return word == "]" || word == "}" ? -1 : 0;
}

/// The alternatives inside the bracket that the words start with. Removes them and the brackets.
std::vector<std::span<const std::string>> take_group(std::span<const std::string>& words) {
    std::vector<std::span<const std::string>> choices;
    std::size_t start = 1;
    for (int open = 1, i = 1; open > 0; ++i) {
        open += nesting_of(words[i]);
        if (open == 0 || (open == 1 && words[i] == "|")) {
            choices.push_back(words.subspan(start, i - start));
            start = i + 1;
        }
    }
    words = words.subspan(start);
    return choices;
}

std::string unescaped_token(std::string word) {
    for (const auto& [written, meant] :
         {std::pair<std::string_view, const char*>("·", " "), {"\\n", "\n"}, {"\\|", "|"}}) {
        for (std::size_t at = 0; (at = word.find(written)) != std::string::npos;)
            word.replace(at, written.size(), meant);
    }
    return word;
}

}  // namespace

StatementGenerator::StatementGenerator(std::string_view grammar, unsigned seed) : dice_(seed) {
    std::string rule;
    for (const std::string_view line : split(grammar, '\n')) {
        if (line.starts_with(' ')) {
            rules_[rule].push_back(words_in(trim(line)));
        } else if (line.ends_with(':') && !line.starts_with('#')) {
            rule = "<" + std::string(line.substr(0, line.size() - 1)) + ">";
        }
    }
}

Pieces StatementGenerator::generate() {
    Pieces pieces;
    expand(words_in("<statement>"), dice_.between(0, 3), pieces);
    return pieces;
}

void StatementGenerator::expand(Words words, int depth, Pieces& out) {
    while (!words.empty()) {
        const bool must_end = depth > max_rule_depth || out.size() > max_pieces;
        const std::string& word = words.front();
        if (nesting_of(word) > 0) {
            const std::vector<Words> choices = take_group(words);
            if (word == "[" && (must_end || !dice_.one_in(3))) continue;
            expand(dice_.pick(choices), depth, out);
            continue;
        }
        words = words.subspan(1);
        if (const auto rule = rules_.find(word); rule != rules_.end()) {
            const int last = must_end ? 0 : static_cast<int>(rule->second.size()) - 1;
            expand(rule->second[dice_.between(0, last)], depth + 1, out);
        } else {
            add_token(unescaped_token(word), out);
        }
    }
}

void StatementGenerator::add_token(std::string token, Pieces& out) {
    if (std::ranges::all_of(token, is_letter) && dice_.one_in(8)) token = to_lower(token);
    const bool is_punctuation = is_one_of(token, "( ) , .");
    if (is_punctuation && !out.empty() && out.back().ends_with(' ') && dice_.one_in(2))
        out.back().pop_back();
    if (dice_.one_in(20)) {
        token += dice_.one_of("\n|\t |\r\n| /**/| /* a::b; 'FIND */ | -- x && y; \"\n|\f");
    } else if (!is_punctuation || dice_.one_in(2)) {
        token += ' ';
    }
    out.push_back(std::move(token));
}

Pieces StatementGenerator::mutate(Pieces pieces) {
    const auto at = pieces.begin() + dice_.between(0, static_cast<int>(pieces.size()) - 1);
    switch (dice_.between(0, 4)) {
        case 0: pieces.erase(at); break;
        case 1: pieces.insert(at, std::string(*at)); break;
        case 2: std::iter_swap(at, at == pieces.begin() ? pieces.end() - 1 : at - 1); break;
        case 3: *at = " " + dice_.pick(generate()); break;
        default: pieces.insert(at, " " + dice_.pick(generate()));
    }
    return pieces;
}

}  // namespace vicinity::tests
