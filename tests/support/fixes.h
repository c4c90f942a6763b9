#pragma once

#include "tests/support/scratch.h"

namespace vicinity::tests {

/// A database with the same GPS log twice: as `plain`, and as `t` with only the view `packed`.
class Fixes : public TestDatabase {
public:
    static constexpr const char* summary =
        "SELECT bus, count(*), sum(speed), max(at) FROM {} WHERE speed > 3 GROUP BY bus";

    /// Ignores the background's errors, since a store's being down causes some.
    static sql::DatabaseOptions lenient() {
        return {.on_background_error = [](const Error&) {}};
    }

    Fixes();

    /// Adds as many rows again to both, at later times.
    void add_rows();

    /// Runs the query on `plain` and on `table`, with `{}` standing for the name. It expects the
    /// same rows in any order, and returns the warnings. `meanwhile` is called after the first row
    /// of `table`.
    std::vector<std::string> expect_right(const std::string& query,
                                          const std::function<void()>& meanwhile = {},
                                          const std::string& table = "t");

    /// The result of `work_of` for the query on `t`.
    std::int64_t work(const std::string& query, std::string_view label);

private:
    int rows_ = 0;
};

}  // namespace vicinity::tests
