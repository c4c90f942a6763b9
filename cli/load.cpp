#include <algorithm>

#include "cli/commands.h"
#include "cli/progress_bar.h"
#include "cli/signals.h"
#include "cli/target.h"
#include "cli/terminal.h"
#include "core/base/text.h"
#include "datasets/layers/layers.h"

namespace vicinity::cli {
namespace {

/// `unit` is a plural: "rows" or "vertices".
std::string count_of(const Value& count, std::string_view unit) {
    const std::string number = to_text(count);
    if (number == "1") unit = unit == "vertices" ? "vertex" : unit.substr(0, unit.size() - 1);
    return fmt::format("{} {}", number, unit);
}

/// `Bus stops-2024.csv.gz` gives `bus_stops_2024`.
std::string table_name_for(const std::string& file) {
    std::string name = to_lower(file.substr(0, file.find('.', 1)));
    std::ranges::replace_if(
        name, [](char c) { return is_ascii(c) && !is_letter(c) && !is_digit(c); }, '_');
    return is_digit(name.front()) ? "_" + name : name;
}

sql::LoadJob job_for(const LoadOptions& options) {
    sql::LoadJob job{std::filesystem::absolute(options.file), {}, options.network.has_value()};
    for (const std::string& option : options.options) {
        const std::size_t sign = option.find('=');
        if (sign == std::string::npos) {
            throw Error(ErrorCode::invalid_argument, "the option {} has no value", excerpt(option))
                .with_hint("write it as -o crs=EPSG:2056");
        }
        const std::string name = to_lower(trim(option.substr(0, sign)));
        const std::string value = option.substr(sign + 1);
        job.options.emplace_back(
            name, name == "nodes" ? std::filesystem::absolute(value).string() : value);
    }
    const datasets::FileAccess anywhere;
    const std::string first_file = anywhere.resolve(options.file).front().name;
    const bool is_a_layer = job.is_osm(anywhere) && !job.is_network;
    job.adds_networks = is_a_layer && job.own_layer() == "places";
    job.layers = join(options.layers, ",");
    job.name = options.network.value_or(
        options.table.value_or(is_a_layer ? job.own_layer() : table_name_for(first_file)));
    return job;
}

void print_networks(Target& target) {
    sql::Result networks;
    target.execute("SHOW NETWORKS", networks);
    for (const char* name : {"walk", "bike", "drive"}) {
        for (const Row& network : networks.rows) {
            if (to_text(network[0]) == name) {
                print(fmt::format("network {}: {}\n", name, count_of(network[1], "vertices")));
            }
        }
    }
}

void mention_other_layers(const sql::LoadJob& job) {
    std::vector<std::string> others = datasets::osm_layer_names();
    std::erase(others, job.own_layer());
    print(fmt::format("note: the file has more layers: {}\n"
                      "  to add one: vicinity load TARGET FILE -o layer={}\n",
                      join(others, ", "), others.front()),
          stderr);
}

}  // namespace

int load(const LoadOptions& options) {
    const sql::LoadJob job = job_for(options);
    hold_signals(false);  // So that Ctrl-C leaves no temporary file behind.
    ProgressBar bar;
    const auto target =
        Target::open(options.target, {options.token_file, is_interrupted, bar.listener()});
    sql::Result result;
    const sql::Outcome outcome = target->load(job, result);
    bar.clear();
    print_warnings(outcome);
    const Row& row = result.rows.at(0);
    print(fmt::format("{} {}: {}\n", result.columns[0].name, printable(to_text(row[0])),
                      count_of(row[1], result.columns[1].name)));
    for (const std::string& layer : job.further_layers()) {
        const std::string rows = target->texts("SELECT count(*) FROM main." + layer).at(0);
        print(fmt::format("table {}: {}\n", layer, count_of(rows, "rows")));
    }
    if (job.replaces() && !job.is_network) {
        print(fmt::format("{} inserted, updated or deleted\n", count_of(outcome.changes, "rows")));
    }
    if (job.adds_networks) print_networks(*target);
    if (job.adds_networks && job.layers.empty()) mention_other_layers(job);
    return 0;
}

}  // namespace vicinity::cli
