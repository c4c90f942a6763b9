#include "server/api/api.h"

#include "server/api/request_log.h"
#include "server/api/upload.h"
#include "sql/access/privileges.h"
#include "sql/result/result_writer.h"
#include "sql/session/database.h"

namespace vicinity::server {
namespace {

using Kind = Route::Kind;

constexpr std::string_view json_type = "application/json";

/// Whether the path matches the pattern. If `values` is not null, it receives the decoded path
/// segments that match the `{name}` placeholders.
bool matches(std::string_view pattern, std::string_view path, std::vector<std::string>* values) {
    for (std::size_t brace = 0; (brace = pattern.find('{')) != std::string_view::npos;) {
        if (!path.starts_with(pattern.substr(0, brace))) return false;
        const std::string_view step = path.substr(brace, path.find('/', brace) - brace);
        if (step.empty()) return false;
        if (values != nullptr) values->push_back(percent_decoded(step));
        path.remove_prefix(brace + step.size());
        pattern.remove_prefix(pattern.find('}') + 1);
    }
    return pattern == path;
}

const Route* route_of(const ServerRequest& request) {
    const auto routes = Api::routes();
    const auto found = std::ranges::find_if(routes, [&](const Route& route) {
        return matches(route.pattern, request.path(), nullptr);
    });
    return found == routes.end() ? nullptr : &*found;
}

bool allows(const Route& route, std::string_view method) {
    return std::ranges::count(split(route.methods, ','), method, trim) > 0;
}

}  // namespace

sql::Outcome Call::execute(sql::Request sql_request, sql::ResultSink& sink) const {
    if (const KeyTenant* tenant = key_tenant_of(request)) sql_request.key = tenant->key.get();
    MemoryBudget budget(memory_pool());
    if (sql_request.budget == nullptr) sql_request.budget = &budget;
    return api.sessions().borrow()->execute(sql_request, sink);
}

bool Call::is_abandoned() const {
    const KeyTenant* tenant = key_tenant_of(request);
    return (tenant != nullptr && tenant->key->is_dropped) || responder.is_abandoned();
}

MemoryPool* Call::memory_pool() const {
    KeyTenant* tenant = key_tenant_of(request);
    return tenant != nullptr ? &tenant->memory : api.options().sessions.memory_pool.get();
}

Limit Call::result_limit() const {
    return {"--max-result", "bytes in a result", api.options().result_bytes};
}

HttpResponse Call::response(unsigned status, std::string_view media_type) const {
    return api.response_to(request, status, media_type);
}

std::span<const Route> Api::routes() {
    static const std::vector<Route> all = [] {
        std::vector<Route> joined;
        for (const auto part :
             {sql_routes(), tile_routes(), file_routes(), admin_routes(), ogc_routes()}) {
            joined.insert(joined.end(), part.begin(), part.end());
        }
        return joined;
    }();
    return all;
}

Api::Api(sql::Database& database, ApiOptions options)
    : database_(database),
      options_(std::move(options)),
      tenants_(database.keys(), options_.sessions.memory_pool.get()),
      sessions_(database, options_.sessions) {}

HttpResponse Api::response_to(const ServerRequest& request, unsigned status,
                              std::string_view media_type) const {
    HttpResponse response{status,
                          {{"Content-Type", std::string(media_type)},
                           {"X-Content-Type-Options", "nosniff"},
                           {"Cache-Control", "no-store"}}};
    if (const auto origin = options_.access.allowed_origin(request)) {
        response.headers.insert(response.headers.end(),
                                {{"Access-Control-Allow-Origin", std::string(*origin)},
                                 {"Access-Control-Expose-Headers", "Retry-After"},
                                 {"Vary", "Origin"}});
    }
    return response;
}

HttpResponse Api::refuse(const Error& error, const ServerRequest& request) {
    HttpResponse response = response_to(request, status_of(error.code), json_type);
    response.body = sql::to_json(error);
    if (error.code == ErrorCode::unauthorized) {
        response.headers.emplace_back("WWW-Authenticate", "Bearer");
    }
    if (error.code == ErrorCode::busy) response.headers.emplace_back("Retry-After", "1");
    return response;
}

std::shared_ptr<Tenant> Api::identify(const ServerRequest& request) {
    return tenants_.find(secret_of(request));
}

void Api::check_caller(const ServerRequest& request, const Route* route) const {
    KeyTenant* tenant = key_tenant_of(request);
    if (tenant == nullptr) return options_.access.check_token(request);
    // Such a server lets anyone do anything, which the sender of a key does not expect.
    if (options_.access.token.empty()) {
        throw Error(ErrorCode::unauthorized, "a key works only on a server that has a token")
            .with_hint("start the server with --token-file");
    }
    tenant->count_request();
    if (route == nullptr) return;
    const sql::Privileges privileges(tenant->key->record);
    if (route->audience == Route::Audience::token_alone) {
        privileges.require_owner(fmt::format("use {}", route->pattern));
    }
    if (route->kind == Kind::upload) privileges.require_writer();
}

std::optional<HttpResponse> Api::on_headers(const ServerRequest& request, Responder& responder) {
    options_.access.check_source(request);
    const Route* route = route_of(request);
    // A browser sends its CORS preflight request without the token.
    if (request.method == "OPTIONS") {
        HttpResponse response = response_to(request, 204, json_type);
        response.headers.insert(
            response.headers.end(),
            {{"Access-Control-Allow-Methods",
              std::string(route ? route->methods : "GET, HEAD, POST")},
             {"Access-Control-Allow-Headers", "Authorization, Content-Type, Content-Encoding"},
             {"Access-Control-Max-Age", "600"}});
        return response;
    }
    if (route == nullptr || route->kind != Kind::open) check_caller(request, route);
    if (route == nullptr) {
        throw Error(ErrorCode::not_found, "there is no route {}", excerpt(request.path()))
            .with_hint("POST SQL to /v1/query; /openapi.json lists the others");
    }
    if (!allows(*route, request.method)) {
        HttpResponse response = refuse(
            Error(ErrorCode::invalid_argument, "{} takes only {}", route->pattern, route->methods),
            request);
        response.status = 405;
        response.headers.emplace_back("Allow", route->methods);
        return response;
    }
    if (route->kind == Kind::upload && database_.directory().is_read_only()) {
        throw Error(ErrorCode::forbidden, "the database is open read-only");
    }
    if (route->kind == Kind::upload) require_known_encoding(request);
    if (route->kind == Kind::open || route->kind == Kind::quick) return answer(request, responder);
    return std::nullopt;
}

std::size_t Api::spool_limit(const ServerRequest& request) {
    return route_of(request)->kind == Kind::upload ? options_.upload_bytes : 0;
}

HttpResponse Api::answer(const ServerRequest& request, Responder& responder) {
    const Route& route = *route_of(request);
    Call call{*this, request, responder};
    matches(route.pattern, request.path(), &call.path_values);
    return route.answer(call);
}

void Api::record(const ServerRequest& request, const Exchange& exchange) {
    const Route* route = route_of(request);
    metrics_.record(route == nullptr ? "other" : route->pattern, exchange);
    if (options_.log) options_.log(log_line(request, exchange));
}

}  // namespace vicinity::server
