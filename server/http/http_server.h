#pragma once

#include <functional>
#include <memory>

#include "core/base/error.h"
#include "server/http/http.h"

namespace vicinity::server {

/// Lets the thread that answers a request talk to its client before the response is complete.
class Responder {
public:
    virtual ~Responder() = default;

    /// Whether the client has left or the server is stopping.
    virtual bool is_abandoned() = 0;

    /// Sends part of the body now, after the status and headers if it is the first. It waits while
    /// the client is slow to read.
    /// @throws Error `timeout` if the client has left or stalled.
    virtual void send_part(const HttpResponse& head, std::string_view part) = 0;

    /// Sends a `102 Processing` with this header, unless the response has begun. It never throws.
    virtual void send_informational(std::string_view name, std::string_view value) = 0;

    /// Says what the request is about, for Exchange::subject.
    virtual void set_subject(std::string_view subject) = 0;
};

/// The record of one request and its response, for metrics and the log.
struct Exchange {
    std::string_view client;
    unsigned status = 0;
    std::optional<ErrorCode> error;  ///< With a status of 200, the response was cut short.
    std::size_t bytes_received = 0;
    std::size_t bytes_sent = 0;
    double seconds = 0;  ///< From its first byte to the response's last.
    std::string subject;
};

class Handler {
public:
    virtual ~Handler() = default;

    /// Gives a request its ServerRequest::tenant, before anything else is asked about it.
    virtual std::shared_ptr<Tenant> identify(const ServerRequest& /*request*/) { return nullptr; }

    /// Sees a request before its body is read, and may answer it at once. It must not block.
    virtual std::optional<HttpResponse> on_headers(const ServerRequest& request,
                                                   Responder& responder) = 0;

    /// The maximum size of a body that is to be spooled to disk, or 0 to keep the body in memory.
    virtual std::size_t spool_limit(const ServerRequest& request) = 0;

    /// Produces the response, and may block. If `send_part` was called, the returned body is the
    /// last part. An exception after `send_part` closes the connection, so that the client cannot
    /// mistake a partial response for a complete one.
    virtual HttpResponse answer(const ServerRequest& request, Responder& responder) = 0;

    /// The response for a request that failed, or that was not HTTP.
    virtual HttpResponse refuse(const Error& error, const ServerRequest& request) = 0;

    /// Hears of each request once it is over. It must not throw.
    virtual void record(const ServerRequest& request, const Exchange& exchange) = 0;
};

/// The defaults are free choices. Higher values serve more or slower clients, at the cost of
/// threads, descriptors and memory.
struct HttpLimits {
    std::size_t running = 64;  ///< Requests being answered at once; more wait their turn.
    std::size_t waiting = 1024;
    std::size_t connections = 10'000;

    /// For a body that is kept in memory. All such bodies together may have 16 times as much.
    std::size_t body_bytes = std::size_t{64} << 20;

    /// Seconds that a client has to begin a request, to send its header, and then to send or to
    /// read each 64 KiB.
    double idle_timeout = 120;
};

/// HTTP/1.1 with keep-alive. One pool of threads does both the input and the answering, so a quick
/// request is never handed from thread to thread. The pool has one more thread than may
/// answer at once, so that connections are still accepted and read when all the others are busy.
class HttpServer {
public:
    /// It is listening when this returns.
    /// @throws Error `unavailable` if the address cannot be had.
    HttpServer(const Address& address, Handler& handler, HttpLimits limits = {});

    /// Stops listening, abandons the requests that are running, and waits for their answers.
    ~HttpServer();

    /// The listening address. If port 0 was requested, it has the port that the system assigned.
    Address address() const;

private:
    struct State;

    std::unique_ptr<State> state_;
};

}  // namespace vicinity::server
