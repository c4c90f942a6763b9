#pragma once

#include "cli/line_editor.h"
#include "cli/target.h"

namespace vicinity::cli {

/// What may stand at the cursor: a command of the shell, a file, a word of SQL, a function, or a
/// table, column or network of the target's. `before` and `after` are the statement around it.
Completion complete(std::string_view before, std::string_view after, Target& target);

}  // namespace vicinity::cli
