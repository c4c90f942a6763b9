#include "core/net/http_client.h"
#include "fsbridge/snapshot.h"
#include "fsbridge/source.h"
#include "server/api/json_protocol.h"

namespace vicinity::fsbridge {
namespace {

using Clock = std::chrono::steady_clock;

/// A free choice: larger blocks mean fewer system calls but more memory for each upload.
constexpr std::uint64_t upload_block_size = 1 << 18;

/// While a call waits, the server is probed this often, and has this long to answer. A free choice:
/// a shorter time detects a hang sooner, but may mistake a slow server for a hung one.
constexpr std::chrono::seconds probe_interval{3};

constexpr std::string_view query_route = "/v1/query?read_only=true";

/// @throws Error the one that the server reports.
sql::Result read_result(HttpCall& call) {
    sql::Result result;
    server::read_reply([&call] { return call.next_block(); }, result);
    return result;
}

/// A query or a load may take any time, so a call has no timeout. Instead, `cancellation` probes
/// the server while the call waits, and throws Error `unavailable` if it has hung.
class Watchdog {
public:
    /// `consequence` ends the message of that error.
    Watchdog(Address address, Source::Abandoned abandoned, std::string_view consequence = {})
        : address_(std::move(address)),
          abandoned_(std::move(abandoned)),
          consequence_(consequence) {}
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;

    /// Puts off the next probe, since the server has shown that it is alive.
    void reset() { next_probe_ = Clock::now() + probe_interval; }

    Cancellation cancellation{[this] {
        if (is_abandoned()) return true;
        if (Clock::now() >= next_probe_) probe();
        return false;
    }};

private:
    bool is_abandoned() const { return abandoned_ && abandoned_(); }

    void probe() {
        Cancellation deadline([this, end = Clock::now() + probe_interval] {
            if (Clock::now() < end) return is_abandoned();
            throw Error(ErrorCode::unavailable, "the server at {} does not answer{}",
                        address_.text(), consequence_);
        });
        // A pooled connection might fail only because the server was closing it as idle.
        HttpClient unpooled(address_);
        HttpCall call(unpooled, {&deadline});
        call.send({"GET", "/health"});
        call.receive();
        reset();
    }

    Address address_;
    Source::Abandoned abandoned_;
    std::string_view consequence_;
    Clock::time_point next_probe_ = Clock::now() + probe_interval;
};

class ServerSource final : public Source {
public:
    ServerSource(const std::string& url, const std::string& token) : client_(address_of_url(url)) {
        if (!token.empty()) headers_.emplace_back("Authorization", "Bearer " + token);
    }

    sql::Result ask(const std::string& sql, const Abandoned& abandoned) override {
        Watchdog watchdog(client_.address(), abandoned);
        HttpCall call(client_, {&watchdog.cancellation});
        call.send({"POST", std::string(query_route), headers_}, sql);
        call.receive_head();
        return read_result(call);
    }

    void send(const Export& wanted, const std::function<void(std::string_view)>& take,
              const Abandoned& abandoned) override {
        const std::string target = fmt::format(
            "{}&format={}&guard_formulas={}", query_route,
            wanted.format == sql::ResultFormat::csv ? "csv" : "geojson", wanted.guards_formulas);
        Watchdog watchdog(client_.address(), abandoned);
        HttpCall call(client_, {&watchdog.cancellation});
        call.send({"POST", target, headers_}, wanted.sql);
        if (call.receive_head().status != 200) read_result(call);
        for (auto block = call.next_block(); !block.empty(); block = call.next_block()) {
            take(block);
            watchdog.reset();
        }
    }

    void append(const std::string& table, const std::filesystem::path& file) override {
        const Snapshot bytes(file);
        std::string block;
        std::uint64_t sent = 0;
        const auto next_block = [&]() -> std::string_view {
            bytes.read_ahead(sent, 8 * upload_block_size);
            block = bytes.read(sent, upload_block_size);
            sent += block.size();
            return block;
        };
        // The process that wrote the file cannot be killed while its `close` waits here.
        Watchdog watchdog(client_.address(), {}, ", and may yet load the file");
        HttpCall call(client_, {&watchdog.cancellation});
        call.send({"POST",
                   fmt::format("/v1/tables/{}/rows?filename={}", percent_encoded(table),
                               percent_encoded(file.filename().string())),
                   headers_},
                  HttpCall::BodyStream{bytes.size(), next_block});
        call.receive_head();
        read_result(call);
    }

private:
    HttpClient client_;
    HttpHeaders headers_;
};

}  // namespace

std::unique_ptr<Source> server_source(const std::string& url, const std::string& token) {
    return std::make_unique<ServerSource>(url, token);
}

}  // namespace vicinity::fsbridge
