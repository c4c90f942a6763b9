#pragma once

#include "fsbridge/tree.h"

namespace vicinity::fsbridge {

/// Serves the tree at that folder until it is unmounted, or until SIGINT, SIGTERM or SIGHUP, which
/// every other thread must have blocked. `on_mounted` is called once it can be used.
/// @throws Error `unavailable` if it cannot be mounted, or `unsupported` in a build without
/// libfuse3.
void serve(Tree& tree, const std::filesystem::path& folder,
           const std::function<void()>& on_mounted);

}  // namespace vicinity::fsbridge
