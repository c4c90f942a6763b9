#include "sql/parser/name_list.h"

#include "core/base/text.h"
#include "core/types/json.h"

namespace vicinity::sql {

std::vector<std::string> names_listed(const std::string& option) {
    if (auto listed = parse_json_texts(option)) return std::move(*listed);
    std::vector<std::string> names;
    for (const std::string_view name : split(option, ',')) {
        if (!trim(name).empty()) names.emplace_back(trim(name));
    }
    return names;
}

}  // namespace vicinity::sql
