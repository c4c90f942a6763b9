#pragma once

#include "sql/commands/commands.h"

namespace vicinity::sql {

Result run(const Command& command, const LoadTable& load);

}  // namespace vicinity::sql
