// Reads house numbers as OpenStreetMap's Karlsruhe Schema writes them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace vicinity::datasets {

/// The numbers in a value of `addr:housenumber`, such as `12;14`, `12a, 12b` or `1 & 3`. A remark
/// after a comma, as in `8, Floor 6`, is dropped. `14-20` is one number, as it is in many places.
std::vector<std::string> split_house_numbers(std::string_view list);

/// The numbers strictly between two, in order from `first`. `rule` is a value of
/// `addr:interpolation`: `all`, `odd`, `even`, `alphabetic` or a step. There are none if the ends
/// do not fit the rule.
std::vector<std::string> house_numbers_between(std::string_view first, std::string_view last,
                                               std::string_view rule);

}  // namespace vicinity::datasets
