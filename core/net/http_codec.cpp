#include "core/net/http_codec.h"

#include <algorithm>
#include <array>
#include <limits>
#include <memory_resource>
#include <utility>

#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/chunk_encode.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/fields.hpp>
#include <boost/beast/http/serializer.hpp>

#include "core/base/assert.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity {
namespace {

namespace http = boost::beast::http;
using BeastText = boost::beast::string_view;
using BeastError = boost::system::error_code;

constexpr std::string_view crlf = "\r\n";

std::string_view from_beast(BeastText text) {
    return {text.data(), text.size()};
}

BeastText to_beast(std::string_view text) {
    return {text.data(), text.size()};
}

[[noreturn]] void fail_to_parse(const BeastError& cause) {
    throw Error(
        cause == http::error::header_limit ? ErrorCode::too_large : ErrorCode::invalid_argument,
        cause.message());
}

/// Checks the headers that delimit a body (RFC 9112, sections 6.1 and 6.3). Beast 1.74 ignores a
/// Transfer-Encoding that does not end in chunked, any coding before chunked, and any text after
/// it that is not a coding. It also accepts chunked in HTTP/1.0, and a repeated Content-Length.
class FramingCheck {
public:
    void add(http::field field, std::string_view value) {
        if (field == http::field::content_length) {
            length_count_ += 1 + std::ranges::count(value, ',');
        } else if (field == http::field::transfer_encoding) {
            for (const std::string_view entry : split(value, ',')) {
                const std::string_view coding = trim(entry);
                if (ends_in_chunked_ || coding.empty()) {
                    fail_to_parse(http::error::bad_transfer_encoding);
                }
                ends_in_chunked_ = equal_ignoring_case(coding, "chunked");
                if (!ends_in_chunked_) other_coding_ = coding;
            }
        }
    }

    /// Called at the end of the head.
    void finish(bool is_http_1_0) const {
        if (length_count_ > 1) fail_to_parse(http::error::bad_content_length);
        if (!ends_in_chunked_ && other_coding_.empty()) return;
        if (!ends_in_chunked_ || length_count_ > 0 || is_http_1_0) {
            fail_to_parse(http::error::bad_transfer_encoding);
        }
        if (!other_coding_.empty()) {
            throw Error(ErrorCode::unsupported, "the transfer coding {} is not supported",
                        excerpt(other_coding_));
        }
    }

private:
    std::size_t length_count_ = 0;
    std::string other_coding_;
    bool ends_in_chunked_ = false;
};

/// Checks the line that gives a chunk's size, and returns false if it is not all there yet. Beast
/// 1.74 accepts a bare LF or another control character inside a quoted extension. After any other
/// bare LF, or an unclosed quote, it waits for more input rather than fail.
bool check_chunk_line(std::string_view input, bool follows_chunk) {
    if (follows_chunk) {
        if (!crlf.starts_with(input.substr(0, crlf.size()))) fail_to_parse(http::error::bad_chunk);
        input.remove_prefix(std::min(input.size(), crlf.size()));
    }
    const std::size_t end = input.find('\n');
    if (end == std::string_view::npos) return false;
    if (end == 0 || input[end - 1] != '\r') fail_to_parse(http::error::bad_line_ending);
    bool is_quoted = false;
    bool is_escaped = false;
    for (const char c : input.substr(0, end - 1)) {
        if ((is_ascii(c) && c < ' ' && c != '\t') || c == '\x7F') {
            fail_to_parse(http::error::bad_chunk_extension);
        }
        if (std::exchange(is_escaped, false)) continue;
        is_escaped = is_quoted && c == '\\';
        if (c == '"') is_quoted = !is_quoted;
    }
    if (is_quoted) fail_to_parse(http::error::bad_chunk_extension);
    // Hold back the last chunk until five bytes of it are here. Beast parses an incomplete one
    // again on the next call, and then asserts that it has at least that many.
    return !input.starts_with('0') || input.size() >= std::string_view("0\r\n\r\n").size();
}

void append_buffers(std::string& out, const auto& buffers) {
    for (const boost::asio::const_buffer buffer : buffers) {
        out.append(static_cast<const char*>(buffer.data()), buffer.size());
    }
}

/// Builds a head with `fill`, and appends it. Beast allocates each header separately, so they come
/// from an arena on the stack. Its size is a free choice: a larger head spills to the heap.
template <bool is_request>
void append_head(std::string& out, const auto& fill) {
    using Allocator = std::pmr::polymorphic_allocator<char>;
    using Fields = http::basic_fields<Allocator>;
    std::array<std::byte, 2048> storage;
    std::pmr::monotonic_buffer_resource arena(storage.data(), storage.size());
    http::message<is_request, http::empty_body, Fields> head(std::piecewise_construct, std::tuple(),
                                                             std::tuple(Allocator(&arena)));
    try {
        fill(head);
    } catch (const std::length_error&) {
        throw Error(ErrorCode::too_large, "a header is too long to send");
    }
    // In split mode, the serializer's first step gives the whole head and nothing else.
    http::serializer<is_request, http::empty_body, Fields> serializer(head);
    serializer.split(true);
    BeastError failure;
    serializer.next(failure,
                    [&out](BeastError&, const auto& buffers) { append_buffers(out, buffers); });
    VICINITY_ASSERT(!failure);
}

void insert_length(auto& head, std::uint64_t length) {
    head.insert(http::field::content_length, std::to_string(length));
}

void insert_headers(auto& head, const HttpHeaders& headers) {
    for (const auto& [name, value] : headers) head.insert(name, value);
}

}  // namespace

