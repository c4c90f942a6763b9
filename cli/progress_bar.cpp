#include "cli/progress_bar.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "cli/terminal.h"

namespace vicinity::cli {

ProgressListener ProgressBar::listener() {
    if (!terminal_width(STDERR_FILENO)) return {};
    return [this](const Progress& progress) { show(progress); };
}

void ProgressBar::clear() {
    if (std::exchange(is_shown_, false)) std::fputs("\r\x1B[K", stderr);
}

void ProgressBar::show(const Progress& progress) {
    if (progress.stage.empty()) return clear();
    const std::size_t width = terminal_width(STDERR_FILENO).value_or(default_terminal_width);
    // The bar takes a third of the line, within limits that were chosen by eye.
    const std::size_t cells = std::clamp<std::size_t>(width / 3, 4, 30);
    // If the completed fraction is unknown, a short block cycles through the bar.
    const double share = std::clamp(progress.share.value_or(0), 0.0, 1.0);
    const std::size_t first = progress.share ? 0 : frames_++ % cells;
    const std::size_t end =
        progress.share ? static_cast<std::size_t>(share * static_cast<double>(cells)) : first + 3;
    std::string line =
        progress.share ? fmt::format("{:3}% ", static_cast<int>(100 * share)) : "     ";
    for (std::size_t i = 0; i < cells; ++i) line += i >= first && i < end ? "█" : "░";
    line = shortened(line + " " + printable(progress.stage), width - 1);
    std::fputs(("\r" + line + "\x1B[K").c_str(), stderr);
    is_shown_ = true;
}

}  // namespace vicinity::cli
