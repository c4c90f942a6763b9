#include "core/net/http_client.h"

#include <utility>

#include "core/base/assert.h"

namespace vicinity {
namespace {

using FailureKind = HttpFailure::Kind;

/// A free choice: a larger pool reconnects less after a burst, and holds more descriptors.
constexpr std::size_t max_idle_connections = 32;

/// Keeps a faulty server from filling memory. It is four times the largest shard of a worker.
constexpr std::uint64_t max_whole_body = std::uint64_t{1} << 30;

}  // namespace

Address address_of_url(std::string_view url) {
    if (!url.starts_with("http://")) {
        throw Error(ErrorCode::unsupported, "this program speaks only http://")
            .with_hint("reach a distant server through an SSH tunnel");
    }
    url.remove_prefix(std::string_view("http://").size());
    if (url.ends_with('/')) url.remove_suffix(1);
    return Address::parse(url.find(':') == std::string_view::npos ? std::string(url) + ":80"
                                                                  : std::string(url));
}

HttpFailure::HttpFailure(const Address& server, Kind failure_kind, std::string failure_cause)
    : Error(ErrorCode::unavailable, "no whole answer from the server at {}: {}", server.text(),
            failure_cause),
      kind(failure_kind),
      cause(std::move(failure_cause)) {}

HttpClient::HttpClient(Address address) : address_(std::move(address)), host_(address_.text()) {}

HttpResponse HttpClient::send(const HttpRequest& request) {
    HttpCall call(*this);
    call.send(request);
    return call.receive();
}

std::unique_ptr<TcpConnection> HttpClient::take_idle() {
    const std::scoped_lock lock(mutex_);
    while (!idle_.empty()) {
        std::unique_ptr<TcpConnection> connection = std::move(idle_.back());
        idle_.pop_back();
        // Between requests, a server sends nothing unless it is closing the connection.
        if (!connection->has_input()) return connection;
    }
    return nullptr;
}

void HttpClient::keep_idle(std::unique_ptr<TcpConnection> connection) {
    const std::scoped_lock lock(mutex_);
    if (idle_.size() < max_idle_connections) idle_.push_back(std::move(connection));
}

template <class Caught>
auto HttpCall::failing_as(FailureKind kind, const auto& step) {
    try {
        return step();
    } catch (const Caught& error) {
        throw HttpFailure(client_.address_, kind, error.message);
    }
}

HttpCall::HttpCall(HttpClient& client, HttpCallOptions options)
    : client_(client), options_(std::move(options)) {}

void HttpCall::send(const HttpRequest& request, std::string_view body) {
    VICINITY_ASSERT(output_.empty());
    output_.reserve(usual_http_head_bytes + request.target.size() + body.size());
    append_request_head(output_, request, client_.host_, body.size());
    output_ += body;
    connection_ = client_.take_idle();
    start();
}

void HttpCall::send(const HttpRequest& request, const BodyStream& body) {
    VICINITY_ASSERT(output_.empty());
    append_request_head(output_, request, client_.host_, body.size);
    connection_ = client_.take_idle();
    start();
    while (!is_cut_short_) {
        check_cancellation();
        const std::string_view block = body.next();
        if (block.empty()) break;
        write(block);
    }
}

void HttpCall::resend() {
    connection_.reset();
    input_.clear();
    parsed_ = 0;
    is_cut_short_ = false;
    start();
}

void HttpCall::start() {
    is_reused_ = connection_ != nullptr;
    const std::size_t sent = failing_as<SocketError>(FailureKind::socket, [this] {
        if (!connection_) {
            Cancellation never;
            connection_ = std::make_unique<TcpConnection>(
                client_.address_, options_.connect_timeout,
                options_.cancellation != nullptr ? *options_.cancellation : never);
        }
        // The socket's buffer is empty, so there is no need to wait for room first.
        return connection_->send_some(output_);
    });
    bytes_sent_ += sent;
    write(std::string_view(output_).substr(sent));
}

void HttpCall::write(std::string_view bytes) {
    while (!bytes.empty()) {
        is_cut_short_ = wait(true) == TcpConnection::Ready::input;
        if (is_cut_short_) return;
        const std::size_t sent = failing_as<SocketError>(
            FailureKind::socket, [&] { return connection_->send_some(bytes); });
        bytes_sent_ += sent;
        bytes.remove_prefix(sent);
    }
}

HttpResponse HttpCall::receive() {
    const auto require_room = [this](std::uint64_t size) {
        if (size <= max_whole_body) return;
        throw HttpFailure(client_.address_, FailureKind::malformed, "body limit exceeded");
    };
    receive_head();
    const std::uint64_t length = parser_->is_done() ? 0 : parser_->content_length().value_or(0);
    require_room(length);
    response_.body.reserve(length);
    for (auto block = read_body(); !block.empty(); block = read_body()) {
        require_room(response_.body.size() + block.size());
        response_.body += block;
    }
    return std::move(response_);
}

const HttpResponse& HttpCall::receive_head() {
    for (;; check_cancellation()) {
        response_ = {};
        parser_.emplace(response_);
        while (!parser_->has_head()) parse_some();
        if (response_.status >= 200) break;
        if (options_.on_informational) options_.on_informational(response_.headers);
    }
    release_if_done();
    return response_;
}

std::string_view HttpCall::next_block() {
    if (!parser_->is_done()) check_cancellation();
    return read_body();
}

std::string_view HttpCall::read_body() {
    std::string_view block;
    while (block.empty() && !parser_->is_done()) block = parse_some();
    release_if_done();
    return block;
}

std::string_view HttpCall::parse_some() {
    const auto step = failing_as<Error>(FailureKind::malformed, [this] {
        return parser_->put(std::string_view(input_).substr(parsed_));
    });
    parsed_ += step.consumed;
    if (step.consumed == 0) receive_more();
    return step.body;
}

void HttpCall::receive_more() {
    input_.erase(0, std::exchange(parsed_, 0));
    const std::size_t size_before = input_.size();
    wait(false);
    const bool is_open = failing_as<SocketError>(
        FailureKind::socket, [this] { return connection_->receive_some(input_); });
    bytes_received_ += input_.size() - size_before;
    if (!is_open) failing_as<Error>(FailureKind::closed, [this] { parser_->put_end(); });
}

void HttpCall::release_if_done() {
    if (!connection_ || !parser_->is_done()) return;
    // Unsent request bytes, or bytes after the response, would corrupt the next call.
    if (parser_->keeps_alive() && !is_cut_short_ && parsed_ == input_.size()) {
        client_.keep_idle(std::move(connection_));
    }
    connection_.reset();
}

TcpConnection::Ready HttpCall::wait(bool wants_output) {
    for (TcpConnection::Milliseconds silence{};;) {
        const auto ready =
            connection_->wait(wants_output, options_.stall_interval, options_.cancellation);
        if (ready != TcpConnection::Ready::nothing) return ready;
        silence += options_.stall_interval;
        options_.on_stall(silence);
    }
}

void HttpCall::check_cancellation() const {
    if (options_.cancellation != nullptr) options_.cancellation->check();
}

}  // namespace vicinity