template <class Message>
struct HttpParser<Message>::State final : http::basic_parser<std::is_same_v<Message, HttpRequest>> {
    explicit State(Message& given) : message(given) {
        this->header_limit(max_http_head_bytes);
        this->body_limit(std::numeric_limits<std::uint64_t>::max());
    }

    void on_request_impl(http::verb /*verb*/, BeastText method, BeastText target, int version,
                         BeastError& /*failure*/) override {
        if constexpr (std::is_same_v<Message, HttpRequest>) {
            message.method = from_beast(method);
            message.target = from_beast(target);
        }
        is_http_1_0 = version == 10;
    }
    void on_response_impl(int status, BeastText /*reason*/, int version,
                          BeastError& /*failure*/) override {
        if constexpr (std::is_same_v<Message, HttpResponse>) message.status = status;
        is_http_1_0 = version == 10;
    }
    void on_field_impl(http::field field, BeastText name, BeastText value,
                       BeastError& /*failure*/) override {
        // Trailers are dropped, since the headers have been checked and acted on by then.
        if (this->is_header_done()) return;
        framing.add(field, from_beast(value));
        message.headers.emplace_back(from_beast(name), from_beast(value));
    }
    void on_header_impl(BeastError& /*failure*/) override {
        framing.finish(is_http_1_0);
        is_at_chunk_line = this->chunked();
    }
    std::size_t on_body_impl(BeastText bytes, BeastError& /*failure*/) override {
        body = from_beast(bytes);
        return bytes.size();
    }
    std::size_t on_chunk_body_impl(std::uint64_t remaining, BeastText bytes,
                                   BeastError& failure) override {
        has_had_chunk = true;
        is_at_chunk_line = remaining == bytes.size();
        return on_body_impl(bytes, failure);
    }
    void on_body_init_impl(const boost::optional<std::uint64_t>& /*size*/,
                           BeastError& /*failure*/) override {}
    void on_chunk_header_impl(std::uint64_t /*size*/, BeastText /*extensions*/,
                              BeastError& /*failure*/) override {}
    void on_finish_impl(BeastError& /*failure*/) override {}

    Message& message;
    FramingCheck framing;

