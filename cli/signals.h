// Signals are blocked and then polled for, so no handler and no global flag is needed.
#pragma once

namespace vicinity::cli {

/// From now on Ctrl-C, and with `termination_too` SIGTERM, stay pending until polled. Call it
/// before starting any thread, since threads inherit it.
void hold_signals(bool termination_too);

/// Whether a signal that is held has come.
bool is_interrupted();
void clear_interruption();

/// Sleeps until SIGINT or SIGTERM.
void wait_for_termination();

}  // namespace vicinity::cli
