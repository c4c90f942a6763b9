#include "cli/line_editor.h"

#include <histedit.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <csignal>

#include "cli/terminal.h"
#include "core/base/text.h"

namespace vicinity::cli {
namespace {

/// Both are free choices. The history file is rewritten after each entry, and the list of
/// completions should fit on a screen.
constexpr int history_size = 1000;
constexpr std::size_t max_choices_listed = 120;

/// The path of the history file, or an empty string if there is none.
std::string history_file() {
    if (const char* named = std::getenv("VICINITY_HISTORY")) return named;
    const char* home = std::getenv("HOME");
    return home == nullptr ? "" : std::string(home) + "/.vicinity_history";
}

std::string common_start(const std::vector<std::string>& choices) {
    std::string start = choices.front();
    for (const std::string& choice : choices) {
        const auto same = [](char a, char b) { return to_lower(a) == to_lower(b); };
        start.erase(std::ranges::mismatch(start, choice, same).in1 - start.begin());
    }
    while (!is_utf8(start)) start.pop_back();
    return start;
}

void list(std::span<const std::string> all) {
    const auto choices = all.first(std::min(all.size(), max_choices_listed));
    std::size_t widest = 0;
    for (const std::string& choice : choices) {
        widest = std::max(widest, display_width(printable(choice)) + 2);
    }
    const std::size_t across = std::max<std::size_t>(
        terminal_width(STDOUT_FILENO).value_or(default_terminal_width) / widest, 1);
    std::string text;
    for (std::size_t i = 0; i < choices.size(); ++i) {
        const std::string shown = printable(choices[i]);
        text.append(i % across == 0 ? "\n" : "")
            .append(shown)
            .append(widest - display_width(shown), ' ');
    }
    if (choices.size() < all.size()) {
        text += fmt::format("\nand {} more", all.size() - choices.size());
    }
    std::fputs((text + '\n').c_str(), stdout);
}

}  // namespace

struct LineEditor::State {
    static State& of(EditLine* editor) {
        State* state = nullptr;
        el_get(editor, EL_CLIENTDATA, &state);
        return *state;
    }

    static unsigned char on_tab(EditLine* editor, int /*key*/) {
        const LineInfo* line = el_line(editor);
        const std::string before(line->buffer, line->cursor);
        // Pasted SQL is often indented with tabs.
        if (trim(before).empty()) return el_insertstr(editor, "    ") == 0 ? CC_REFRESH : CC_ERROR;
        const Completion found =
            of(editor).completer(before, std::string(line->cursor, line->lastchar));
        if (found.choices.empty()) return CC_ERROR;
        const std::string start = common_start(found.choices);
        if (start.size() <= found.typed && found.choices.size() > 1) {
            list(found.choices);
            return CC_REDISPLAY;
        }
        el_deletestr(
            editor, static_cast<int>(count_characters(before.substr(before.size() - found.typed))));
        el_insertstr(editor, start.c_str());
        return CC_REFRESH;
    }

    std::unique_ptr<History, decltype(&history_end)> past{history_init(), history_end};
    std::unique_ptr<EditLine, decltype(&el_end)> editor{el_init("vicinity", stdin, stdout, stderr),
                                                        el_end};
    Completer completer;
    std::string prompt;
    std::string file = history_file();
};

LineEditor::LineEditor(Completer completer) {
    // SQL is UTF-8 whatever the environment says, and libedit drops what its locale cannot spell.
    std::setlocale(LC_CTYPE, "C.UTF-8");
    state_ = std::make_unique<State>();
    state_->completer = std::move(completer);
    HistEvent event;
    history(state_->past.get(), &event, H_SETSIZE, history_size);
    history(state_->past.get(), &event, H_SETUNIQUE, 1);
    history(state_->past.get(), &event, H_LOAD, state_->file.c_str());
    char* (*const prompt)(EditLine*) = [](EditLine* editor) {
        return State::of(editor).prompt.data();
    };
    EditLine* editor = state_->editor.get();
    el_set(editor, EL_CLIENTDATA, state_.get());
    el_set(editor, EL_PROMPT, prompt);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_HIST, history, state_->past.get());
    el_set(editor, EL_ADDFN, "complete", "Complete a word", State::on_tab);
    for (const auto& [keys, action] : {std::pair("^I", "complete"),
                                       {"^R", "em-inc-search-prev"},
                                       {"^W", "ed-delete-prev-word"},
                                       {"\\e[3~", "ed-delete-next-char"},
                                       {"\\e[1;5C", "em-next-word"},
                                       {"\\e[1;5D", "ed-prev-word"}}) {
        el_set(editor, EL_BIND, keys, action, nullptr);
    }
    el_source(editor, nullptr);

    // A handler that does nothing, so that Ctrl-C ends the read and not the process.
    struct sigaction action {};
    action.sa_handler = [](int) {};
    sigaction(SIGINT, &action, nullptr);
}

LineEditor::~LineEditor() = default;

LineEditor::Event LineEditor::read(const std::string& prompt, std::string& line) {
    state_->prompt = prompt;
    el_resize(state_->editor.get());
    sigset_t none;
    sigset_t held;
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, &none, &held);
    int count = 0;
    const char* text = el_gets(state_->editor.get(), &count);
    const bool was_interrupted = count < 0 && errno == EINTR;
    pthread_sigmask(SIG_SETMASK, &held, nullptr);
    if (text == nullptr) return was_interrupted ? Event::interruption : Event::end;
    line = text;
    return Event::line;
}

void LineEditor::remember(const std::string& entry) {
    HistEvent event;
    history(state_->past.get(), &event, H_ENTER, entry.c_str());
    // Only its owner may read the file. If it cannot be written, the history lasts for this run.
    history(state_->past.get(), &event, H_SAVE, state_->file.c_str());
}

}  // namespace vicinity::cli
