#include "cli/terminal.h"

#include <sys/ioctl.h>
#include <unicode/uchar.h>
#include <unicode/utf8.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "core/base/text.h"

namespace vicinity::cli {
namespace {

void print_aside(const std::string& text) {
    std::fflush(stdout);
    std::fputs(text.c_str(), stderr);
}

}  // namespace

std::string printable(std::string_view text) {
    std::string shown;
    while (!text.empty()) {
        const std::string_view character =
            text.substr(0, std::max<std::size_t>(utf8_length(text), 1));
        const auto first = static_cast<unsigned char>(character.front());
        const bool is_control =
            character.size() == 1
                ? first < ' ' || first >= 0x7F
                : first == 0xC2 && static_cast<unsigned char>(character[1]) < 0xA0;
        if (first == '\n' || first == '\t') {
            shown += first == '\n' ? "\\n" : "\\t";
        } else {
            shown += is_control ? "\\x" + to_hex(character) : std::string(character);
        }
        text.remove_prefix(character.size());
    }
    return shown;
}

std::size_t display_width(std::string_view text) {
    std::size_t width = 0;
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
    for (std::int32_t i = 0, size = static_cast<std::int32_t>(text.size()); i < size;) {
        UChar32 c = 0;
        U8_NEXT_OR_FFFD(bytes, i, size, c);
        const int shape = u_getIntPropertyValue(c, UCHAR_EAST_ASIAN_WIDTH);
        const int kind = u_getIntPropertyValue(c, UCHAR_GENERAL_CATEGORY);
        if (kind == U_NON_SPACING_MARK || kind == U_ENCLOSING_MARK || kind == U_FORMAT_CHAR) {
            continue;
        }
        width += shape == U_EA_WIDE || shape == U_EA_FULLWIDTH ? 2 : 1;
    }
    return width;
}

std::string shortened(std::string_view text, std::size_t width) {
    if (display_width(text) <= width) return std::string(text);
    std::size_t end = 0;
    for (std::size_t used = 1;;) {
        const std::size_t length = std::max<std::size_t>(utf8_length(text.substr(end)), 1);
        used += display_width(text.substr(end, length));
        if (used > width) break;
        end += length;
    }
    return std::string(text.substr(0, end)) + "…";
}

std::optional<std::size_t> terminal_width(int descriptor) {
    const char* kind = std::getenv("TERM");
    winsize size{};
    if (ioctl(descriptor, TIOCGWINSZ, &size) != 0 ||
        (kind != nullptr && std::string_view(kind) == "dumb")) {
        return std::nullopt;
    }
    return size.ws_col == 0 ? default_terminal_width : size.ws_col;
}

void print(std::string_view text, std::FILE* file) {
    if (std::fwrite(text.data(), 1, text.size(), file) != text.size() || std::fflush(file) != 0) {
        throw Error(ErrorCode::unavailable, "cannot write the output: {}",
                    std::generic_category().message(errno));
    }
}

void print_error(const Error& error, std::string_view sql, int first_line) {
    std::string text =
        fmt::format("error ({}): {}\n", name_of(error.code), printable(error.message));
    if (const auto lines = split(sql, '\n');
        !sql.empty() && error.line > 0 && error.line <= std::ssize(lines)) {
        std::string_view line = lines[error.line - 1];
        if (line.ends_with('\r')) line.remove_suffix(1);
        std::size_t before = 0;
        for (int i = 1; i < error.column && before < line.size(); ++i) {
            before += std::max<std::size_t>(utf8_length(line.substr(before)), 1);
        }
        const std::string label = fmt::format("line {}: ", first_line + error.line - 1);
        // Shorten a long line, since wrapping would misalign the caret. The width of 240 for output
        // that is not a terminal is a free choice.
        const std::size_t room =
            std::max(terminal_width(STDERR_FILENO).value_or(240), label.size() + 10) - label.size();
        std::string lead = printable(line.substr(0, before));
        if (display_width(lead) > room / 2 && display_width(printable(line)) > room) {
            std::size_t start = lead.size() - std::min(lead.size(), room / 2);
            while (start < lead.size() && U8_IS_TRAIL(lead[start])) ++start;
            lead = "…" + lead.substr(start);
        }
        text += fmt::format("{}{}\n{}^\n", label,
                            shortened(lead + printable(line.substr(before)), room),
                            std::string(label.size() + display_width(lead), ' '));
    }
    if (!error.hint.empty()) text += fmt::format("hint: {}\n", printable(error.hint));
    print_aside(text);
}

void print_warnings(const sql::Outcome& outcome) {
    for (const std::string& warning : outcome.warnings) {
        print_aside(fmt::format("warning: {}\n", printable(warning)));
    }
}

void print_background_error(const Error& error) {
    print_aside(fmt::format("warning: an index or a view could not be brought up to date: {}\n",
                            printable(error.message)));
}

}  // namespace vicinity::cli
