// The kernel tells of every close, not which is the last, and tells of the last only after it has
// returned. So /proc is asked.
#pragma once

#include <sys/types.h>

#include <filesystem>

namespace vicinity::fsbridge {

/// Whether some process that this one may look at has a descriptor of the file.
bool is_held_open(const std::filesystem::path& file);

/// Whether the process is closing its files because a signal has ended it.
bool is_being_killed(pid_t process);

}  // namespace vicinity::fsbridge
