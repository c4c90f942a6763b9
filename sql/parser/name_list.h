#pragma once

#include <string>
#include <vector>

namespace vicinity::sql {

/// The names in an option's value: a list with commas, or a JSON array if a name has a comma.
std::vector<std::string> names_listed(const std::string& option);

}  // namespace vicinity::sql
