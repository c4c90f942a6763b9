// A request as the server sees it, and the rules for reading its target and headers.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/error.h"
#include "core/net/http_message.h"
#include "core/system/address.h"
#include "core/system/temporary_folder.h"

namespace vicinity::server {

/// A media type, or another header's value, without its parameters.
std::string_view bare_value(std::string_view value);

/// The weight, from 0 to 1, that a header such as Accept-Encoding gives to `wanted` by name.
double quality_in(std::string_view list, std::string_view wanted);

/// The elements of a comma-separated header, over all its lines. Empty ones are left out.
std::vector<std::string_view> header_elements(const HttpHeaders& headers, std::string_view name);

/// The index of the media type that the Accept header prefers (RFC 9110, section 12.5.1). Each
/// type takes the weight of the most specific range that matches it. Between equal weights the
/// more specific range wins, then the earlier range, then the earlier type. If none is acceptable
/// it gives 0, since the standard lets a server ignore the header rather than answer 406.
std::size_t preferred_media_type(const HttpHeaders& headers,
                                 std::span<const std::string_view> offered);

/// The HTTP status for an error code. Errors that the client caused map to 4xx.
unsigned status_of(ErrorCode code);

/// An Error that is answered with another status than `status_of` gives for its code.
struct StatusError : Error {
    StatusError(unsigned http_status, Error error) : Error(std::move(error)), status(http_status) {}

    unsigned status;
};

/// A caller that may take only a share of the server (see Admission), and what it has now.
struct Tenant {
    virtual ~Tenant() = default;

    std::size_t running = 0;  ///< Admission's mutex guards this and the next.
    std::size_t waiting = 0;
    std::atomic<std::size_t> held_bytes = 0;
};

struct ServerRequest : HttpRequest {
    /// The target without its query string.
    std::string_view path() const;

    /// A parameter of the query string, decoded.
    /// @throws Error `invalid_argument` for a malformed escape.
    std::optional<std::string> parameter(std::string_view name) const;

    /// All of them, in order.
    HttpHeaders parameters() const;

    /// A parameter, as `read_flag` reads it.
    bool flag(std::string_view name) const;

    /// For a request whose body goes to disk instead: a folder that holds it as the file `body`.
    std::shared_ptr<const TemporaryFolder> spool;

    /// Null if its caller may use the whole server.
    std::shared_ptr<Tenant> tenant;
};

/// A Boolean parameter: `true`, `1` or no value for true, and `false`, `0` or absent for false.
/// @throws Error `invalid_argument` for any other value.
bool read_flag(std::string_view name, const std::optional<std::string>& value);

}  // namespace vicinity::server
