#pragma once

#include <utility>

#include <boost/beast/core/flat_buffer.hpp>

#include "server/listener.h"
#include "server/request_parser.h"

namespace vicinity::server {

/// One connection. It has one operation under way at a time, so it needs no strand: other threads
/// only look at its deadline, and shut its socket down.
class Peer final : public Responder, public std::enable_shared_from_this<Peer> {
public:
    using Clock = Listener::Clock;

    Peer(Listener& server, Tcp::socket socket);
    ~Peer() override;

    /// A connection too many is told so at once, and has `linger_time` to hear it.
    void begin();

    /// Goes as far as the input that has come allows.
    void proceed();

    /// Ends a read that has taken too long, or any read if the server is stopping.
    void interrupt_if_due(Clock::time_point now);

    /// Answers the request and, while threads are to spare, those that follow it closely. Waking
    /// another thread for each would take longer than most queries do.
    void answer();

    /// `admit` is calling, so going on here could recurse.
    void refuse(const Error& error);
    bool is_abandoned() override;
    void send_part(const HttpResponse& head, std::string_view part) override;
    void send_interim(std::string_view name, std::string_view value) override;
    void set_subject(std::string_view subject) override;

private:
    enum class Phase { reading, asking, closing, closed };

    static constexpr Clock::time_point not_waiting = Clock::time_point::max();

    void guarded(const auto& step);
    void await_input();
    void give_up();
    void hold_body();
    void receive_soon();
    void parse_input();
    bool parse_some();
    void take_header();
    std::string header_of(const HttpResponse& response, std::string_view framing) const;
    void respond(const HttpResponse& response);
    void finish_exchange();
    bool wait_for(short event, int milliseconds) const;
    void write(std::string_view bytes);

    Listener& server_;
    Tcp::socket socket_;
    const int descriptor_;
    std::atomic<Clock::time_point> deadline_ = not_waiting;
    boost::beast::flat_buffer buffer_;
    std::string client_;
    HttpRequest request_;
    std::optional<RequestParser> parser_;
    Exchange exchange_;
    Clock::time_point start_;
    Phase phase_ = Phase::reading;
    std::size_t held_bytes_ = 0;
    bool is_let_in_ = false;
    bool keeps_alive_ = false;
    bool takes_chunks_ = true;
    bool has_begun_ = false;
};

}  // namespace vicinity::server
