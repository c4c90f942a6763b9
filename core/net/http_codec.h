// The HTTP/1.1 wire format (RFC 9112), for both the client and the server. It does no I/O. This is
// the only user of Boost.Beast's parser and serializer, which are slow to compile.
#pragma once

#include <cstdint>
#include <memory>

#include "core/net/http_message.h"

namespace vicinity {

/// The limit on a message's head, which is its start line and headers. It is a free choice, and
/// large because a GET carries its SQL in the target.
inline constexpr std::uint32_t max_http_head_bytes = 256 << 10;

/// The room to reserve for a head, so that a usual message is built with one allocation.
inline constexpr std::size_t usual_http_head_bytes = 256;

/// Parses one message incrementally. `Message` is HttpRequest or HttpResponse.
///
/// It refuses any message whose end two implementations might find in different places, since the
/// rest of such a body could be taken for another message ("request smuggling"). A body is
/// therefore delimited by exactly one Content-Length, or by the chunked coding alone, or, in a
/// response that has neither, by the end of the connection.
template <class Message>
class HttpParser {
public:
    /// The parser fills in all of `message` but its body. The message must outlive it.
    explicit HttpParser(Message& message);
    ~HttpParser();

    struct Step {
        std::size_t consumed = 0;  ///< Zero means that more input is needed.
        std::string_view body;     ///< The consumed bytes, if they are part of the body.
    };

    /// Consumes a prefix of the input, and never goes past the end of the head in the same call.
    /// The next call's input must start with the bytes that were not consumed. It must not be
    /// called once the message is done, or after it has thrown.
    /// @throws Error with only the cause as its message: `too_large` for a head over the limit,
    /// `unsupported` for a transfer coding applied before chunked, and else `invalid_argument`.
    Step put(std::string_view input);

    /// Says that the connection has ended, which completes a body that is delimited in that way.
    /// @throws Error `invalid_argument` for any other message.
    void put_end();

    bool has_head() const;
    bool is_done() const;

    /// Whether the message is done, and another may follow it on the connection.
    bool keeps_alive() const;

    // These need the head.
    bool is_http_1_0() const;
    bool is_chunked() const;
    std::optional<std::uint64_t> content_length() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// What a response's head says beyond its status and its own headers.
struct ResponseFraming {
    /// With neither, there is no body, or it ends when the connection does.
    std::optional<std::uint64_t> content_length;
    bool is_chunked = false;

    // The values of these headers. An empty one is left out.
    std::string_view date;
    std::string_view connection;
};

// Each of these appends to `out`, so that a small message can be sent with one system call. The
// first two throw Error `too_large` for a header of 64 KiB or more, which Beast cannot hold.

/// `host` is used if the request has no Host header. The body is left to the caller.
void append_request_head(std::string& out, const HttpRequest& request, std::string_view host,
                         std::uint64_t content_length);

/// The body is left to the caller.
void append_response_head(std::string& out, const HttpResponse& response,
                          const ResponseFraming& framing);

/// Empty data appends nothing, because an empty chunk would end the body.
void append_chunk(std::string& out, std::string_view data);
void append_last_chunk(std::string& out);

}  // namespace vicinity
