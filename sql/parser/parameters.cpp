#include "sql/parser/parameters.h"

#include "core/base/error.h"

namespace vicinity::sql {

const Parameter& Parameters::of(const Token& token) const {
    if (token.link <= by_position.size()) return by_position[token.link - 1];
    for (const std::string_view name : {token.text.substr(1), token.text}) {
        if (const auto found = by_name.find(name); found != by_name.end()) return found->second;
    }
    std::vector<std::string> names;
    names.reserve(by_name.size());
    for (const auto& [name, parameter] : by_name) names.push_back(":" + name);
    const bool is_named = token.text.front() != '?';
    throw Error(ErrorCode::invalid_argument, "no value was given for the parameter {}",
                is_named ? std::string(token.text) : fmt::format("?{}", token.link))
        .with_hint(is_named ? did_you_mean(token.text, names)
                            : "give params as an array, one value for each ?")
        .at(token.offset);
}

void Parameters::require_all_used(const Tokens& tokens) const {
    if (by_position.empty()) return;
    std::size_t used = 0;
    for (const Token& token : tokens) {
        if (token.kind == TokenKind::parameter) used = std::max(used, token.link);
    }
    if (by_position.size() > used) {
        throw Error(ErrorCode::invalid_argument, "{} parameters were given, and the SQL has {}",
                    by_position.size(), used);
    }
}

std::string network_named(const Token& token, const Parameters& parameters) {
    if (token.kind != TokenKind::parameter) return token.name();
    const auto* name = std::get_if<std::string>(&parameters.of(token).value);
    if (name != nullptr && !name->empty()) return *name;
    throw Error(ErrorCode::invalid_argument, "ALONG {} must be given a network's name", token.text)
        .at(token.offset);
}

}  // namespace vicinity::sql
