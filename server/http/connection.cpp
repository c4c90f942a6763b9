#include "server/http/connection.h"

#include <poll.h>

#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/beast/core/flat_buffer.hpp>

#include "core/base/text.h"
#include "server/http/busy_poll.h"
#include "server/http/request_parser.h"

namespace vicinity::server {
namespace {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using Clock = Admission::Clock;
using ErrorNumber = boost::system::error_code;

/// How long the rest of a refused request is read and dropped. Closing with it unread would reset
/// the connection, and the client might never see why.
constexpr std::chrono::seconds linger_time{5};

/// How long a thread that has answered waits for the same client's next request. Like the other
/// constants here, it is a free choice: a longer wait saves more hand-overs, and idles the thread.
constexpr int keep_alive_wait_ms = 2;

constexpr std::size_t read_size = 1 << 14;

/// A client that transfers this many bytes within each idle timeout is slow, but not stalled.
constexpr std::size_t min_progress = 1 << 16;

/// The write timeout for a response that skips admission, such as an error or /health. It may be
/// sent on the one spare thread, and while that waits no connection is accepted or read.
constexpr std::chrono::seconds inline_write_timeout{3};

/// How many bodies of the largest size may be in memory at once.
constexpr std::size_t max_whole_bodies = 16;

/// Only one thread at a time runs it, so it needs no Asio strand. Other threads only read its
/// deadline and shut its socket down.
class SocketConnection final : public HttpConnection,
                               public std::enable_shared_from_this<SocketConnection> {
public:
    SocketConnection(Admission& server, asio::io_context& io, int descriptor, Tcp protocol)
        : server_(server), io_(io), protocol_(protocol), socket_(io), descriptor_(descriptor) {
        ErrorNumber ignored;
        socket_.assign(protocol, descriptor, ignored);
        socket_.set_option(Tcp::no_delay(true), ignored);
        client_ = socket_.remote_endpoint(ignored).address().to_string();
        const std::scoped_lock lock(server_.mutex);
        server_.open_connections.insert(this);
    }

    ~SocketConnection() override {
        if (is_counted_) --server_.connections;
        release_body();
        const std::scoped_lock lock(server_.mutex);
        server_.open_connections.erase(this);
        if (!socket_.is_open()) ::close(descriptor_);
    }

    /// A connection over the limit is refused, and has `linger_time` to read the refusal.
    void begin() {
        is_counted_ = ++server_.connections <= server_.max_connections;
        if (is_counted_) return proceed();
        --server_.connections;
        start_ = Clock::now();
        refuse(Error(ErrorCode::busy, "the server has its limit of {} connections",
                     server_.max_connections)
                   .with_hint("try again; --max-connections sets it"));
    }

    /// Parses the buffered input, and then either waits for more or has the request admitted.
    void proceed() {
        parse_input();
        if (phase_ == Phase::reading || phase_ == Phase::closing) {
            await_input();
        } else if (phase_ == Phase::request_ready) {
            server_.admit(shared_from_this());
        }
    }

    void interrupt_if_due(Clock::time_point now) override {
        const Clock::time_point deadline = deadline_;
        if (deadline != not_waiting && (now >= deadline || server_.is_stopping)) {
            ::shutdown(descriptor_, SHUT_RD);
        }
    }

    const std::shared_ptr<Tenant>& tenant() const override { return request_.tenant; }

    void answer() override {
        // A proxy sends the requests of many callers on one connection.
        const std::shared_ptr<Tenant> admitted = request_.tenant;
        do {
            guarded([this] {
                if (server_.is_stopping) {
                    throw Error(ErrorCode::unavailable, "the server is stopping");
                }
                respond(server_.handler.answer(request_, *this));
            });
            if (!server_.has_spare_threads()) break;
            if (phase_ == Phase::reading && buffer_.size() == 0) receive_soon();
            parse_input();
        } while (phase_ == Phase::request_ready && request_.tenant == admitted);
        if (buffer_.size() == 0 && phase_ != Phase::request_ready) return proceed();
        asio::post(io_, [self = shared_from_this()] { self->proceed(); });
    }

    /// The next step is posted, because the caller may be `admit`, which `proceed` calls in turn.
    void refuse(const Error& error) override {
        guarded([&] { throw Error(error); });
        asio::post(io_, [self = shared_from_this()] { self->proceed(); });
    }

    bool is_abandoned() override { return server_.is_stopping || wait_for(POLLRDHUP, 0); }

    void send_part(const HttpResponse& head, std::string_view part) override {
        std::string bytes;
        if (!std::exchange(has_begun_, true)) {
            keeps_alive_ = keeps_alive_ && !is_http_1_0_;
            exchange_.status = head.status;
            append_head(bytes, head, {.is_chunked = !is_http_1_0_});
        }
        if (request_.method == "HEAD") part = {};
        if (!is_http_1_0_) append_chunk(bytes, part);
        write(bytes);
        if (is_http_1_0_) write(part);
    }

    void send_informational(std::string_view name, std::string_view value) override {
        // A client that is not reading must not hold the statement up.
        if (has_begun_ || is_http_1_0_ || !wait_for(POLLOUT, 0)) return;
        try {
            write_informational({102, {{std::string(name), std::string(value)}}});
        } catch (const Error&) {
            ::shutdown(descriptor_, SHUT_RDWR);  // Now `is_abandoned` returns true.
        }
    }

    void set_subject(std::string_view subject) override { exchange_.subject = subject; }

private:
    enum class Phase { reading, request_ready, closing, closed };

    static constexpr Clock::time_point not_waiting = Clock::time_point::max();

    /// Runs the step, and answers a failure with an error if nothing has been sent yet. Otherwise
    /// it drops the connection. For an HTTP/1.0 client it also resets it, since an ordinary close
    /// would look like the end of the body.
    void guarded(const auto& step) {
        try {
            try {
                return step();
            } catch (const StatusError& error) {
                respond_with_error(error, error.status);
            } catch (...) {
                respond_with_error(current_error(), std::nullopt);
            }
        } catch (...) {
            finish_exchange();
            phase_ = Phase::closed;
            const linger reset{1, 0};
            if (is_http_1_0_) {
                ::setsockopt(descriptor_, SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
            }
        }
    }

    /// Call it only inside a `catch`. It rethrows if the response has begun.
    void respond_with_error(const Error& cause, std::optional<unsigned> status) {
        const Error error = server_.is_stopping && cause.code == ErrorCode::timeout
                                ? Error(ErrorCode::unavailable, "the server is stopping")
                                : cause;
        exchange_.error = error.code;
        if (has_begun_) throw;
        HttpResponse response = server_.handler.refuse(error, request_);
        response.status = status.value_or(response.status);
        respond(response);
    }

    void await_input() {
        if (phase_ == Phase::closing) buffer_.clear();
        if (deadline_.load() == not_waiting) {
            deadline_ =
                Clock::now() + (phase_ == Phase::closing ? linger_time : server_.idle_timeout);
        }
        ErrorNumber failure;
        if (!socket_.is_open()) socket_.assign(protocol_, descriptor_, failure);
        if (failure || server_.is_stopping) return;
        socket_.async_read_some(
            buffer_.prepare(request_.spool ? 16 * read_size : read_size),
            [self = shared_from_this()](ErrorNumber read_failure, std::size_t size) {
                self->buffer_.commit(size);
                // The shutdown in `interrupt_if_due` does not stop input that keeps coming, so test
                // the deadline even if the read succeeded.
                if (Clock::now() >= self->deadline_.load()) return self->give_up();
                if (!read_failure) self->proceed();
            });
    }

    /// Refuses a request that has come too slowly. A connection with no request under way is just
    /// closed.
    void give_up() {
        if (phase_ != Phase::reading || !parser_) return;
        refuse(Error(ErrorCode::timeout, "the request came too slowly for the limit of {} s",
                     server_.limits.idle_timeout)
                   .with_hint("start the server with a longer --idle-timeout"));
    }

    /// Adds the body so far to Admission::held_bytes, in steps of at least `min_progress`, and
    /// refuses the request if all bodies together are too large.
    void hold_body() {
        if (request_.body.size() < held_bytes_ + min_progress) return;
        const std::size_t more =
            request_.body.size() - std::exchange(held_bytes_, request_.body.size());
        const std::size_t held = server_.held_bytes += more;
        const std::size_t own = request_.tenant ? request_.tenant->held_bytes += more : 0;
        const std::size_t limit =
            max_whole_bodies * std::min(server_.limits.body_bytes, SIZE_MAX / max_whole_bodies);
        if (held > limit || (own > 0 && !is_within_share(own, limit - held))) {
            throw Error(ErrorCode::busy, "the server is receiving too many large requests")
                .with_hint("try again; together they may have 16 times --max-request");
        }
    }

    void release_body() {
        if (request_.tenant) request_.tenant->held_bytes -= held_bytes_;
        server_.held_bytes -= std::exchange(held_bytes_, 0);
    }

    /// Waits briefly for the next request on this thread. The socket is taken out of Asio's reactor
    /// first, or the input would also wake the thread that runs the reactor.
    void receive_soon() {
        ErrorNumber ignored;
        if (socket_.is_open()) socket_.release(ignored);
        const auto has_input = [this] { return wait_for(POLLIN, 0); };
        if (!(server_.has_one_request() && busy_poll_.until(has_input)) &&
            !wait_for(POLLIN, keep_alive_wait_ms)) {
            return;
        }
        const ssize_t size =
            ::recv(descriptor_, buffer_.prepare(read_size).data(), read_size, MSG_DONTWAIT);
        if (size > 0) buffer_.commit(size);
    }

    /// Parses until a request is complete or the input runs out. Requests that the handler answers
    /// from their head alone are answered here.
    void parse_input() {
        for (bool has_more = true; has_more && phase_ == Phase::reading && buffer_.size() > 0;) {
            guarded([&] { has_more = parse_some(); });
        }
    }

    /// Returns false if it needs more input.
    bool parse_some() {
        if (!parser_) {
            has_begun_ = keeps_alive_ = false;
            deadline_ = not_waiting;  // Time spent idle does not count against this request.
            start_ = Clock::now();
            parser_.emplace(request_);
        }
        const bool had_head = parser_->has_head();
        const std::size_t used =
            parser_->put({static_cast<const char*>(buffer_.data().data()), buffer_.size()});
        buffer_.consume(used);
        const std::size_t before =
            std::exchange(exchange_.bytes_received, exchange_.bytes_received + used);
        if (had_head && exchange_.bytes_received / min_progress > before / min_progress) {
            deadline_ = not_waiting;
        }
        keeps_alive_ = parser_->keeps_alive();
        hold_body();
        if (!had_head && parser_->has_head()) take_head();
        if (parser_ && parser_->is_done()) {
            deadline_ = not_waiting;
            phase_ = Phase::request_ready;
        }
        return used > 0;
    }

    void take_head() {
        is_http_1_0_ = parser_->is_http_1_0();
        request_.tenant = server_.handler.identify(request_);
        if (const auto response = server_.handler.on_headers(request_, *this)) {
            return respond(*response);
        }
        const std::size_t on_disk = server_.handler.spool_limit(request_);
        parser_->expect_body(on_disk > 0 ? on_disk : server_.limits.body_bytes, on_disk > 0);
        // HTTP/1.0 has no 1xx responses, so its Expect is ignored (RFC 9110, section 10.1.1).
        if (!is_http_1_0_ &&
            equal_ignoring_case(request_.header("Expect").value_or(""), "100-continue")) {
            write_informational({100});
        }
    }

    void write_informational(const HttpResponse& response) {
        std::string bytes;
        append_response_head(bytes, response, {});
        write(bytes);
    }

    /// Appends a final response's head, with the Date and Connection headers.
    void append_head(std::string& bytes, const HttpResponse& response, ResponseFraming framing) {
        const DateCache::Text date = server_.date.now();
        framing.date = {date.data(), date.size()};
        framing.connection = !keeps_alive_ ? "close" : is_http_1_0_ ? "keep-alive" : "";
        append_response_head(bytes, response, framing);
    }

    void respond(const HttpResponse& response) {
        const bool is_empty = response.status == 204 || response.status == 304;
        const bool has_body = request_.method != "HEAD" && !is_empty;
        exchange_.status = response.status;
        std::string bytes;
        if (has_begun_) {
            send_part(response, response.body);
            if (!is_http_1_0_ && has_body) append_last_chunk(bytes);
        } else {
            has_begun_ = true;
            ResponseFraming framing;
            if (!is_empty) framing.content_length = response.body.size();
            bytes.reserve(usual_http_head_bytes + response.body.size());
            append_head(bytes, response, framing);
            if (has_body) bytes += response.body;
        }
        write(bytes);
        finish_exchange();
        deadline_ = not_waiting;
        phase_ = keeps_alive_ ? Phase::reading : Phase::closing;
        if (!keeps_alive_) ::shutdown(descriptor_, SHUT_WR);
    }

    void finish_exchange() {
        exchange_.client = client_;
        exchange_.seconds = std::chrono::duration<double>(Clock::now() - start_).count();
        server_.handler.record(request_, exchange_);
        parser_.reset();
        release_body();
        // Assigning an empty request would keep the body's capacity.
        std::ignore = std::exchange(request_, {});
        exchange_ = {};
    }

    bool wait_for(short event, int milliseconds) const {
        pollfd entry{descriptor_, event, 0};
        return ::poll(&entry, 1, milliseconds) > 0;
    }

    void write(std::string_view bytes) {
        if (bytes.empty()) return;
        exchange_.bytes_sent += bytes.size();
        const Clock::duration idle_timeout =
            phase_ == Phase::request_ready
                ? server_.idle_timeout
                : std::min<Clock::duration>(server_.idle_timeout, inline_write_timeout);
        std::size_t moved = 0;
        for (auto progress = Clock::now(); !bytes.empty();) {
            const ssize_t sent =
                ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
            if (sent > 0) {
                bytes.remove_prefix(sent);
                moved += sent;
                if (moved < min_progress || bytes.empty()) continue;
                moved = 0;
                progress = Clock::now();
            } else if ((errno != EAGAIN && errno != EINTR) || server_.is_stopping ||
                       Clock::now() - progress > idle_timeout) {
                throw Error(ErrorCode::timeout, "the client has left or stopped reading");
            } else {
                wait_for(POLLOUT, 100);
            }
        }
    }

    Admission& server_;
    asio::io_context& io_;
    const Tcp protocol_;
    Tcp::socket socket_;
    const int descriptor_;
    std::atomic<Clock::time_point> deadline_ = not_waiting;
    boost::beast::flat_buffer buffer_;
    std::string client_;
    ServerRequest request_;
    std::optional<RequestParser> parser_;
    Exchange exchange_;
    BusyPoll busy_poll_;
    Clock::time_point start_;
    Phase phase_ = Phase::reading;
    std::size_t held_bytes_ = 0;
    bool is_counted_ = false;
    bool keeps_alive_ = false;
    bool is_http_1_0_ = false;  // Such a client understands neither chunks nor 1xx responses.
    bool has_begun_ = false;
};

}  // namespace

void HttpConnection::begin(Admission& server, asio::io_context& io, int descriptor, bool is_v6) {
    std::make_shared<SocketConnection>(server, io, descriptor, is_v6 ? Tcp::v6() : Tcp::v4())
        ->begin();
}

}  // namespace vicinity::server
