#include "cli/signals.h"

#include <csignal>
#include <ctime>

namespace vicinity::cli {
namespace {

sigset_t signal_set(bool termination_too) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    if (termination_too) sigaddset(&signals, SIGTERM);
    return signals;
}

}  // namespace

void hold_signals(bool termination_too) {
    const sigset_t signals = signal_set(termination_too);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

bool is_interrupted() {
    sigset_t pending;
    return sigpending(&pending) == 0 &&
           (sigismember(&pending, SIGINT) == 1 || sigismember(&pending, SIGTERM) == 1);
}

void clear_interruption() {
    const sigset_t signals = signal_set(false);
    const timespec no_wait{};
    sigtimedwait(&signals, nullptr, &no_wait);
}

void wait_for_termination() {
    const sigset_t signals = signal_set(true);
    int received = 0;
    sigwait(&signals, &received);
}

}  // namespace vicinity::cli
