#include "bench/postgis.h"

#include <libpq-fe.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <random>

#include "bench/process.h"
#include "core/base/error.h"
#include "tests/support/files.h"
#include "tests/support/servers.h"

namespace vicinity::bench {
namespace {

namespace fs = std::filesystem;
using Reply = std::unique_ptr<PGresult, decltype(&PQclear)>;

Reply checked(PGresult* result, pg_conn* connection) {
    Reply reply(result, PQclear);
    if (PQresultStatus(result) == PGRES_FATAL_ERROR) {
        throw Error(ErrorCode::internal, "PostgreSQL: {}", PQerrorMessage(connection));
    }
    return reply;
}

}  // namespace

Postgis::Postgis(fs::path folder) : folder_(std::move(folder)), connection_(nullptr, PQfinish) {
    // Other users of the machine can reach loopback too, so it has a password.
    std::random_device entropy;
    const std::string password =
        fmt::format("{:x}{:x}{:x}{:x}", entropy(), entropy(), entropy(), entropy());
    fs::create_directory(folder_);
    fs::permissions(folder_, fs::perms::owner_all);
    std::ofstream(folder_ / "password") << password;
    if (geteuid() == 0) run_program({"chown", "-R", "postgres", folder_});
    const int port = tests::free_port();
    control(
        {"initdb", "-o",
         fmt::format("--no-sync -E UTF8 --locale=C.UTF-8 -U bench -A scram-sha-256 --pwfile='{}'",
                     (folder_ / "password").string())});
    control({"start", "-l", folder_ / "log", "-o",
             fmt::format("-p {} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c "
                         "shared_buffers=2GB -c work_mem=256MB "
                         "-c maintenance_work_mem=1GB -c max_wal_size=4GB -c fsync=off -c jit=off "
                         "-c random_page_cost=1.1 "
                         "-c client_min_messages=warning",
                         port)});
    connection_.reset(PQconnectdb(
        fmt::format("host=127.0.0.1 port={} user=bench password={} dbname=postgres", port, password)
            .c_str()));
}

Postgis::~Postgis() {
    connection_.reset();
    try {
        control({"stop", "-m", "immediate"});
    } catch (const std::exception& error) {
        std::fprintf(stderr, "warning: %s\n", error.what());
    }
}

// PostgreSQL will not run as root.
void Postgis::control(std::vector<std::string> words) const {
    words.insert(words.begin(), {"env", "-C", folder_, "/usr/lib/postgresql/15/bin/pg_ctl", "-D",
                                 folder_ / "data"});
    if (geteuid() == 0) words.insert(words.begin(), {"runuser", "-u", "postgres", "--"});
    run_program(std::move(words));
}

std::vector<std::vector<std::string>> Postgis::run(const std::string& sql) {
    const Reply reply = checked(PQexec(connection_.get(), sql.c_str()), connection_.get());
    std::vector<std::vector<std::string>> rows(PQntuples(reply.get()));
    for (int row = 0; row < std::ssize(rows); ++row) {
        for (int column = 0; column < PQnfields(reply.get()); ++column) {
            rows[row].emplace_back(PQgetvalue(reply.get(), row, column));
        }
    }
    return rows;
}

void Postgis::prepare(const std::string& sql) {
    run("DEALLOCATE ALL");
    checked(PQprepare(connection_.get(), "prepared", sql.c_str(), 0, nullptr), connection_.get());
}

std::string Postgis::fetch(const std::vector<std::string>& parameters) {
    constexpr int binary = 1;
    std::vector<const char*> values(parameters.size());
    std::ranges::transform(parameters, values.begin(), &std::string::c_str);
    const Reply reply =
        checked(PQexecPrepared(connection_.get(), "prepared", static_cast<int>(values.size()),
                               values.data(), nullptr, nullptr, binary),
                connection_.get());
    return {PQgetvalue(reply.get(), 0, 0),
            static_cast<std::size_t>(PQgetlength(reply.get(), 0, 0))};
}

double Postgis::at_its_best(const std::function<double()>& measure) {
    run("SET max_parallel_workers_per_gather = 0");
    const double serial = measure();
    run("RESET max_parallel_workers_per_gather");
    return std::min(serial, measure());
}

void Postgis::run_file(const std::string& name) {
    run(tests::read_file(fs::path(VICINITY_BENCH_DIR) / name));
    run("VACUUM ANALYZE");
}

void Postgis::copy(const std::string& statement, std::string_view data) {
    run(statement);
    for (std::size_t done = 0; done < data.size(); done += 1 << 16) {
        const std::string_view part = data.substr(done, 1 << 16);
        PQputCopyData(connection_.get(), part.data(), static_cast<int>(part.size()));
    }
    PQputCopyEnd(connection_.get(), nullptr);
    while (PGresult* result = PQgetResult(connection_.get())) checked(result, connection_.get());
}

}  // namespace vicinity::bench
