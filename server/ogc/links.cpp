#include "server/ogc/links.h"

#include "core/base/text.h"
#include "core/types/json.h"

namespace vicinity::server::ogc {
namespace {

/// What the proxy nearest to the client reported: a parameter of Forwarded, or else the older
/// header. It is empty if it has a character that is not a letter, a digit or in `punctuation`.
std::string_view forwarded(const ServerRequest& request, std::string_view parameter,
                           std::string_view header, std::string_view punctuation) {
    const auto first_element = [&request](std::string_view name) {
        const std::vector<std::string_view> elements = header_elements(request.headers, name);
        return elements.empty() ? std::string_view() : elements.front();
    };
    std::string_view value = first_element(header);
    for (const std::string_view pair : split(first_element("Forwarded"), ';')) {
        const std::size_t sign = pair.find('=');
        if (sign != std::string_view::npos &&
            equal_ignoring_case(trim(pair.substr(0, sign)), parameter)) {
            value = trim(pair.substr(sign + 1));
        }
    }
    if (value.size() >= 2 && value.starts_with('"') && value.ends_with('"')) {
        value = value.substr(1, value.size() - 2);
    }
    const auto is_allowed = [punctuation](char c) {
        return is_letter(c) || is_digit(c) || punctuation.find(c) != std::string_view::npos;
    };
    return std::ranges::all_of(value, is_allowed) ? value : std::string_view();
}

}  // namespace

std::string root_url(const ServerRequest& request) {
    const bool is_secure =
        equal_ignoring_case(forwarded(request, "proto", "X-Forwarded-Proto", ""), "https");
    std::string_view host = forwarded(request, "host", "X-Forwarded-Host", "-._:[]");
    if (host.empty()) host = request.header("Host").value_or("localhost");
    std::string_view prefix = forwarded(request, "prefix", "X-Forwarded-Prefix", "-._~%/");
    if (prefix.ends_with('/')) prefix.remove_suffix(1);
    return fmt::format("{}://{}{}/ogc", is_secure ? "https" : "http", host,
                       prefix.starts_with('/') ? prefix : "");
}

std::string collection_path(std::string_view name) {
    return "/collections/" + percent_encoded(name);
}

std::string query_string(const HttpHeaders& parameters) {
    std::string query;
    for (const auto& [name, value] : parameters) {
        query += query.empty() ? '?' : '&';
        query.append(percent_encoded(name)).append("=").append(percent_encoded(value));
    }
    return query;
}

std::string to_json(std::span<const Link> links) {
    std::string json = "[";
    for (const Link& link : links) {
        json += &link == links.data() ? R"({"href":)" : R"(,{"href":)";
        append_json_string(json, link.href);
        json += fmt::format(R"(,"rel":"{}","type":"{}"}})", link.relation, link.media_type);
    }
    return json + ']';
}

}  // namespace vicinity::server::ogc
