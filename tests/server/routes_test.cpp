#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <set>

#include "core/text.h"
#include "server/api.h"
#include "server/assets.h"

namespace vicinity::tests {
namespace {

nlohmann::json read_document() {
    return nlohmann::json::parse(
        std::ranges::find(server::assets(), "openapi.json", &server::Asset::name)->bytes);
}

TEST(Tokens, AreReadWholeWhereverTheyDiffer) {
    struct Watched {
        std::size_t size() const { return text.size(); }
        char operator[](std::size_t place) const {
            ++reads;
            return text.at(place);
        }

        std::string text;
        mutable std::size_t reads = 0;
    };
    for (const char* text : {"secret", "Secret", "secreT", "sec", "secretsecret", ""}) {
        const Watched given{text};
        const Watched secret{"secret"};
        EXPECT_EQ(server::equal_in_constant_time(given, secret), given.text == secret.text);
        EXPECT_EQ(given.reads, given.size());
        EXPECT_EQ(secret.reads, given.size());
    }
}

TEST(OpenApi, ListsExactlyTheRoutes) {
    std::set<std::string> served;
    for (const server::Api::Route& route : server::Api::routes()) {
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
