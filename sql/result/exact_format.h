// The result format `exact`, for drivers. It is JSON that loses no value, with a line for the
// columns, one for each row, and one for the outcome. docs/http.md describes it.
#pragma once

#include <string>
#include <vector>

#include "core/types/value.h"

namespace vicinity::sql {

void append_exact_columns(std::string& out, const std::vector<Column>& columns);
void append_exact_row(std::string& out, const Row& row);

}  // namespace vicinity::sql
