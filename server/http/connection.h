#pragma once

#include "server/http/admission.h"

namespace boost::asio {
class io_context;
}  // namespace boost::asio

namespace vicinity::server {

/// The server's end of one connection. One asynchronous operation is pending at a time, and its
/// completion handler keeps the connection alive.
class HttpConnection : public Responder {
public:
    /// Takes ownership of an accepted socket. A connection over the limit gets an error at once.
    static void begin(Admission& server, boost::asio::io_context& io, int descriptor, bool is_v6);

    /// Answers the request and, while threads are to spare, those that follow it closely. Waking
    /// another thread for each would take longer than most queries do.
    virtual void answer() = 0;

    /// That of the request which is to be answered.
    virtual const std::shared_ptr<Tenant>& tenant() const = 0;

    /// Answers the request with this error, instead of running it.
    virtual void refuse(const Error& error) = 0;

    /// Ends a read that has taken too long, or any read if the server is stopping. Thread-safe.
    virtual void interrupt_if_due(Admission::Clock::time_point now) = 0;
};

}  // namespace vicinity::server
