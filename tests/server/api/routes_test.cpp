#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <set>

#include "core/base/text.h"
#include "server/api/api.h"
#include "server/api/assets.h"

namespace vicinity::tests {
namespace {

nlohmann::json read_document() {
    return nlohmann::json::parse(
        std::ranges::find(server::assets(), "openapi.json", &server::Asset::name)->bytes);
}

TEST(OpenApi, ListsExactlyTheRoutes) {
    std::set<std::string> served;
    for (const server::Route& route : server::Api::routes()) {
        for (const std::string_view method : split(route.methods, ',')) {
            if (trim(method) != "HEAD") {
                served.insert(fmt::format("{} {}", to_lower(trim(method)), route.pattern));
            }
        }
    }
    std::set<std::string> documented;
    const nlohmann::json document = read_document();
    for (const auto& [path, item] : document.at("paths").items()) {
        for (const auto& [method, operation] : item.items()) {
            if (method != "parameters") documented.insert(fmt::format("{} {}", method, path));
        }
    }
    EXPECT_EQ(documented, served);
}

TEST(OpenApi, ListsExactlyTheErrorCodes) {
    nlohmann::json codes;
    for (int code = 0; code <= static_cast<int>(ErrorCode::internal); ++code) {
        codes.push_back(name_of(static_cast<ErrorCode>(code)));
    }
    EXPECT_EQ(read_document()["components"]["schemas"]["Error"]["properties"]["error"]["properties"]
                             ["code"]["enum"],
              codes);
}

}  // namespace
}  // namespace vicinity::tests
