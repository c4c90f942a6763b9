#include <unistd.h>

#include <csignal>

#include "cli/commands.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "server/api/worker.h"
#include "storage/remote/node.h"

namespace vicinity::cli {
namespace {

std::string machine_name() {
    std::array<char, 256> name{};
    ::gethostname(name.data(), name.size() - 1);
    return name.data();
}

}  // namespace

int worker(const WorkerOptions& options) {
    const auto address = Address::parse(options.listen, storage::usual_worker_port);
    server::AccessRules access{options.token_file ? read_token(*options.token_file) : ""};
    access.require_token_beyond_loopback(address);
    hold_signals(true);
    std::signal(SIGPIPE, SIG_IGN);
    // Exceeding the file size limit then fails the write, as a full disk does.
    std::signal(SIGXFSZ, SIG_IGN);
    // A call yields after one slice, well before the timeout at which it would fail.
    const Cancellation::Seconds longest(options.timeout);
    server::Worker handler(options.folder,
                           {std::move(access),
                            options.host.value_or(machine_name()),
                            {.cache_bytes = options.cache,
                             .slice = std::min(longest / 4, Cancellation::Seconds(1)),
                             .longest = longest}});
    const server::HttpServer http(address, handler,
                                  {.running = options.threads,
                                   .body_bytes = server::Worker::largest_body,
                                   .idle_timeout = options.idle_timeout});
    print(fmt::format("Vicinity's worker keeps {} at http://{}\n", options.folder,
                      http.address().text()));
    wait_for_termination();
    return 0;
}

}  // namespace vicinity::cli
