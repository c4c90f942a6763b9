#include "datasets/town/town.h"

#include <fmt/core.h>

#include <array>
#include <map>
#include <random>
#include <vector>

#include "core/base/text.h"
#include "core/types/json.h"
#include "core/types/space.h"

namespace vicinity::datasets {
namespace {

constexpr Point south_west{-10, 45};
constexpr int streets = 12;  // Each way.
constexpr double block_metres = 150;
constexpr int south_bank = 5;  // The river runs between this street and the next.
constexpr std::array<int, 2> bridges = {2, 9};
constexpr double setback = 0.08;      // Of a door from its street, in blocks.
constexpr int steps_per_block = 100;  // A place stands at a whole step along its street.
constexpr int steps_per_house = 20;

struct Trade {
    const char* key;
    const char* value;
    const char* noun;
    int count;
};

constexpr std::array<Trade, 12> trades = {{{"amenity", "restaurant", "Kitchen", 60},
                                           {"amenity", "cafe", "Café", 50},
                                           {"amenity", "pub", "Arms", 25},
                                           {"amenity", "pharmacy", "Pharmacy", 12},
                                           {"amenity", "school", "School", 6},
                                           {"amenity", "library", "Library", 2},
                                           {"shop", "supermarket", "Market", 9},
                                           {"shop", "bakery", "Bakery", 30},
                                           {"shop", "clothes", "Outfitters", 45},
                                           {"tourism", "hotel", "Hotel", 14},
                                           {"leisure", "playground", "Playground", 18},
                                           {"highway", "bus_stop", "Stop", 29}}};

constexpr std::array<const char*, 12> trees = {"Alder", "Birch",   "Cedar", "Elm",
                                               "Hazel", "Juniper", "Larch", "Maple",
                                               "Oak",   "Pine",    "Rowan", "Willow"};
constexpr std::array<const char*, 8> epithets = {"Old",     "Little", "Golden", "Green",
                                                 "Harbour", "Corner", "Silver", "Quiet"};
constexpr std::array<const char*, 6> cuisines = {"pizza", "sushi", "burger",
                                                 "thai",  "fish",  "pizza;pasta"};

class TownWriter {
public:
    std::string write() && {
        for (int row = 0; row < streets; ++row) {
            for (int column = 0; column < streets; ++column) node(column, row, {});
        }
        const int source = node(-1, south_bank + 0.5, {});
        const int mouth = node(streets, south_bank + 0.5, {});
        for (const Trade& trade : trades) {
            for (int i = 0; i < trade.count; ++i) add_place(trade);
        }
        for (int row = 0; row < streets; ++row) add_houses(row);
        way({source, mouth}, {{"waterway", "river"}, {"name", "River Slow"}});
        for (int i = 0; i < streets; ++i) {
            street(i);
            avenue(i);
        }
        return xml_ + "</osm>\n";
    }

private:
    static int crossing(int column, int row) { return 1 + row * streets + column; }
    static std::string street_name(int row) { return fmt::format("{} Street", trees[row]); }

    // std::mt19937 gives the same numbers on every platform, but the standard distributions do not.
    std::size_t pick(std::size_t count) { return random_() % count; }

    void close(const char* element, const Tags& tags) {
        for (const auto& [key, value] : tags) {
            xml_ += fmt::format(R"(<tag k="{}" v="{}"/>)", key, value);
        }
        xml_ += fmt::format("</{}>\n", element);
    }

    int node(double column, double row, const Tags& tags) {
        const double degrees = block_metres / earth_radius / radians_per_degree;
        xml_ += fmt::format(R"(<node id="{}" lon="{:.7f}" lat="{:.7f}">)", ++nodes_,
                            south_west.x + column * degrees * std::numbers::sqrt2,
                            south_west.y + row * degrees);
        close("node", tags);
        return nodes_;
    }

    void way(const std::vector<int>& nodes, const Tags& tags) {
        xml_ += fmt::format(R"(<way id="{}">)", ++ways_);
        for (const int node : nodes) xml_ += fmt::format(R"(<nd ref="{}"/>)", node);
        close("way", tags);
    }

    void add_place(const Trade& trade) {
        const std::size_t row = pick(streets);
        Tags tags{{trade.key, trade.value},
                  {"name", fmt::format("{} {} {}", epithets[pick(epithets.size())], trees[row],
                                       trade.noun)}};
        if (trade.value == std::string_view("restaurant")) {
            tags.emplace_back("cuisine", cuisines[pick(cuisines.size())]);
        }
        if (is_one_of(trade.value, "restaurant cafe pub") && pick(3) == 0) {
            tags.emplace_back("outdoor_seating", "yes");
        }
        if (pick(2) == 0) tags.emplace_back("wheelchair", "yes");
        const int step = static_cast<int>(pick(std::size_t{steps_per_block} * (streets - 1)));
        const bool is_north = pick(2) == 0;
        door(static_cast<int>(row), step, is_north, tags);
        const int number = 2 * (step / steps_per_house) + (is_north ? 1 : 2);
        steps_of_places_.try_emplace({row, number}, step);
    }

    void door(int row, int step, bool is_north, const Tags& tags) {
        node(static_cast<double>(step) / steps_per_block, row + (is_north ? setback : -setback),
             tags);
    }

    /// Numbers rise eastwards, the odd ones on the north side. A house has the door of its place.
    void add_houses(int row) {
        constexpr int houses = 2 * (streets - 1) * steps_per_block / steps_per_house;
        for (int number = 1; number <= houses; ++number) {
            const auto place = steps_of_places_.find({row, number});
            const int middle = (number - 1) / 2 * steps_per_house + steps_per_house / 2;
            door(row, place == steps_of_places_.end() ? middle : place->second, number % 2 == 1,
                 {{"addr:housenumber", std::to_string(number)},
                  {"addr:street", street_name(row)},
                  {"addr:postcode", row <= south_bank ? "1001" : "1002"},
                  {"addr:city", "Slowford"}});
        }
    }

    /// West to east. The inner ones on each bank are one-way, in turn.
    void street(int row) {
        std::vector<int> nodes(streets);
        for (int column = 0; column < streets; ++column) nodes[column] = crossing(column, row);
        const bool is_main =
            row == 0 || row == south_bank || row == south_bank + 1 || row == streets - 1;
        Tags tags{{"highway", is_main ? "secondary" : "residential"}, {"name", street_name(row)}};
        if (!is_main) tags.emplace_back("oneway", row % 2 == 0 ? "yes" : "-1");
        way(nodes, tags);
    }

    /// South to north, broken by the river.
    void avenue(int column) {
        std::vector<int> nodes(streets);
        for (int row = 0; row < streets; ++row) nodes[row] = crossing(column, row);
        const Tags tags{{"highway", "residential"}, {"name", fmt::format("Avenue {}", column + 1)}};
        const auto north_bank = nodes.begin() + south_bank + 1;
        way({nodes.begin(), north_bank}, tags);
        way({north_bank, nodes.end()}, tags);
        if (std::ranges::find(bridges, column) == bridges.end()) return;
        way({*(north_bank - 1), *north_bank},
            {{"highway", "secondary"},
             {"bridge", "yes"},
             {"name", column == bridges[0] ? "West Bridge" : "East Bridge"}});
    }

    std::mt19937 random_{7};
    std::string xml_ =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<osm version=\"0.6\" "
        "generator=\"vicinity\">\n";
    std::map<std::pair<int, int>, int> steps_of_places_;  // By row and house number.
    int nodes_ = 0;
    int ways_ = 0;
};

}  // namespace

std::string generate_town() {
    return TownWriter().write();
}

}  // namespace vicinity::datasets
