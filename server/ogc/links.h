#pragma once

#include "server/http/http.h"

namespace vicinity::server::ogc {

inline constexpr std::string_view plain_json_type = "application/json";
inline constexpr std::string_view geojson_type = "application/geo+json";
inline constexpr std::string_view openapi_type = "application/vnd.oai.openapi+json;version=3.0";
inline constexpr std::string_view xml_type = "application/xml";
inline constexpr std::string_view html_type = "text/html";

struct Link {
    std::string href;
    std::string_view relation;
    std::string_view media_type;
};

/// The URL of /ogc as the client knows it. A proxy says how that differs from the request that it
/// passed on, in the header Forwarded (RFC 7239) or in X-Forwarded-Proto, -Host and -Prefix. Anyone
/// can send those, but they change only the links that the sender is given.
std::string root_url(const ServerRequest& request);

/// `/collections/NAME`, to follow the root.
std::string collection_path(std::string_view name);

/// Starts with `?`, unless there are no parameters.
std::string query_string(const HttpHeaders& parameters);

/// A JSON array.
std::string to_json(std::span<const Link> links);

}  // namespace vicinity::server::ogc
