#include "server/http_server.h"

#include <sys/resource.h>

#include "server/peer.h"

namespace vicinity::server {
namespace {

/// Raises the process's limit on descriptors as far as it may go, and gives how many of those are
/// for connections. The rest are the database's, and for telling further clients to come back.
std::size_t room_for_connections() {
    rlimit files{};
    ::getrlimit(RLIMIT_NOFILE, &files);
    if (const rlimit raised{files.rlim_max, files.rlim_max};
        ::setrlimit(RLIMIT_NOFILE, &raised) == 0) {
        files = raised;
    }
    return files.rlim_cur / 2;
}

}  // namespace

Listener::Listener(Handler& given_handler, HttpLimits given_limits)
    : handler(given_handler),
      limits(given_limits),
      most_connections(std::min(limits.connections, room_for_connections())) {}

void Listener::accept() {
    const std::scoped_lock lock(mutex);
    if (is_stopping) return;
    acceptor.async_accept([this](ErrorNumber failure, Tcp::socket socket) {
        if (!failure) {
            accept();
            return std::make_shared<Peer>(*this, std::move(socket))->begin();
        }
        // Out of descriptors, most likely; trying again at once would only spin.
        const std::scoped_lock retrying(mutex);
        retry_timer.expires_after(std::chrono::milliseconds(is_stopping ? 0 : 50));
        retry_timer.async_wait([this](ErrorNumber) { accept(); });
    });
}

void Listener::watch() {
    const std::scoped_lock lock(mutex);
    const auto now = Clock::now();
    for (Peer* peer : peers) peer->interrupt_if_due(now);
    if (is_stopping) return;
    watch_timer.expires_after(std::chrono::milliseconds(500));
    watch_timer.async_wait([this](ErrorNumber) { watch(); });
}

void Listener::admit(const std::shared_ptr<Peer>& peer) {
    std::unique_lock lock(mutex);
    if (running == limits.running && waiting.size() >= limits.waiting) {
        lock.unlock();
        return peer->refuse(Error(ErrorCode::busy, "the server has too many requests waiting")
                                .with_hint("try again; --max-waiting sets how many may"));
    }
    waiting.push_back(peer);
    if (running == limits.running) return;
    for (++running; !waiting.empty(); lock.lock()) {
        const std::shared_ptr<Peer> next = std::move(waiting.front());
        waiting.pop_front();
        lock.unlock();
        next->answer();
    }
    --running;
}

HttpServer::HttpServer(const Address& address, Handler& handler, HttpLimits limits)
    : listener_(std::make_unique<Listener>(handler, limits)) {
    try {
        const Tcp::endpoint endpoint =
            *Tcp::resolver(listener_->io)
                 .resolve(address.host == "localhost" ? "127.0.0.1" : address.host,
                          std::to_string(address.port), Tcp::resolver::numeric_service)
                 .begin();
        listener_->protocol = endpoint.protocol();
        listener_->acceptor = Tcp::acceptor(listener_->io, endpoint);
        listener_->address = {address.host, listener_->acceptor.local_endpoint().port()};
    } catch (const boost::system::system_error& error) {
        throw Error(ErrorCode::unavailable, "cannot listen on {}: {}", address.text(),
                    error.code().message())
            .with_hint("--listen chooses another address");
    }
    listener_->accept();
    listener_->watch();
    for (std::size_t i = 0; i <= limits.running; ++i) {
        listener_->threads.emplace_back([this] { listener_->io.run(); });
    }
}

HttpServer::~HttpServer() {
    {
        const std::scoped_lock lock(listener_->mutex);
        listener_->is_stopping = true;
        ErrorNumber ignored;
        listener_->acceptor.close(ignored);
        listener_->watch_timer.cancel(ignored);
        for (Peer* peer : listener_->peers) peer->interrupt_if_due(Listener::Clock::now());
    }
    for (std::thread& thread : listener_->threads) thread.join();
}

Address HttpServer::address() const {
    return listener_->address;
}

}  // namespace vicinity::server
