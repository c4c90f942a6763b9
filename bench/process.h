#pragma once

#include <sched.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace vicinity::bench {

struct Usage {
    double seconds = 0;
    double peak_megabytes = 0;  ///< Never less than the caller had when it started the program.
    double cpu_seconds = 0;     ///< Of all its threads.
};

/// Runs the work in a copy of this process, which must have no other threads.
/// @throws Error if the work does.
Usage run_in_child(const std::string& name, const std::function<void()>& work);

/// Runs a program to its end, with its standard output dropped.
/// @throws Error unless it succeeds.
Usage run_program(std::vector<std::string> words);

/// Runs SQL in the program's own shell, as a user would.
Usage run_in_shell(const std::string& database, const std::string& sql);

/// As an SQL string.
std::string quoted_path(const std::filesystem::path& file);

double megabytes_in(const std::filesystem::path& folder);

/// Keeps this thread on one core while it lives, and for good any server that the thread starts.
/// On a virtual machine, waking another core can cost more than a query, and varies by far more
/// than two servers do.
class OneCore {
public:
    OneCore();
    ~OneCore();
    OneCore(const OneCore&) = delete;
    OneCore& operator=(const OneCore&) = delete;

private:
    cpu_set_t all_cores_{};
};

}  // namespace vicinity::bench
