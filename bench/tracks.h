#pragma once

#include "bench/suites.h"
#include "core/timestamp.h"

namespace vicinity::bench {

/// Conditions that both systems understand, around fixes drawn from the table.
class TrackQueries {
public:
    explicit TrackQueries(sql::Session& session);

    /// `metres` is the side of the box, and either may be 0 for no limit.
    std::string around_a_fix(double metres, int days);

    static std::string ask(std::string_view table, std::string_view condition);

private:
    std::vector<Row> fixes_;
    std::size_t next_ = 0;
};

/// Makes the table `fixes`, with only the view `packed`.
Usage load_tracks(const Workloads& workloads, const std::filesystem::path& database);

/// What the views, the advisor and the cache give. The database has the table `fixes`.
void measure_views(const std::filesystem::path& database);
void measure_log_against_rows(const std::filesystem::path& file,
                              const std::filesystem::path& scratch);
void measure_cache();

}  // namespace vicinity::bench
