// A page of OGC API Features, beside the same FeatureCollection from ST_AsGeoJSON.
#include <nlohmann/json.hpp>

#include "bench/applications/applications.h"
#include "core/types/timestamp.h"

namespace vicinity::bench {
namespace {

constexpr int page_size = 1000;

/// ST_AsGeoJSON of a whole row, and then of the geometry alone with the rest joined as text.
std::vector<std::string> page_statements(std::string_view rows) {
    std::vector<std::string> statements;
    for (const char* feature :
         {"ST_AsGeoJSON(t.*)",
          R"(concat('{"type":"Feature","id":', id, ',"geometry":', ST_AsGeoJSON(geom, 9, 0),
                    ',"properties":{"id":', id, ',"name":', to_json(name), ',"kind":',
                    to_json(kind), ',"rating":', rating, ',"opened":', to_json(opened), '}}'))"}) {
        statements.push_back(fmt::format(
            R"(SELECT concat('{{"type":"FeatureCollection","features":[',
                            string_agg({}, ','), ']}}')
               FROM (SELECT * FROM {} ORDER BY id LIMIT {}) t)",
            feature, rows, page_size));
    }
    return statements;
}

/// Without what the two spell differently.
nlohmann::json features_of(const std::string& page) {
    nlohmann::json features = std::move(nlohmann::json::parse(page).at("features"));
    for (nlohmann::json& feature : features) {
        feature.erase("id");
        nlohmann::json& opened = feature.at("properties").at("opened");
        opened = format_instant(parse_instant(opened.get<std::string>()).value());
    }
    return features;
}

void compare_pages(const std::string& ours, const std::string& theirs) {
    const nlohmann::json features = features_of(ours);
    if (features.size() != page_size || features != features_of(theirs)) {
        throw Error(ErrorCode::internal, "a page is short, or PostGIS's features differ");
    }
}

/// The square around a place that holds that many rows.
WebRequest square_around(Point centre, std::size_t rows, const std::vector<Point>& places) {
    std::vector<double> reaches(places.size());
    std::ranges::transform(places, reaches.begin(), [centre](Point place) {
        return std::max(std::abs(place.x - centre.x), std::abs(place.y - centre.y));
    });
    std::ranges::nth_element(reaches, reaches.begin() + static_cast<std::ptrdiff_t>(rows));
    const double reach = reaches[rows];
    std::vector<std::string> edges;
    for (const double edge :
         {centre.x - reach, centre.y - reach, centre.x + reach, centre.y + reach}) {
        edges.push_back(format_number(edge));
    }
    return {"&bbox=" + join(edges, ","), edges};
}

}  // namespace

void measure_pages(const PointsTable& table) {
    const Report report("applications: a page of 1,000 features",
                        {"page", "Vicinity", "PostGIS", "ratio", "PostGIS by whole rows"});
    const auto add = [&](const std::string& name, std::string_view collection,
                         std::string_view rows, const auto& next_filter) {
        const auto next_request = [&] {
            WebRequest request = next_filter();
            request.target.insert(
                0, fmt::format("/ogc/collections/{}/items?limit={}", collection, page_size));
            return request;
        };
        const auto [ours, theirs] =
            table.measure({page_statements(rows), next_request, 16, compare_pages});
        if (theirs.empty()) return report.add({name, format_time(ours), "", "", ""});
        const double best = std::ranges::min(theirs);
        report.add({name, format_time(ours), format_time(best), format_ratio(best / ours),
                    format_time(theirs.front())});
    };
    std::mt19937_64 random(4);
    add("the first", "points", "points", [] { return WebRequest{}; });
    add("in the second half", "points", "points WHERE id > $1", [&] {
        const std::size_t half = table.places.size() / 2;
        const std::string after = std::to_string(half + random() % (half - page_size));
        return WebRequest{"&after=" + after, {after}};
    });
    const std::string in_box = " WHERE ST_Intersects(geom, ST_MakeEnvelope($1, $2, $3, $4, 4326))";
    const auto square_of = [&](std::size_t rows) {
        return [&, rows] { return square_around(table.any_place(random), rows, table.places); };
    };
    add("a bbox of 1,200 rows", "points", "by_place" + in_box, square_of(1200));
    add("a bbox of 10,000 rows", "points", "by_place" + in_box, square_of(10'000));
    add("a bbox of 1,200 rows, ids in spatial order", "in_order", "in_order" + in_box,
        square_of(1200));
    add("a bbox of 10,000 rows, ids in spatial order", "in_order", "in_order" + in_box,
        square_of(10'000));
}

}  // namespace vicinity::bench
