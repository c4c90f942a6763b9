#pragma once

#include "server/api/access.h"
#include "server/api/basemap_config.h"
#include "server/api/metrics.h"
#include "server/api/session_pool.h"

namespace vicinity::server {

struct ApiOptions {
    sql::SessionOptions sessions;
    AccessRules access;
    std::size_t upload_bytes = std::size_t{16} << 30;
    std::size_t result_bytes = 0;  ///< Zero is no limit.

    /// Takes each line of the request log, on any thread. Empty for no log.
    std::function<void(std::string_view)> log;

    BasemapConfig tiles;
};

/// The routes of server/openapi.json. Thread-safe.
class Api final : public Handler {
public:
    Api(sql::Database& database, ApiOptions options);

    /// One request to a route.
    struct Call {
        const ServerRequest& request;
        Responder& responder;
        std::vector<std::string> path_values;  ///< For the pattern's braces, decoded.
    };

    struct Route {
        enum class Kind {
            open,   ///< Needs no token, and is answered at once.
            quick,  ///< Is answered at once.
            query,  ///< Waits for a thread.
            /// Waits for a thread, and has its body spooled to disk.
            upload,
        };

        std::string_view pattern;  ///< `{name}` stands for one segment of the path.
        std::string_view methods;  ///< As the header Allow lists them.
        Kind kind;
        HttpResponse (Api::*answer)(const Call&);
    };
    static std::span<const Route> routes();

    std::optional<HttpResponse> on_headers(const ServerRequest& request,
                                           Responder& responder) override;
    std::size_t spool_limit(const ServerRequest& request) override;
    HttpResponse answer(const ServerRequest& request, Responder& responder) override;
    HttpResponse refuse(const Error& error, const ServerRequest& request) override;
    void record(const ServerRequest& request, const Exchange& exchange) override;

private:
    HttpResponse response_to(const ServerRequest& request, unsigned status,
                             std::string_view media_type) const;

    // In sql_routes.cpp:
    HttpResponse query(const Call& call);
    HttpResponse upload(const Call& call);
    HttpResponse tile(const Call& call);
    HttpResponse run(const Call& call, sql::Request request);

    // In file_routes.cpp:
    HttpResponse health(const Call& call);
    HttpResponse metrics(const Call& call);
    HttpResponse settings(const Call& call);
    HttpResponse asset(const Call& call);

    sql::Database& database_;
    const ApiOptions options_;
    SessionPool sessions_;
    Metrics metrics_;
};

}  // namespace vicinity::server
