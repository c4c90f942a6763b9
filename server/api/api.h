#pragma once

#include "server/api/access.h"
#include "server/api/basemap_config.h"
#include "server/api/key_tenants.h"
#include "server/api/metrics.h"
#include "server/api/route.h"
#include "server/api/session_pool.h"
#include "server/ogc/caches.h"

namespace vicinity::server {

struct ApiOptions {
    sql::SessionOptions sessions;
    AccessRules access;
    std::size_t upload_bytes = std::size_t{16} << 30;
    std::size_t result_bytes = 0;  ///< Zero is no limit.

    /// Takes each line of the request log, on any thread. Empty for no log.
    std::function<void(std::string_view)> log;

    BasemapConfig tiles;

    /// What a caller who adds a store may name; see server/api/store_rules.h.
    std::vector<std::string> store_hosts;
    std::filesystem::path credentials_folder;
};

/// The routes of server/openapi.json. Thread-safe.
class Api final : public Handler {
public:
    Api(sql::Database& database, ApiOptions options);

    static std::span<const Route> routes();

    std::shared_ptr<Tenant> identify(const ServerRequest& request) override;
    std::optional<HttpResponse> on_headers(const ServerRequest& request,
                                           Responder& responder) override;
    std::size_t spool_limit(const ServerRequest& request) override;
    HttpResponse answer(const ServerRequest& request, Responder& responder) override;
    HttpResponse refuse(const Error& error, const ServerRequest& request) override;
    void record(const ServerRequest& request, const Exchange& exchange) override;

    // For the routes:
    sql::Database& database() { return database_; }
    const ApiOptions& options() const { return options_; }
    SessionPool& sessions() { return sessions_; }
    ogc::Caches& ogc_caches() { return ogc_caches_; }
    const Metrics& metrics() const { return metrics_; }
    HttpResponse response_to(const ServerRequest& request, unsigned status,
                             std::string_view media_type) const;

private:
    void check_caller(const ServerRequest& request, const Route* route) const;

    sql::Database& database_;
    const ApiOptions options_;
    KeyTenants tenants_;
    SessionPool sessions_;
    ogc::Caches ogc_caches_;
    Metrics metrics_;
};

}  // namespace vicinity::server
