#include "server/http/http.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity::server {
namespace {

/// Removes and returns the text up to the first separator that is outside a quoted string.
std::string_view take_element(std::string_view& text, char separator) {
    std::size_t end = 0;
    for (bool is_quoted = false; end < text.size() && (is_quoted || text[end] != separator);
         ++end) {
        if (text[end] == '"') is_quoted = !is_quoted;
        if (is_quoted && text[end] == '\\') ++end;
    }
    const std::string_view element = text.substr(0, end);
    text.remove_prefix(std::min(end + 1, text.size()));
    return trim(element);
}

/// The parameter `q` of an element such as `text/csv;q=0.5`. It is 1 if missing or malformed.
double weight_of(std::string_view element) {
    while (!element.empty()) {
        const std::string_view parameter = take_element(element, ';');
        if (equal_ignoring_case(parameter.substr(0, 2), "q=")) {
            return parse_number(trim(parameter.substr(2))).value_or(1);
        }
    }
    return 1;
}

enum class Specificity { no_match, any_type, any_subtype, exact };

Specificity specificity_of(std::string_view range, std::string_view type) {
    if (range == "*/*") return Specificity::any_type;
    if (equal_ignoring_case(range, type)) return Specificity::exact;
    if (!range.ends_with("/*")) return Specificity::no_match;
    range.remove_suffix(1);
    return equal_ignoring_case(range, type.substr(0, range.size())) ? Specificity::any_subtype
                                                                    : Specificity::no_match;
}

}  // namespace

unsigned status_of(ErrorCode code) {
    switch (code) {
        case ErrorCode::unauthorized: return 401;
        case ErrorCode::forbidden: return 403;
        case ErrorCode::not_found: return 404;
        case ErrorCode::constraint: return 409;
        case ErrorCode::too_large: return 413;
        // Not 408, which browsers and proxies take as permission to send the request again.
        case ErrorCode::timeout:
        case ErrorCode::bad_input:
        case ErrorCode::off_network:
        case ErrorCode::unsupported: return 422;
        case ErrorCode::busy:
        case ErrorCode::unavailable: return 503;
        case ErrorCode::corrupt:
        case ErrorCode::internal: return 500;
        default: return 400;
    }
}

std::string_view bare_value(std::string_view value) {
    return trim(value.substr(0, value.find(';')));
}

double quality_in(std::string_view list, std::string_view wanted) {
    while (!list.empty()) {
        const std::string_view element = take_element(list, ',');
        if (equal_ignoring_case(bare_value(element), wanted)) return weight_of(element);
    }
    return 0;
}

std::vector<std::string_view> header_elements(const HttpHeaders& headers, std::string_view name) {
    std::vector<std::string_view> elements;
    for (const auto& [own_name, value] : headers) {
        if (!equal_ignoring_case(own_name, name)) continue;
        for (std::string_view rest = value; !rest.empty();) {
            const std::string_view element = take_element(rest, ',');
            if (!element.empty()) elements.push_back(element);
        }
    }
    return elements;
}

std::size_t preferred_media_type(const HttpHeaders& headers,
                                 std::span<const std::string_view> offered) {
    struct Preference {
        double weight = 0;
        Specificity specificity = Specificity::no_match;
        std::size_t ranges_after = 0;

        auto rank() const { return std::tuple(weight, specificity, ranges_after); }
    };
    const std::vector<std::string_view> ranges = header_elements(headers, "Accept");
    if (ranges.empty()) return 0;
    std::size_t best_index = 0;
    Preference best;
    for (std::size_t index = 0; index < offered.size(); ++index) {
        Preference own;
        for (std::size_t i = 0; i < ranges.size(); ++i) {
            const auto specificity =
                specificity_of(bare_value(ranges[i]), bare_value(offered[index]));
            if (specificity == Specificity::no_match) continue;
            const double weight = weight_of(ranges[i]);
            if (std::pair(specificity, weight) > std::pair(own.specificity, own.weight)) {
                own = {weight, specificity, ranges.size() - 1 - i};
            }
        }
        if (own.weight > 0 && own.rank() > best.rank()) {
            best = own;
            best_index = index;
        }
    }
    return best_index;
}

std::string_view ServerRequest::path() const {
    return std::string_view(target).substr(0, target.find('?'));
}

HttpHeaders ServerRequest::parameters() const {
    HttpHeaders all;
    if (path().size() == target.size()) return all;
    std::string query = target.substr(path().size() + 1);
    std::ranges::replace(query, '+', ' ');
    for (const std::string_view pair : split(query, '&')) {
        const std::size_t sign = std::min(pair.find('='), pair.size());
        if (pair.empty()) continue;
        all.emplace_back(percent_decoded(pair.substr(0, sign)),
                         percent_decoded(pair.substr(std::min(sign + 1, pair.size()))));
    }
    return all;
}

std::optional<std::string> ServerRequest::parameter(std::string_view name) const {
    // Most requests can skip the decoding, but a name may itself be percent-encoded.
    if (target.find(name) == std::string::npos && target.find('%') == std::string::npos) {
        return std::nullopt;
    }
    for (auto& [own_name, value] : parameters()) {
        if (own_name == name) return std::move(value);
    }
    return std::nullopt;
}

bool ServerRequest::flag(std::string_view name) const {
    return read_flag(name, parameter(name));
}

bool read_flag(std::string_view name, const std::optional<std::string>& value) {
    if (!value || is_one_of(*value, "false 0")) return false;
    if (value->empty() || is_one_of(*value, "true 1")) return true;
    throw Error(ErrorCode::invalid_argument, "the parameter {} must be true or false", name);
}

}  // namespace vicinity::server
