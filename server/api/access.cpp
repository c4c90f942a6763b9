#include "server/api/access.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "sql/access/key_secret.h"

namespace vicinity::server {
namespace {

bool names_loopback(std::string_view host) {
    try {
        return !parse_integer(host) && !host.starts_with(':') && Address::parse(host).is_loopback();
    } catch (const Error&) {
        return false;
    }
}

/// Empty if the text has a character that base64 has not.
std::string base64_decoded(std::string_view text) {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string bytes;
    std::size_t bits = 0;
    int bit_count = 0;
    for (const char c : text.substr(0, text.find_last_not_of('=') + 1)) {
        const std::size_t digit = digits.find(c);
        if (digit == std::string_view::npos) return "";
        bits = bits << 6 | digit;
        bit_count += 6;
        if (bit_count < 8) continue;
        bit_count -= 8;
        bytes += static_cast<char>(bits >> bit_count & 0xFF);
    }
    return bytes;
}

}  // namespace

std::optional<std::string_view> AccessRules::allowed_origin(const ServerRequest& request) const {
    const auto origin = request.header("Origin");
    const auto matches = [&](std::string_view allowed) {
        if (allowed.ends_with('/')) allowed.remove_suffix(1);
        return allowed == "*" || equal_ignoring_case(allowed, *origin);
    };
    return origin && std::ranges::any_of(origins, matches) ? origin : std::nullopt;
}

void AccessRules::check_source(const ServerRequest& request) const {
    const auto host = request.header("Host");
    if (token.empty() && host && !names_loopback(*host)) {
        throw Error(ErrorCode::forbidden, "the Host {} is not this server's", excerpt(*host))
            .with_hint("a server answers to other names only when it has a --token-file");
    }
    const auto origin = request.header("Origin");
    if (!origin || allowed_origin(request)) return;
    for (const char* scheme : {"http://", "https://"}) {
        if (host && equal_ignoring_case(*origin, scheme + std::string(*host))) return;
    }
    throw Error(ErrorCode::forbidden, "the Origin {} is foreign", excerpt(*origin))
        .with_hint("start the server with --allow-origin to let it in");
}

void AccessRules::require_token_beyond_loopback(const Address& listening) const {
    if (listening.is_loopback() || !token.empty()) return;
    throw Error(ErrorCode::invalid_argument,
                "listening on {} needs a token, since it is not loopback", listening.text())
        .with_hint("put a long random line in a file, and give it with --token-file");
}

std::string secret_of(const ServerRequest& request) {
    const std::string_view given = request.header("Authorization").value_or("");
    const std::string_view scheme = given.substr(0, given.find(' '));
    const std::string_view credentials = trim(given.substr(scheme.size()));
    if (equal_ignoring_case(scheme, "Bearer")) return std::string(credentials);
    if (!equal_ignoring_case(scheme, "Basic")) return "";
    const std::string user_and_password = base64_decoded(credentials);
    const std::size_t colon = user_and_password.find(':');
    return colon == std::string::npos ? "" : user_and_password.substr(colon + 1);
}

void AccessRules::check_token(const ServerRequest& request) const {
    const std::string given = secret_of(request);
    if (token.empty() || equal_in_constant_time(given, token)) return;
    throw Error(ErrorCode::unauthorized,
                request.header("Authorization").value_or("").empty() ? "this server needs a token"
                : given.starts_with(sql::secret_prefix) ? "the key is wrong, or was dropped"
                                                        : "the token is wrong")
        .with_hint("send the header Authorization: Bearer TOKEN, or give the shell --token-file");
}

}  // namespace vicinity::server
