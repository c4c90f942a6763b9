#include "bench/process.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/timing.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity::bench {

Usage run_in_child(const std::string& name, const std::function<void()>& work) {
    int status = -1;
    rusage usage{};
    const double seconds = time_of([&] {
        const pid_t child = fork();
        if (child == 0) {
            try {
                work();
                _exit(0);
            } catch (...) {
                std::fprintf(stderr, "error: %s\n", current_error().what());
                _exit(1);
            }
        }
        if (child > 0) wait4(child, &status, 0, &usage);
    });
    if (status != 0) throw Error(ErrorCode::unavailable, "{} failed", name);
    const auto seconds_in = [](timeval time) {
        return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
    };
    return {seconds, static_cast<double>(usage.ru_maxrss) / 1024,
            seconds_in(usage.ru_utime) + seconds_in(usage.ru_stime)};
}

Usage run_program(std::vector<std::string> words) {
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    return run_in_child(words.front(), [&] {
        dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
        execvp(arguments.front(), arguments.data());
        throw Error(ErrorCode::unavailable, "cannot run {}", words.front());
    });
}

Usage run_in_shell(const std::string& database, const std::string& sql) {
    return run_program({VICINITY_PROGRAM, "shell", database, "-c", sql});
}

std::string quoted_path(const std::filesystem::path& file) {
    return enclose(file.string(), '\'');
}

double megabytes_in(const std::filesystem::path& folder) {
    std::uintmax_t bytes = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
        bytes += entry.is_regular_file() ? entry.file_size() : 0;
    }
    return static_cast<double>(bytes) / 1e6;
}

OneCore::OneCore() {
    cpu_set_t one_core;
    sched_getaffinity(0, sizeof all_cores_, &all_cores_);
    CPU_ZERO(&one_core);
    CPU_SET(sched_getcpu(), &one_core);
    sched_setaffinity(0, sizeof one_core, &one_core);
}

OneCore::~OneCore() {
    sched_setaffinity(0, sizeof all_cores_, &all_cores_);
}

}  // namespace vicinity::bench
