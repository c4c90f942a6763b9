#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

struct pg_conn;

namespace vicinity::bench {

/// A throw-away PostgreSQL 15 cluster on loopback, with PostGIS and pgRouting.
class Postgis {
public:
    /// The cluster lives in this new folder, which the user `postgres` must be able to reach.
    explicit Postgis(std::filesystem::path folder);
    ~Postgis();
    Postgis(const Postgis&) = delete;
    Postgis& operator=(const Postgis&) = delete;

    /// The last statement's rows, as text.
    std::vector<std::vector<std::string>> run(const std::string& sql);

    /// Prepares the statement that `fetch` runs, in place of the one before.
    void prepare(const std::string& sql);

    /// The first value that the prepared statement gives, in binary, which for text is that text.
    std::string fetch(const std::vector<std::string>& parameters);

    /// Calls `measure` once without parallel workers and once with them, and gives the shorter of
    /// the times that it returns. PostgreSQL's planner often starts workers where they cost more
    /// than they save.
    double at_its_best(const std::function<double()>& measure);

    /// Runs a file of this folder.
    void run_file(const std::string& name);

    /// `statement` is a COPY ... FROM STDIN.
    void copy(const std::string& statement, std::string_view data);

private:
    void control(std::vector<std::string> words) const;

    std::filesystem::path folder_;
    std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
};

}  // namespace vicinity::bench
