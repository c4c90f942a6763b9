// The routes that run no SQL.
#include "core/types/json.h"
#include "server/api/api.h"
#include "server/api/assets.h"
#include "server/http/reply.h"
#include "sql/session/database.h"

namespace vicinity::server {
namespace {

std::string_view media_type_for(std::string_view name) {
    if (name.ends_with(".html")) return "text/html; charset=utf-8";
    if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
    if (name.ends_with(".css")) return "text/css; charset=utf-8";
    return name.ends_with(".svg") ? "image/svg+xml" : "application/json";
}

HttpResponse health(const Call& call) {
    HttpResponse response = call.response(200, "application/json");
    response.body = "{\"status\":\"ok\"}\n";
    return response;
}

HttpResponse metrics(const Call& call) {
    const auto& pool = call.api.options().sessions.memory_pool;
    const std::int64_t held = pool ? std::max<std::int64_t>(pool->used, 0) : 0;
    return Reply(call.response(200, "text/plain; version=0.0.4; charset=utf-8"), call.request,
                 call.responder)
        .finish(call.api.metrics().text(call.api.sessions().lent(), held,
                                        call.api.database().indexes().build_count()));
}

HttpResponse settings(const Call& call) {
    HttpResponse response = call.response(200, "application/json");
    response.body = fmt::format(R"({{"version":"{}","read_only":{},"tile_url":)", VICINITY_VERSION,
                                call.api.database().directory().is_read_only());
    append_json(response.body,
                call.api.options().tiles.url.empty() ? Value() : call.api.options().tiles.url);
    response.body += R"(,"tile_credit":)";
    append_json_string(response.body, call.api.options().tiles.credit);
    response.body += R"(,"key_access":)";
    const KeyTenant* tenant = key_tenant_of(call.request);
    append_json(response.body, tenant == nullptr               ? Value()
                               : tenant->key->record.may_write ? "write"
                                                               : "read");
    response.body += "}\n";
    return response;
}

HttpResponse asset(const Call& call) {
    const std::string_view path = call.request.path();
    const auto found = std::ranges::find(
        assets(), path == "/" ? "console/index.html" : path.substr(1), &Asset::name);
    if (found == assets().end()) {
        throw Error(ErrorCode::not_found, "there is no file {}", excerpt(path));
    }
    const std::string tag = fmt::format("W/\"{}\"", found->digest);
    const bool is_known = call.request.header("If-None-Match") == tag;
    HttpResponse response = call.response(is_known ? 304 : 200, media_type_for(found->name));
    std::ranges::find(response.headers, "Cache-Control", &HttpHeaders::value_type::first)->second =
        "no-cache";
    response.headers.insert(
        response.headers.end(),
        {{"ETag", tag},
         {"Referrer-Policy", "strict-origin"},
         {"Content-Security-Policy",
          fmt::format("default-src 'none'; script-src 'self'; style-src 'self'; connect-src "
                      "'self'; base-uri 'none'; "
                      "form-action 'none'; frame-ancestors 'none'; img-src 'self' data: {}",
                      call.api.options().tiles.origin)}});
    return Reply(std::move(response), call.request, call.responder)
        .finish(is_known ? "" : std::string(found->bytes));
}

}  // namespace

std::span<const Route> file_routes() {
    static constexpr std::array all{
        Route{"/v1/settings", "GET, HEAD", Route::Kind::quick, settings},
        Route{"/", "GET, HEAD", Route::Kind::open, asset},
        Route{"/console/{file}", "GET, HEAD", Route::Kind::open, asset},
        Route{"/health", "GET, HEAD", Route::Kind::open, health},
        Route{"/metrics", "GET, HEAD", Route::Kind::quick, metrics, Route::Audience::token_alone},
        Route{"/openapi.json", "GET, HEAD", Route::Kind::open, asset},
    };
    return all;
}

}  // namespace vicinity::server
