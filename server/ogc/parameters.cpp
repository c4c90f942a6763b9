#include "server/ogc/parameters.h"

#include <set>

#include "core/base/text.h"

namespace vicinity::server::ogc {
namespace {

constexpr std::string_view item_parameters = "limit bbox datetime after f";

Error invalid(std::string_view name, std::string_view value, std::string_view rule) {
    return {ErrorCode::invalid_argument, "the parameter {} must be {}, not {}", name, rule,
            excerpt(value)};
}

void check_names(const HttpHeaders& parameters, std::span<const std::string> known) {
    std::set<std::string_view> seen;
    for (const auto& [name, value] : parameters) {
        if (std::ranges::count(known, name) == 0) {
            const std::string likely = did_you_mean(name, known);
            throw Error(ErrorCode::invalid_argument, "there is no parameter {}", excerpt(name))
                .with_hint(likely.empty() ? "choose from " + join(known, ", ") : likely);
        }
        if (!seen.insert(name).second) {
            throw Error(ErrorCode::invalid_argument, "the parameter {} is given twice", name);
        }
        if (name == "f" && value != "json" && value != "geojson") {
            throw invalid(name, value, "json or geojson");
        }
    }
}

std::int64_t read_limit(std::string_view text) {
    const bool is_whole = !text.empty() && std::ranges::all_of(text, is_digit);
    const std::int64_t limit = is_whole ? parse_integer(text).value_or(max_limit) : 0;
    if (limit < 1) throw invalid("limit", text, "a whole number from 1");
    return std::min(limit, max_limit);
}

/// Geometries have no heights, so every range of heights includes them.
Box read_bbox(std::string_view text, Space space) {
    std::vector<double> numbers;
    for (const std::string_view part : split(text, ',')) {
        const auto number = parse_number(trim(part));
        if (!number) throw invalid("bbox", text, "four or six numbers");
        numbers.push_back(*number);
    }
    if (numbers.size() != 4 && numbers.size() != 6) {
        throw invalid("bbox", text, "four or six numbers");
    }
    const std::size_t half = numbers.size() / 2;
    const Box box{{numbers[0], numbers[1]}, {numbers[half], numbers[half + 1]}};
    if (!is_valid(box.low, space) || !is_valid(box.high, space)) {
        throw invalid("bbox", text,
                      space == Space::sphere ? "longitudes within 180 and latitudes within 90"
                                             : "planar coordinates");
    }
    for (std::size_t axis = space == Space::sphere ? 1 : 0; axis < half; ++axis) {
        if (numbers[axis] > numbers[half + axis]) {
            throw invalid("bbox", text, "a lower corner and then an upper one");
        }
    }
    return box;
}

/// An instant, or for a date the first and last instants of that day in UTC.
std::optional<std::pair<Instant, Instant>> read_time(std::string_view given) {
    constexpr std::size_t date_length = 10;
    std::string text(given);
    if (text.size() < date_length || text[4] != '-' || text[7] != '-') return std::nullopt;
    // GDAL puts a `T` after a date alone, and many clients leave a zone's `+` unescaped.
    if (text.size() == date_length + 1 && text.back() == 'T') text.pop_back();
    if (const std::size_t sign = text.rfind(' '); sign != std::string::npos && sign > date_length) {
        text[sign] = '+';
    }
    std::ranges::replace(text, 't', 'T');
    std::ranges::replace(text, 'z', 'Z');
    const auto first = parse_instant(text);
    if (!first) return std::nullopt;
    if (text.size() > date_length) return std::pair(*first, *first);
    return std::pair(*first, *first + std::chrono::days(1) - Instant::duration(1));
}

void read_datetime(std::string_view text, ItemFilter& filter) {
    const auto refusal = [text] {
        return invalid("datetime", text, "a time or an interval")
            .with_hint("write 2024-05-01T12:00:00Z, or START/END with .. for an open end");
    };
    const auto read_end = [&](std::string_view end) {
        const auto time = read_time(end);
        if (!time && !end.empty() && end != "..") throw refusal();
        return time;
    };
    const std::size_t slash = text.find('/');
    const auto start = read_end(text.substr(0, slash));
    const auto end = slash == std::string_view::npos ? start : read_end(text.substr(slash + 1));
    if (!start && !end) throw refusal();
    if (start) filter.earliest = start->first;
    if (end) filter.latest = end->second;
    if (start && end && start->first > end->second) {
        throw invalid("datetime", text, "an interval that starts before it ends");
    }
}

Value read_property(const Column& property, const std::string& text) {
    if (property.type == ColumnType::text) return text;
    if (const auto integer = parse_integer(text)) return *integer;
    if (property.type == ColumnType::integer) throw invalid(property.name, text, "a whole number");
    if (const auto number = parse_number(text)) return *number;
    throw invalid(property.name, text, "a number");
}

}  // namespace

bool is_filterable(const Column& property) {
    return !property.name.empty() && !is_one_of(property.name, item_parameters) &&
           (property.type == ColumnType::text || property.type == ColumnType::integer ||
            property.type == ColumnType::real);
}

std::optional<Value> read_feature_id(const std::string& text, const Collection& collection) {
    if (collection.id && collection.id->type == ColumnType::text) return text;
    const auto number = parse_integer(text);
    return number ? std::optional<Value>(*number) : std::nullopt;
}

void require_no_filter(const HttpHeaders& parameters) {
    check_names(parameters, words_in("f"));
}

ItemFilter ItemFilter::read(const HttpHeaders& parameters, const Collection& collection) {
    std::vector<std::string> known = words_in(item_parameters);
    for (const Column& property : collection.properties) {
        if (is_filterable(property)) known.push_back(property.name);
    }
    check_names(parameters, known);
    const bool is_unplaced = collection.coordinates == Collection::Coordinates::unplaced;
    ItemFilter filter;
    for (const auto& [name, value] : parameters) {
        if (name == "limit") {
            filter.limit = read_limit(value);
        } else if (name == "bbox") {
            filter.bbox = read_bbox(value, is_unplaced ? Space::plane : Space::sphere);
        } else if (name == "datetime") {
            read_datetime(value, filter);
        } else if (name == "after") {
            filter.after = read_feature_id(value, collection);
            if (!filter.after) throw invalid(name, value, "a feature's id");
        } else if (name != "f") {
            const Column& property = *std::ranges::find(collection.properties, name, &Column::name);
            filter.equalities.emplace_back(name, read_property(property, value));
        }
    }
    return filter;
}

}  // namespace vicinity::server::ogc
