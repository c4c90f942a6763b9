#include "server/access.h"

#include <algorithm>
#include <fstream>
#include <sstream>

#include "core/error.h"
#include "core/text.h"

namespace vicinity::server {
namespace {

/// Its time depends on the length of `given` alone.
bool equal_in_constant_time(std::string_view given, std::string_view secret) {
    volatile std::size_t difference = given.size() ^ secret.size();
    for (std::size_t i = 0; i < given.size(); ++i) {
        difference = difference | static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
    }
    return difference == 0;
}

bool names_loopback(std::string_view host) {
    try {
        return !parse_integer(host) && !host.starts_with(':') && Address::parse(host).is_loopback();
    } catch (const Error&) {
        return false;
    }
}

}  // namespace

std::optional<std::string_view> AccessRules::allowed_origin(const HttpRequest& request) const {
    const auto origin = request.header("Origin");
    const auto matches = [&](std::string_view allowed) {
        if (allowed.ends_with('/')) allowed.remove_suffix(1);
        return allowed == "*" || equal_ignoring_case(allowed, *origin);
    };
    return origin && std::ranges::any_of(origins, matches) ? origin : std::nullopt;
}

void AccessRules::check_source(const HttpRequest& request) const {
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

void AccessRules::check_token(const HttpRequest& request) const {
    if (token.empty()) return;
    constexpr std::string_view scheme = "Bearer ";
    const std::string_view given = request.header("Authorization").value_or("");
    if (equal_ignoring_case(given.substr(0, scheme.size()), scheme) &&
        equal_in_constant_time(trim(given.substr(scheme.size())), token)) {
        return;
    }
    throw Error(ErrorCode::unauthorized,
                given.empty() ? "this server needs a token" : "the token is wrong")
        .with_hint("send the header Authorization: Bearer TOKEN, or give the shell --token-file");
}

std::string read_token(const std::filesystem::path& file) {
    const std::ifstream in(file);
    if (!in) throw Error(ErrorCode::not_found, "cannot read the token file {}", file.string());
    std::ostringstream content;
    content << in.rdbuf();
    std::string token = content.str();
    token = std::string(
        trim(std::string_view(token).substr(token.starts_with("\xEF\xBB\xBF") ? 3 : 0)));
    if (token.empty() ||
        std::ranges::any_of(token, [](char c) { return !is_ascii(c) || c < ' '; })) {
        throw Error(ErrorCode::invalid_argument,
                    "the token file {} must hold one line of ASCII text", file.string());
    }
    return token;
}

}  // namespace vicinity::server
