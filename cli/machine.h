#pragma once

#include <cstddef>

namespace vicinity::cli {

/// The machine's memory, or less if a control group or a resource limit allows this process less.
std::size_t available_memory();

}  // namespace vicinity::cli
