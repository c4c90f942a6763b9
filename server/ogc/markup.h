#pragma once

#include <fmt/core.h>

#include "core/base/text.h"

namespace vicinity::server::ogc {

/// Text for XML or HTML, in an element or in an attribute's double quotes. XML has no way to write
/// most control characters, so they become underscores.
inline std::string escape_markup(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        if (c == '&' || c == '<' || c == '"' || c == '\t' || c == '\n' || c == '\r') {
            escaped += fmt::format("&#{};", int{c});
        } else {
            escaped += is_ascii(c) && c < ' ' ? '_' : c;
        }
    }
    return escaped;
}

}  // namespace vicinity::server::ogc
