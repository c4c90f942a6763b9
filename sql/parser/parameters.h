#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/types/value.h"
#include "sql/parser/lexer.h"

namespace vicinity::sql {

struct Parameter {
    Value value;
    bool is_list = false;  ///< The value is a JSON array, which MATCHING takes as its keywords.
};

/// The values that a request binds: by position, or by name without the `:`.
struct Parameters {
    /// @throws Error `invalid_argument` if the token's parameter has no value.
    const Parameter& of(const Token& token) const;

    /// @throws Error `invalid_argument` if there are more by position than the tokens use.
    void require_all_used(const Tokens& tokens) const;

    std::vector<Parameter> by_position;
    std::map<std::string, Parameter, std::less<>> by_name;
};

/// The name after ALONG, which may be given by a parameter.
/// @throws Error `invalid_argument` if that is not text.
std::string network_named(const Token& token, const Parameters& parameters);

}  // namespace vicinity::sql
