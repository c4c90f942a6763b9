// Reading the tracks through a mount, against the same export over HTTP.
#include <unistd.h>

#include "bench/timing.h"
#include "bench/tracks.h"
#include "tests/support/servers.h"

namespace vicinity::bench {

namespace fs = std::filesystem;

void measure_mount(const Workloads& workloads, const fs::path& scratch) {
    if (::access("/dev/fuse", R_OK | W_OK) != 0) {
        std::puts("\nThe mount is not measured, since FUSE is missing.");
        return;
    }
    const fs::path database = scratch / "mounted";
    load_tracks(workloads, database);
    const auto through_mount = [&scratch](const std::string& target, const char* format) {
        tests::Process mount(
            {VICINITY_PROGRAM, "mount", target, scratch / "mount", "--state", scratch / "state"},
            SIGTERM);
        mount.read_line();
        const double seconds =
            run_program({"cat", scratch / "mount/tables/fixes" / fmt::format("data.{}", format)})
                .seconds;
        mount.signal(SIGTERM);
        mount.wait();
        return seconds;
    };
    // A new one each time, so that neither finds its cache filled by the other.
    const auto on_server = [&database](const auto& work) {
        const tests::Process server(
            {VICINITY_PROGRAM, "serve", database, "--listen", "127.0.0.1:0", "--timeout", "0"});
        const std::string line = server.read_line();
        return work(line.substr(line.rfind("http://")));
    };
    const Report report("mount: all the tracks", {"format", "curl", "cat, from the server", "ratio",
                                                  "cat, from the database", "ratio"});
    for (const char* format : {"csv", "geojson"}) {
        const double local = through_mount(database, format);
        const double http = on_server([format](const std::string& url) {
            return run_program({"curl", "-sSf", "-d", "SELECT * FROM fixes",
                                fmt::format("{}/v1/query?format={}", url, format)})
                .seconds;
        });
        const double remote =
            on_server([&](const std::string& url) { return through_mount(url, format); });
        report.add({format, format_time(http), format_time(remote), format_ratio(remote / http),
                    format_time(local), format_ratio(local / http)});
    }
}

}  // namespace vicinity::bench
