// Ranked nearest search by this build and by another, such as the last release. Each loads its own
// database and serves it from its own process, and one client asks both.
#include "bench/query_client.h"

namespace vicinity::bench {
namespace {

/// Where a process and its files land in memory moves its times by some percent for as long as it
/// lives. So each build loads its database and starts its server several times.
constexpr int server_starts = 6;
constexpr int turns_for_each_start = 20;

/// Target indexes are built in the background on a keyword's first use. Another process's cannot be
/// waited for, so this asks until they have had far longer than they take.
void warm_up(QueryClient& client, const Restaurants& restaurants) {
    constexpr double seconds = 2;
    Samples unused;
    for (double spent = 0; spent < seconds;) {
        for (const char* keywords : keyword_classes) {
            spent += time_of([&] { client.ask_nearest(restaurants.queries(keywords), unused); });
        }
    }
}

/// The machine's speed drifts by more than two builds differ. So the builds take short turns, and
/// each turn is compared only with the other build's turn beside it.
struct Comparison {
    void take_turn(std::array<ServedBuild, 2>& builds, std::span<const NearestQuery> queries,
                   std::size_t first_side) {
        std::array<Samples, 2> turn;
        std::array<std::vector<sql::Result>, 2> answers;
        for (const std::size_t side : {first_side, 1 - first_side}) {
            Samples unused;
            builds[side].client().ask_nearest(queries, unused);
            answers[side] = builds[side].client().ask_nearest(queries, turn[side]);
            times[side].add(turn[side].median());
        }
        if (!std::ranges::equal(answers[0], answers[1], {}, &sql::Result::rows,
                                &sql::Result::rows)) {
            throw Error(ErrorCode::internal, "the baseline's rows differ for {} keywords",
                        queries.front().keywords);
        }
        ratios.add(turn[0].median() / turn[1].median());
    }

    std::array<Samples, 2> times;  // Each side's median in each turn.
    Samples ratios;
};

}  // namespace

void measure_against_baseline(const Restaurants& restaurants, const std::filesystem::path& baseline,
                              const std::filesystem::path& scratch) {
    const std::array<std::filesystem::path, 2> programs{VICINITY_PROGRAM, baseline};
    const std::array databases{scratch / "this-build", scratch / "baseline"};
    const OneCore one_core;

    std::array<Comparison, keyword_classes.size()> comparisons;
    for (int start = 0; start < server_starts; ++start) {
        for (const int order : {0, 1}) {
            const std::size_t side = (start + order) % 2;
            std::filesystem::remove_all(databases[side]);
            run_program(
                {programs[side], "shell", databases[side], "-c", restaurants.files.load_script()});
        }
        std::array<ServedBuild, 2> builds{ServedBuild(programs[0], databases[0]),
                                          ServedBuild(programs[1], databases[1])};
        for (ServedBuild& build : builds) warm_up(build.client(), restaurants);
        for (std::size_t kind = 0; kind < keyword_classes.size(); ++kind) {
            const std::vector<NearestQuery> queries = restaurants.queries(keyword_classes[kind]);
            for (int turn = 0; turn < turns_for_each_start; ++turn) {
                comparisons[kind].take_turn(builds, queries, turn % 2);
            }
        }
    }
    const Report report("restaurants: through HTTP, against another build",
                        {"keywords", "this build", "baseline", "this build / baseline"});
    for (std::size_t kind = 0; kind < keyword_classes.size(); ++kind) {
        const auto& [times, ratios] = comparisons[kind];
        report.add({keyword_classes[kind], format_time(times[0].median()),
                    format_time(times[1].median()), format_ratio(ratios.median())});
    }
}

}  // namespace vicinity::bench
