// The URL parameters of /ogc. Unlike the rest of the API it refuses those that it does not know, as
// the standard requires.
#pragma once

#include "core/net/http_message.h"
#include "core/types/space.h"
#include "core/types/timestamp.h"
#include "server/ogc/collection.h"

namespace vicinity::server::ogc {

/// Free choices, which the API definition states. A greater limit counts as the maximum.
inline constexpr std::int64_t default_limit = 100;
inline constexpr std::int64_t max_limit = 10'000;

/// The features that a request for items asks for.
struct ItemFilter {
    /// @throws Error `invalid_argument`
    static ItemFilter read(const HttpHeaders& parameters, const Collection& collection);

    /// Its west edge lies east of its east edge if it crosses longitude 180.
    std::optional<Box> bbox;

    /// Both are inclusive.
    std::optional<Instant> earliest;
    std::optional<Instant> latest;

    /// Properties, and the values that they must equal.
    std::vector<std::pair<std::string, Value>> equalities;

    std::int64_t limit = default_limit;

    /// The id of the last feature of the page before.
    std::optional<Value> after;
};

/// Whether a parameter of the property's name filters by it.
bool is_filterable(const Column& property);

/// The id that the text spells, if a feature of the collection could have it.
std::optional<Value> read_feature_id(const std::string& text, const Collection& collection);

/// For a resource other than the items, whose only parameter is `f`.
/// @throws Error `invalid_argument`
void require_no_filter(const HttpHeaders& parameters);

}  // namespace vicinity::server::ogc
