#pragma once

#include "server/http/gzip.h"
#include "server/http/http_server.h"

namespace vicinity::server {

/// A result up to this size is sent whole, so an error on the way can still set the HTTP status.
inline constexpr std::size_t streaming_threshold = 1 << 20;

/// A successful response, whole or in parts, with gzip if the client takes that.
class Reply {
public:
    /// `head` has the status and headers.
    Reply(HttpResponse head, const ServerRequest& request, Responder& responder);

    void send_part(std::string_view part);
    bool has_begun() const { return has_begun_; }
    HttpResponse finish(std::string last_part);

private:
    void begin(std::size_t size);

    HttpResponse head_;
    const ServerRequest& request_;
    Responder& responder_;
    std::optional<Gzip> gzip_;
    bool has_begun_ = false;
};

}  // namespace vicinity::server
