// Features as GeoJSON. `url` is that of their collection.
#pragma once

#include "core/base/limit.h"
#include "server/ogc/parameters.h"

namespace vicinity::server::ogc {

/// Where a page goes.
struct PageOutput {
    /// Is given the text so far whenever that has grown large.
    std::function<void(std::string_view)> flush;

    std::function<bool()> abandoned;
    Limit bytes;
};

/// Writes the page that the parameters ask for, and returns the text that it has not flushed.
/// @throws Error `invalid_argument` for a parameter, before it has flushed anything.
std::string write_page(const Engine& engine, const Collection& collection, const std::string& url,
                       const HttpHeaders& parameters, const PageOutput& output);

/// @throws Error `not_found`
std::string write_feature(const Engine& engine, const Collection& collection,
                          const std::string& url, const std::string& id);

}  // namespace vicinity::server::ogc
