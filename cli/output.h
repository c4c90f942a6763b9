#pragma once

#include <cstdio>
#include <memory>
#include <string>

namespace vicinity::cli {

/// Where the shell's results go: standard output, or the file that `.output` has named.
class Output {
public:
    Output() = default;

    /// Creates the file, or empties it.
    /// @throws Error `unavailable`
    explicit Output(const std::string& path);

    std::FILE* stream() const { return file_ ? file_.get() : stdout; }

    /// The file's name without its folder and extension; empty for standard output.
    const std::string& stem() const { return stem_; }

    /// @throws Error `invalid_argument` if the output holds a binary file.
    void print_text(std::string_view text);

    /// Writes one binary file, which must be all that the output holds. In a regular file the first
    /// bytes, by which programs recognise its format, are written last. So a file that is cut short
    /// never opens as if it were complete.
    class Binary {
    public:
        explicit Binary(Output& output) : output_(output) {}

        /// @throws Error `invalid_argument` if the output is a terminal, or holds a result already.
        void write(std::string_view bytes);
        void finish();

    private:
        void start();

        Output& output_;
        bool has_started_ = false;
        std::size_t to_withhold_ = 0;
        std::string withheld_;
    };

private:
    [[noreturn]] static void refuse_second_result();

    std::shared_ptr<std::FILE> file_;
    std::string stem_;
    bool has_result_ = false;
    bool has_binary_ = false;
};

}  // namespace vicinity::cli
