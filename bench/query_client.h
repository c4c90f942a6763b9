#pragma once

#include "bench/suites.h"
#include "bench/timing.h"
#include "core/net/http_client.h"
#include "tests/support/servers.h"

namespace vicinity::bench {

/// Times queries to a Vicinity server over one kept-alive connection. A time runs from sending the
/// request to holding the whole response; the JSON is parsed afterwards.
class QueryClient {
public:
    explicit QueryClient(const Address& server) : client_(server) {}

    /// Sends this token or key with each request from now on.
    void authorize(const std::string& secret) {
        headers_ = {{"Authorization", "Bearer " + secret}};
    }

    /// The body of the response.
    /// @throws Error unless its status is 200.
    std::string get(const std::string& target, Samples& times);

    sql::Result ask(const std::string& sql, Samples& times);

    sql::Result ask(const std::string& sql, const Row& parameters, Samples& times);

    /// Asks `ranked_nearest` with each query's values as parameters, for ids and scores.
    std::vector<sql::Result> ask_nearest(std::span<const NearestQuery> queries, Samples& times);

private:
    sql::Result post(const char* content_type, std::string body, Samples& times);

    HttpClient client_;
    HttpHeaders headers_;
};

/// A build's program, serving a database on loopback, and a client of it.
class ServedBuild {
public:
    ServedBuild(const std::filesystem::path& program, const std::filesystem::path& database,
                const std::vector<std::string>& flags = {})
        : process_(command_for(program, database, flags)),
          client_(address_in_greeting(process_.read_line())) {}

    QueryClient& client() { return client_; }

private:
    static std::vector<std::string> command_for(const std::string& program,
                                                const std::string& database,
                                                std::vector<std::string> flags) {
        flags.insert(flags.begin(), {program, "serve", database, "--listen", "127.0.0.1:0"});
        return flags;
    }

    static Address address_in_greeting(const std::string& line) {
        const std::size_t slash = line.rfind('/');
        if (slash == std::string::npos)
            throw Error(ErrorCode::unavailable, "a server did not start");
        return Address::parse(line.substr(slash + 1));
    }

    tests::Process process_;
    QueryClient client_;
};

}  // namespace vicinity::bench
