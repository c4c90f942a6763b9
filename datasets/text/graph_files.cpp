#include "datasets/text/graph_files.h"

#include <unordered_map>

#include "core/base/text.h"
#include "datasets/io/encoding.h"
#include "datasets/io/line_reader.h"

namespace vicinity::datasets {
namespace {

using Words = std::span<const std::string_view>;

std::int64_t integer_in(std::string_view word) {
    if (const auto integer = parse_integer(word)) return *integer;
    throw Error(ErrorCode::bad_input, "{} is not a whole number", excerpt(word));
}

double number_in(std::string_view word) {
    if (const auto number = parse_number(word)) return *number;
    throw Error(ErrorCode::bad_input, "{} is not a number", excerpt(word));
}

/// Calls `visit` with the words of each entry and its number, from 1. A line that lacks the shape
/// of `form` is rejected. A DIMACS file must hold as many entries as its `p` line declares, which
/// detects truncation.
void for_each_entry(const File& file, Load& load, std::string_view form, const auto& visit) {
    const std::vector<std::string_view> expected = split_words(form);
    const bool is_dimacs = expected[0].size() == 1;
    std::optional<std::int64_t> declared_count;
    std::int64_t count = 0;
    const Cancellation::Stage stage(load.cancellation, "loading " + file.name);
    LineReader lines(
        file, load,
        load.options.text("encoding")
            .value_or(marked_encoding(ByteStream::head(file, load, 4096)).value_or("UTF-8")));
    while (const auto line = lines.next()) {
        const std::vector<std::string_view> words = split_words(*line);
        if (words.empty() || (is_dimacs && words[0] == "c")) continue;
        try {
            if (is_dimacs && words[0] == "p") {
                declared_count = integer_in(words.back());
                continue;
            }
            ++count;
            if (words.size() != expected.size() || (is_dimacs && words[0] != expected[0])) {
                throw Error(ErrorCode::bad_input, "expected {}, not {}", form, excerpt(*line));
            }
            visit(Words(words), count);
        } catch (const Error& error) {
            load.reject(file, lines.number(), error);
        }
    }
    if (declared_count && *declared_count != count) {
        throw bad_input(
            file, 0,
            fmt::format("its p line promises {} entries, but it has {}", *declared_count, count));
    }
}

std::unordered_map<std::int64_t, Point> read_vertices(Format format, const std::vector<File>& files,
                                                      Load& load) {
    std::unordered_map<std::int64_t, Point> vertices;
    const double divisor =
        format == Format::dimacs && load.system.source_space() == Space::sphere ? 1e6 : 1;
    for (const File& file : files) {
        for_each_entry(
            file, load, format == Format::dimacs ? "v VERTEX X Y" : "VERTEX X Y",
            [&](Words all, std::int64_t) {
                const Words words = all.last(3);
                const Point point = load.system.reproject(
                    {number_in(words[1]) / divisor, number_in(words[2]) / divisor});
                if (vertices.try_emplace(integer_in(words[0]), point).first->second != point) {
                    throw Error(ErrorCode::bad_input, "vertex {} was given another place before",
                                words[0]);
                }
            });
    }
    return vertices;
}

}  // namespace

std::vector<std::string_view> split_words(std::string_view line) {
    std::vector<std::string_view> words;
    words.reserve(6);
    for (line = trim(line); !line.empty() && words.size() < 6;
         line = trim(line.substr(words.back().size()))) {
        words.push_back(line.substr(0, std::ranges::find_if(line, is_space) - line.begin()));
    }
    return words;
}

bool asks_for_lengths(const File& file, const Options& options) {
    const std::string cost = options.choice("cost", "time length file", "file");
    if (cost == "time" || options.find("profile")) {
        throw Error(ErrorCode::invalid_argument, "{} has no speeds or road types, which {} needs",
                    file.name, cost == "time" ? "cost = 'time'" : "a profile")
            .with_hint("if its costs are seconds, set cost = 'file', unit = 's'");
    }
    return cost == "length";
}

NetworkTraits read_graph_files(Format format, const std::vector<File>& edge_files,
                               const std::vector<File>& node_files, Load& load,
                               const EdgeSink& sink) {
    const bool takes_lengths = asks_for_lengths(edge_files.front(), load.options);
    const auto vertices = read_vertices(format, node_files, load);
    const auto point_of = [&](std::int64_t vertex) {
        if (const auto found = vertices.find(vertex); found != vertices.end()) return found->second;
        throw Error(ErrorCode::bad_input, "vertex {} is not in {}", vertex,
                    node_files.front().name);
    };
    const bool is_dimacs = format == Format::dimacs;
    InputEdge edge;
    for (const File& file : edge_files) {
        for_each_entry(file, load, is_dimacs ? "a FROM TO COST" : "EDGE FROM TO COST",
                       [&](Words words, std::int64_t ordinal) {
                           edge.id = is_dimacs ? ordinal : integer_in(words[0]);
                           edge.source = integer_in(words[1]);
                           edge.target = integer_in(words[2]);
                           edge.shape = {point_of(*edge.source), point_of(*edge.target)};
                           edge.cost = number_in(words[3]);
                           if (edge.cost < 0) {
                               throw Error(ErrorCode::bad_input, "the cost {} is negative",
                                           words[3]);
                           }
                           if (takes_lengths) {
                               edge.cost = distance(edge.shape[0], edge.shape[1], load.space());
                           }
                           edge.reverse_cost = is_dimacs ? InputEdge::closed : edge.cost;
                           sink(edge);
                       });
    }
    return {takes_lengths ? unit_of(load.space()) : Unit::none, takes_lengths};
}

}  // namespace vicinity::datasets
