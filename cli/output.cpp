#include "cli/output.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "cli/terminal.h"

namespace vicinity::cli {
namespace {

/// Covers the signature of each binary format, or enough of it.
constexpr std::size_t signature_size = 8;

}  // namespace

Output::Output(const std::string& path) : stem_(std::filesystem::path(path).stem()) {
    std::FILE* opened = std::fopen(path.c_str(), "we");
    if (opened == nullptr) {
        throw Error(ErrorCode::unavailable, "cannot write {}: {}", path,
                    std::generic_category().message(errno));
    }
    file_.reset(opened, [](std::FILE* file) { std::fclose(file); });
}

void Output::print_text(std::string_view text) {
    if (text.empty()) return;
    if (has_binary_) refuse_second_result();
    has_result_ = true;
    print(text, stream());
}

void Output::refuse_second_result() {
    throw Error(ErrorCode::invalid_argument,
                "the result was not written, since an exported file holds nothing else")
        .with_hint("give each result a file of its own with .output FILE");
}

void Output::Binary::start() {
    const int descriptor = fileno(output_.stream());
    if (isatty(descriptor) == 1) {
        throw Error(ErrorCode::invalid_argument,
                    "the result was not written, since it is binary and the output is a terminal")
            .with_hint("send it to a file with .output FILE, or with > FILE");
    }
    struct stat facts {};
    const bool is_regular = ::fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode);
    if (output_.has_result_ || (is_regular && facts.st_size > 0)) refuse_second_result();
    output_.has_result_ = output_.has_binary_ = has_started_ = true;
    if (is_regular && (::fcntl(descriptor, F_GETFL) & O_APPEND) == 0) to_withhold_ = signature_size;
}

void Output::Binary::write(std::string_view bytes) {
    if (!has_started_) start();
    const std::string_view first = bytes.substr(0, to_withhold_ - withheld_.size());
    withheld_ += first;
    print(std::string(first.size(), '\0'), output_.stream());
    print(bytes.substr(first.size()), output_.stream());
}

void Output::Binary::finish() {
    if (withheld_.empty()) return;
    if (::pwrite(fileno(output_.stream()), withheld_.data(), withheld_.size(), 0) < 0) {
        throw Error(ErrorCode::unavailable, "cannot write the output: {}",
                    std::generic_category().message(errno));
    }
}

}  // namespace vicinity::cli
