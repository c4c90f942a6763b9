#include "sql/probe/probe_spec.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/types/json.h"

namespace vicinity::sql {

std::string ProbeSpec::to_text() const {
    return to_json_array(std::vector{
        database, table, function, column, std::to_string(static_cast<int>(kind)),
        std::to_string(static_cast<int>(relation)), std::string(counts ? "count" : "rows")});
}

ProbeSpec ProbeSpec::from_text(std::string_view text) {
    const auto malformed = [] {
        return Error(ErrorCode::invalid_argument, "a probe's argument is malformed");
    };
    const auto parts = parse_json_texts(text).value_or(std::vector<std::string>());
    if (parts.size() != 7) throw malformed();
    const auto one_up_to = [&]<class Enum>(const std::string& part, Enum last) {
        const std::int64_t number = parse_integer(part).value_or(-1);
        if (number < 0 || number > static_cast<std::int64_t>(last)) throw malformed();
        return static_cast<Enum>(number);
    };
    return {parts[0],
            parts[1],
            parts[2],
            parts[3],
            one_up_to(parts[4], Kind::nearest_after_nulls),
            one_up_to(parts[5], Relation::within_properly),
            parts[6] == "count"};
}

}  // namespace vicinity::sql
