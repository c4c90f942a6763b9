#pragma once

#include <span>

#include "server/http/http.h"
#include "sql/session/session.h"

namespace vicinity::server {

class Api;

/// One request to a route.
struct Call {
    /// Runs SQL for the caller. Every route reaches the data through this, so that the engine knows
    /// who is asking.
    sql::Outcome execute(sql::Request sql_request, sql::ResultSink& sink) const;

    /// Whether the client has left, the server is stopping, or the caller's key has been dropped.
    bool is_abandoned() const;

    /// The pool that limits the caller's memory; null for none.
    MemoryPool* memory_pool() const;

    /// On the bytes of a result.
    Limit result_limit() const;

    /// A response without a body yet, which has the headers that every response needs.
    HttpResponse response(unsigned status, std::string_view media_type) const;

    Api& api;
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

    enum class Audience { token_and_keys, token_alone };

    std::string_view pattern;  ///< `{name}` stands for one segment of the path.
    std::string_view methods;  ///< As the header Allow lists them.
    Kind kind;
    HttpResponse (*answer)(const Call&);
    Audience audience = Audience::token_and_keys;
};

// The routes of each file of this folder.
std::span<const Route> sql_routes();
std::span<const Route> tile_routes();
std::span<const Route> file_routes();
std::span<const Route> admin_routes();
std::span<const Route> ogc_routes();

}  // namespace vicinity::server
