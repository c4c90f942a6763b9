#pragma once

#include "core/system/token.h"

#include "server/http/http.h"

namespace vicinity::server {

/// Compares in a time that depends only on the length of `given`, so that timing reveals nothing
/// about the secret. The secret must not be empty.
template <class Bytes>
bool equal_in_constant_time(const Bytes& given, const Bytes& secret) {
    volatile std::size_t difference = given.size() ^ secret.size();
    for (std::size_t i = 0; i < given.size(); ++i) {
        difference = difference | static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
    }
    return difference == 0;
}

/// The token or key in the header Authorization, or else empty. It is a bearer token or, for
/// clients such as QGIS that cannot always send one, the password of any user (RFC 7617). The
/// server never asks for a password, so a browser keeps none to send by itself.
std::string secret_of(const ServerRequest& request);

/// Who may talk to the server.
struct AccessRules {
    /// Refuses what a web page could send without its user's knowledge: a foreign Origin and,
    /// without a token, a Host that is not loopback, as after DNS rebinding.
    /// @throws Error `forbidden`
    void check_source(const ServerRequest& request) const;

    /// @throws Error `unauthorized`
    void check_token(const ServerRequest& request) const;

    /// @throws Error `invalid_argument`
    void require_token_beyond_loopback(const Address& listening) const;

    /// The request's Origin, if it is one of `origins`.
    std::optional<std::string_view> allowed_origin(const ServerRequest& request) const;

    std::string token;                 ///< Empty for none.
    std::vector<std::string> origins;  ///< `*` is any.
};

}  // namespace vicinity::server
