// What libFuzzer calls. VICINITY_FUZZ_TARGET names the function that makes the target.
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "tests/fuzz/target.h"

namespace {

namespace fuzz = vicinity::fuzz;

fuzz::Target& target() {
    static const auto only = fuzz::VICINITY_FUZZ_TARGET();
    return *only;
}

}  // namespace

/// If the first argument is a folder, it is the corpus, and gets the seeds.
extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
    const std::vector<std::string> seeds = target().seeds();
    if (*count < 2 || !std::filesystem::is_directory((*arguments)[1])) return 0;
    const std::filesystem::path corpus = (*arguments)[1];
    for (std::size_t i = 0; i < seeds.size(); ++i) {
        fuzz::replace_file(corpus / ("seed-" + std::to_string(i)), seeds[i]);
    }
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (const auto fault = fault_in(target(), {reinterpret_cast<const char*>(data), size})) {
        std::fprintf(stderr, "fault: %s\n", fault->c_str());
        std::abort();
    }
    return 0;
}