    /// Set by the current `put`. Beast is not in eager mode, so a call yields at most one piece.
    std::string_view body;
    bool is_http_1_0 = false;
    bool is_at_chunk_line = false;  ///< A chunk's size comes next, and has not been checked.
    bool has_had_chunk = false;
};

template <class Message>
HttpParser<Message>::HttpParser(Message& message) : state_(std::make_unique<State>(message)) {}

template <class Message>
HttpParser<Message>::~HttpParser() = default;

template <class Message>
typename HttpParser<Message>::Step HttpParser<Message>::put(std::string_view input) {
    VICINITY_ASSERT(!is_done());
    if (input.empty()) return {};
    if (state_->is_at_chunk_line && check_chunk_line(input, state_->has_had_chunk)) {
        state_->is_at_chunk_line = false;
    }
    BeastError failure = http::error::need_more;
    const std::size_t consumed =
        state_->is_at_chunk_line
            ? 0
            : state_->put(boost::asio::const_buffer(input.data(), input.size()), failure);
    if (failure && failure != http::error::need_more) fail_to_parse(failure);
    // Beast's own limit does not cover a chunk's size line or the trailers.
    if (failure && input.size() - consumed > max_http_head_bytes) {
        fail_to_parse(http::error::header_limit);
    }
    return {consumed, std::exchange(state_->body, {})};
}

template <class Message>
void HttpParser<Message>::put_end() {
    if (!state_->got_some()) fail_to_parse(http::error::end_of_stream);
    BeastError failure;
    state_->put_eof(failure);
    if (failure) fail_to_parse(failure);
}

template <class Message>
bool HttpParser<Message>::has_head() const {
    return state_->is_header_done();
}

template <class Message>
bool HttpParser<Message>::is_done() const {
    return state_->is_done();
}

template <class Message>
bool HttpParser<Message>::keeps_alive() const {
    return state_->is_done() && state_->keep_alive();
}

template <class Message>
bool HttpParser<Message>::is_http_1_0() const {
    return state_->is_http_1_0;
}

template <class Message>
bool HttpParser<Message>::is_chunked() const {
    return state_->chunked();
}

template <class Message>
std::optional<std::uint64_t> HttpParser<Message>::content_length() const {
    const auto length = state_->content_length();
    return length ? std::optional(*length) : std::nullopt;
}

template class HttpParser<HttpRequest>;
template class HttpParser<HttpResponse>;

void append_request_head(std::string& out, const HttpRequest& request, std::string_view host,
                         std::uint64_t content_length) {
    append_head<true>(out, [&](auto& head) {
        head.method_string(request.method);
        head.target(request.target);
        if (!request.header("Host")) head.insert(http::field::host, to_beast(host));
        insert_headers(head, request.headers);
        insert_length(head, content_length);
    });
}

void append_response_head(std::string& out, const HttpResponse& response,
                          const ResponseFraming& framing) {
    VICINITY_ASSERT(!framing.content_length || !framing.is_chunked);
    append_head<false>(out, [&](auto& head) {
        head.result(response.status);
        if (framing.content_length) insert_length(head, *framing.content_length);
        if (framing.is_chunked) head.insert(http::field::transfer_encoding, "chunked");
        if (!framing.date.empty()) head.insert(http::field::date, to_beast(framing.date));
        insert_headers(head, response.headers);
        if (!framing.connection.empty()) {
            head.insert(http::field::connection, to_beast(framing.connection));
        }
    });
}

void append_chunk(std::string& out, std::string_view data) {
    if (data.empty()) return;
    // Without this, the CRLF after the data would make the string grow and copy the data again.
    constexpr std::size_t max_framing_bytes = 32;
    out.reserve(out.size() + data.size() + max_framing_bytes);
    append_buffers(out, http::make_chunk(boost::asio::const_buffer(data.data(), data.size())));
}

void append_last_chunk(std::string& out) {
    append_buffers(out, http::make_chunk_last());
}

}  // namespace vicinity
