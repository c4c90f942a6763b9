#include <thread>

#include "bench/suites.h"
#include "bench/timing.h"

namespace vicinity::bench {
namespace {

constexpr const char* first_find =
    "FIND 10 NEAREST restaurants TO (SELECT geom FROM restaurants) MATCHING 'w200' ALONG roads";

}  // namespace

sql::Parameters NearestQuery::parameters() const {
    sql::Parameters parameters;
    for (const Value& value : values) parameters.by_position.push_back({value});
    return parameters;
}

std::string Workloads::load_script() const {
    return fmt::format(
        "LOAD TABLE restaurants FROM {}; "
        "LOAD NETWORK roads FROM {} WITH (nodes = {}, cost = 'length'); {}",
        quoted_path(folder / "restaurants.csv"), quoted_path(edges), quoted_path(nodes),
        first_find);
}

Restaurants::Restaurants(const Workloads& workloads, const std::filesystem::path& folder)
    : files(workloads), path(folder) {
    load = run_in_shell(path, files.load_script());
    restart = run_in_shell(path, first_find);
    run_in_shell(path,
                 "LOAD TABLE queries FROM " + quoted_path(files.folder / "restaurant_queries.csv"));
    answering = run_in_child("answering every query", [this] {
        open();
        std::array<std::jthread, 8> clients;
        for (std::jthread& client : clients) {
            client = std::jthread([this] {
                sql::Session own(*database);
                for (const NearestQuery& query : queries_) {
                    own.execute(ranked_nearest, query.parameters());
                }
            });
        }
    });
}

void Restaurants::open() {
    session.emplace(database.emplace(path));
    for (const Row& row :
         session->execute("SELECT id, class, lon, lat, first, second FROM queries").rows) {
        queries_.push_back(
            {std::get<std::int64_t>(row[0]), to_text(row[1]), {row.begin() + 2, row.end()}});
    }
    for (const NearestQuery& query : queries_) session->execute(ranked_nearest, query.parameters());
    database->indexes().background().wait();
}

std::vector<NearestQuery> Restaurants::queries(std::string_view keywords) const {
    std::vector<NearestQuery> chosen;
    std::ranges::copy_if(
        queries_, std::back_inserter(chosen),
        [keywords](const NearestQuery& query) { return query.keywords == keywords; });
    return chosen;
}

void measure_scaling(Restaurants& small, Restaurants& large) {
    const Report report("restaurants: ten times the data",
                        {"measure", "scale 1", "scale 10", "ratio"});
    const auto add = [&report](const std::string& measure, double one, double ten,
                               std::string (*format)(double)) {
        report.add({measure, format(one), format(ten), format_ratio(ten / one)});
    };
    add("load and first FIND", small.load.seconds, large.load.seconds, format_time);
    add("peak memory of that", small.load.peak_megabytes, large.load.peak_megabytes,
        [](double size) { return fmt::format("{:.0f} MB", size); });
    large.open();
    const std::string sql = fmt::format("SELECT id, distance FROM ({})", ranked_nearest);
    for (const char* keywords : keyword_classes) {
        std::array<Samples, 2> times;
        for (int round = 0; round < 10; ++round) {
            Restaurants& side = round % 2 == 0 ? small : large;
            for (const NearestQuery& query : side.queries(keywords)) {
                times[round % 2].add(
                    time_of([&] { side.session->execute(sql, query.parameters()); }));
            }
        }
        add(fmt::format("{} keywords", keywords), times[0].median(), times[1].median(),
            format_time);
    }
}

}  // namespace vicinity::bench
