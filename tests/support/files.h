// All inline, so that the fuzzers and the benchmark can use it without linking the tests' support.
#pragma once

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace vicinity::tests {

/// All of its bytes; none if it cannot be opened.
inline std::string read_file(const std::filesystem::path& path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

}  // namespace vicinity::tests
