#include "sql/commands/load_script.h"

#include "datasets/dispatch/detect_format.h"
#include "datasets/layers/layers.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::sql {
namespace {

using OptionList = decltype(LoadJob::options);

std::string statement(std::string_view kind, std::string_view name, std::string_view pattern,
                      const OptionList& options) {
    std::string text =
        fmt::format("LOAD {} {} FROM {}", kind, storage::quote_name(name), enclose(pattern, '\''));
    const char* joint = " WITH (";
    for (const auto& [option, value] : options) {
        const bool is_word = !option.empty() && std::ranges::all_of(option, [](char c) {
            return is_letter(c) || c == '_';
        });
        text += fmt::format("{}{} = {}", std::exchange(joint, ", "),
                            is_word ? option : storage::quote_name(option), enclose(value, '\''));
    }
    return text + (options.empty() ? ";\n" : ");\n");
}

OptionList only(std::string_view names, OptionList options) {
    std::erase_if(options, [names](const auto& option) { return !is_one_of(option.first, names); });
    return options;
}

/// The options that say how to open the file, whether a table or a network is read from it.
OptionList opening_options(OptionList options) {
    return only("member layer encoding", std::move(options));
}

std::string further_layers_script(const LoadJob& job, const datasets::FileAccess& access) {
    if (job.is_network || !job.is_osm(access)) {
        throw Error(ErrorCode::invalid_argument,
                    "further layers can be loaded only with a table from an OpenStreetMap file");
    }
    std::string text;
    for (const std::string& layer : job.further_layers()) {
        if (equal_ignoring_case(layer, job.name)) {
            throw Error(ErrorCode::invalid_argument, "the table {} cannot hold both {} and {}",
                        job.name, job.own_layer(), layer)
                .with_hint("each further layer goes into the table of its name");
        }
        OptionList own = only("member encoding on_error mode", job.options);
        own.emplace_back("layer", layer);
        text += statement("TABLE", layer, job.pattern, own);
    }
    return text;
}

}  // namespace

bool LoadJob::is_osm(const datasets::FileAccess& access) const {
    Options given;
    for (const auto& [option, value] : opening_options(options)) given.set(option, value);
    Cancellation never;
    datasets::Load load(given, access, never);
    return datasets::is_osm(datasets::detect_format(access.resolve(pattern).front(), load));
}

bool LoadJob::replaces() const {
    const OptionList given = only("mode", options);
    return !given.empty() && is_one_of(given.back().second, "replace");
}

std::string LoadJob::own_layer() const {
    const OptionList given = only("layer", options);
    return given.empty() ? datasets::osm_layer_names().front()
                         : datasets::require_osm_layer(given.back().second);
}

std::vector<std::string> LoadJob::further_layers() const {
    std::vector<std::string> chosen;
    const auto choose = [&](std::string layer) {
        if (layer != own_layer() && std::ranges::count(chosen, layer) == 0) {
            chosen.push_back(std::move(layer));
        }
    };
    for (const std::string_view listed : split(layers, ',')) {
        if (equal_ignoring_case(trim(listed), "all")) {
            std::ranges::for_each(datasets::osm_layer_names(), choose);
        } else if (!trim(listed).empty()) {
            choose(datasets::require_osm_layer(trim(listed)));
        }
    }
    return chosen;
}

std::string LoadJob::script(const datasets::FileAccess& access) const {
    std::string text = layers.empty() ? "" : further_layers_script(*this, access);
    if (adds_networks && !is_network && is_osm(access)) {
        for (const auto& [network, profile] :
             {std::pair("walk", "foot"), {"bike", "bike"}, {"drive", "car"}}) {
            OptionList own = opening_options(options);
            own.emplace_back("profile", profile);
            if (replaces()) own.emplace_back("mode", "replace");
            text += statement("NETWORK", network, pattern, own);
        }
    }
    return text + statement(is_network ? "NETWORK" : "TABLE", name, pattern, options);
}

}  // namespace vicinity::sql
