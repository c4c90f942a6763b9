// Reads the counters of EXPLAIN ANALYZE. The benchmark uses this too.
#pragma once

#include "core/base/text.h"
#include "sql/session/session.h"

namespace vicinity::tests {

/// Runs the query under EXPLAIN ANALYZE, and returns the counter whose name starts with `label`,
/// such as "bytes scanned". A counter that is not reported is 0.
inline std::int64_t work_of(sql::Session& session, const std::string& query,
                            std::string_view label) {
    const std::string all = to_text(session.execute("EXPLAIN ANALYZE " + query).rows.at(0).back());
    for (const std::string_view part : split(all, ',')) {
        const std::string_view counter = trim(part);
        const std::size_t space = counter.find(' ');
        if (counter.substr(space + 1).starts_with(label)) {
            return parse_integer(counter.substr(0, space)).value();
        }
    }
    return 0;
}

}  // namespace vicinity::tests
