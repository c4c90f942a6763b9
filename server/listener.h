// What HttpServer and its connections share. For those two alone: Asio stays out of the rest.
#pragma once

#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <deque>
#include <mutex>
#include <thread>
#include <unordered_set>

#include "server/http_server.h"

namespace vicinity::server {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using ErrorNumber = boost::system::error_code;

class Peer;

/// Accepts connections, watches their deadlines, and admits their requests to the threads.
struct Listener {
    using Clock = std::chrono::steady_clock;

    Listener(Handler& given_handler, HttpLimits given_limits);

    void accept();
    void watch();

    /// Answers the peer's request on this thread, unless too many are running; then a thread that
    /// finishes takes it up.
    void admit(const std::shared_ptr<Peer>& peer);

    bool has_spare_threads() {
        const std::scoped_lock lock(mutex);
        return waiting.empty() && 2 * running <= limits.running;
    }

    Handler& handler;
    const HttpLimits limits;
    const Clock::duration patience =
        std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(limits.patience));
    const std::size_t most_connections;
    std::atomic<bool> is_stopping = false;
    std::atomic<std::size_t> connections = 0;  // Those that have been let in.
    std::atomic<std::size_t> held_bytes = 0;   // Of large bodies.

    std::mutex mutex;  // Guards the next three, and every use of the acceptor and the timers.
    std::unordered_set<Peer*> peers;
    std::size_t running = 0;
    std::deque<std::shared_ptr<Peer>> waiting;

    asio::io_context io;
    Tcp::acceptor acceptor{io};
    asio::steady_timer watch_timer{io};
    asio::steady_timer retry_timer{io};
    Address address;
    Tcp protocol = Tcp::v4();
    std::vector<std::thread> threads;
};

}  // namespace vicinity::server
