#include "sql/find/find_spec.h"

#include <algorithm>
#include <array>

#include "core/types/json.h"
#include "sql/parser/find_syntax.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::sql {
namespace {

constexpr std::array<std::pair<const char*, std::string SourceSpec::*>, 6> texts = {
    {{"database", &SourceSpec::database},
     {"alias", &SourceSpec::alias},
     {"with", &SourceSpec::with},
     {"where", &SourceSpec::where},
     {"scale", &SourceSpec::scale},
     {"plus", &SourceSpec::plus}}};

constexpr std::array<std::pair<const char*, bool SourceSpec::*>, 3> flags = {
    {{"common", &SourceSpec::is_cte},
     {"among", &SourceSpec::is_among},
     {"any", &SourceSpec::matches_any}}};

constexpr std::string_view about_prefix = "about ";

/// Empty for a value past the last kind.
std::string_view stored_name_of(FindSpec::Kind kind) {
    switch (kind) {
        case FindSpec::Kind::nearest: return "nearest";
        case FindSpec::Kind::location: return "location";
        case FindSpec::Kind::matches: return "matches";
        case FindSpec::Kind::distances: return "distances";
        case FindSpec::Kind::sites: return "sites";
    }
    return {};
}

/// It counts through the kinds, so that there is no second list of them to forget.
std::optional<FindSpec::Kind> kind_named(std::string_view name) {
    for (int value = 0;; ++value) {
        const auto kind = static_cast<FindSpec::Kind>(value);
        if (stored_name_of(kind).empty()) return std::nullopt;
        if (stored_name_of(kind) == name) return kind;
    }
}

bool is_listed(std::string_view key, std::initializer_list<std::string_view> keys) {
    return std::ranges::find(keys, key) != keys.end();
}

/// Whether a FIND of this kind obeys the key, where it comes before the first "table". A key of
/// another kind is as unknown as a new one: the function would ignore it, and answer another query.
bool is_clause_key(FindSpec::Kind kind, std::string_view key) {
    if (key == "along" || (key == "count" && kind != FindSpec::Kind::distances)) return true;
    switch (kind) {
        case FindSpec::Kind::nearest:
            return is_listed(key, {"reversed", "origin", "within", "relevance", "distance"});
        case FindSpec::Kind::location:
            return is_listed(key, {"inside", "outside", "apart", "tolerance", "step"});
        case FindSpec::Kind::matches:
            return is_listed(key, {"reversed", "origin", "for"}) || key.starts_with(about_prefix);
        case FindSpec::Kind::distances: return is_listed(key, {"within", "aggregate"});
        case FindSpec::Kind::sites: return is_listed(key, {"covering", "tolerance", "time"});
    }
    fail_invalid_find_kind();
}

/// The same for a key that comes after a "table". A further "table" starts another source.
bool is_source_key(FindSpec::Kind kind, std::string_view key) {
    if (is_listed(key, {"database", "common", "with", "where"})) return true;
    const bool is_of_matching = is_listed(key, {"any", "keyword", "keyword weight"});
    switch (kind) {
        case FindSpec::Kind::nearest: return is_of_matching;
        case FindSpec::Kind::location:
            return is_of_matching ||
                   is_listed(key, {"table", "alias", "among", "weight", "scale", "plus"});
        case FindSpec::Kind::matches: return false;
        case FindSpec::Kind::distances: return is_of_matching || is_listed(key, {"table", "term"});
        case FindSpec::Kind::sites:
            return is_of_matching || is_listed(key, {"table", "term", "among"});
    }
    fail_invalid_find_kind();
}

[[noreturn]] void refuse_newer(std::string_view what, std::string_view name) {
    throw Error(ErrorCode::unsupported,
                "a newer Vicinity made this stored FIND, and this one does not know its {} {}; "
                "upgrade, or drop the view or trigger that holds it",
                what, excerpt(name));
}

[[noreturn]] void refuse() {
    throw Error(ErrorCode::invalid_argument, "a stored FIND is malformed");
}

Argument argument_in(const std::string& value) {
    const auto number = parse_integer(value);
    if (!number || *number < 0) refuse();
    return *number;
}

void read_source_entry(SourceSpec& source, const std::string& key, const std::string& value) {
    for (const auto& [name, member] : texts) {
        if (key == name) source.*member = value;
    }
    for (const auto& [name, member] : flags) {
        if (key == name) source.*member = true;
    }
    if (key == "term") source.terms.push_back(value);
    if (key == "weight") source.weight = argument_in(value);
    if (key == "keyword") source.keywords.push_back({argument_in(value)});
    if (key == "keyword weight" && !source.keywords.empty()) {
        source.keywords.back().weight = argument_in(value);
    }
}

}  // namespace

std::vector<const std::string*> SourceSpec::sql() const {
    std::vector all{&with, &where, &scale, &plus};
    for (const std::string& term : terms) all.push_back(&term);
    return all;
}

std::string SourceSpec::from() const {
    return (database.empty() ? "" : storage::quote_name(database) + ".") +
           storage::quote_name(table);
}

std::string FindSpec::to_name() const {
    std::string json = "[";
    const auto add = [&json](std::string_view key, std::string_view value) {
        for (const std::string_view part : {key, value}) {
            append_json_string(json, part);
            json += ',';
        }
    };
    add(stored_name_of(kind), name_of(method));
    for (const auto& [column, argument] : about) {
        add(std::string(about_prefix) + column, std::to_string(argument));
    }
    if (!network.empty()) add(is_reversed ? "reversed" : "along", network);
    for (const auto& [clause, argument] : clauses) add(clause, std::to_string(argument));
    for (const std::string& aggregate : aggregates) add("aggregate", aggregate);
    for (const SourceSpec& source : sources) {
        add("table", source.table);
        for (const auto& [key, member] : texts) {
            if (!(source.*member).empty()) add(key, source.*member);
        }
        for (const auto& [key, member] : flags) {
            if (source.*member) add(key, "");
        }
        for (const std::string& term : source.terms) add("term", term);
        if (source.weight) add("weight", std::to_string(*source.weight));
        for (const SourceSpec::Keyword& keyword : source.keywords) {
            add("keyword", std::to_string(keyword.text));
            if (keyword.weight) add("keyword weight", std::to_string(*keyword.weight));
        }
    }
    // It comes last because the versions from before this key ignore any unknown key that follows a
    // "table".
    if (!instance.empty()) add("instance", instance);
    json.back() = ']';
    return fmt::format("{}{:016x} {}", find_prefix, std::hash<std::string>()(json), json);
}

FindSpec FindSpec::from_name(std::string_view name) {
    const auto entries = parse_json_texts(name.substr(std::min(name.find('['), name.size())));
    if (!entries || entries->empty() || entries->size() % 2 != 0) refuse();
    const auto kind = kind_named(entries->front());
    if (!kind) refuse_newer("kind", entries->front());
    // A method only says how to find the answer, so the planner can replace one that is unknown.
    FindSpec spec{*kind, planner::method_named((*entries)[1]).value_or(planner::Method::automatic)};
    for (std::size_t i = 2; i < entries->size(); i += 2) {
        const std::string& key = (*entries)[i];
        const std::string& value = (*entries)[i + 1];
        if (key == "instance") {
            spec.instance = value;
            continue;
        }
        const bool is_known = spec.sources.empty() ? key == "table" || is_clause_key(spec.kind, key)
                                                   : is_source_key(spec.kind, key);
        if (!is_known) refuse_newer("key", key);
        if (key == "table") {
            spec.sources.emplace_back().table = value;
        } else if (!spec.sources.empty()) {
            read_source_entry(spec.sources.back(), key, value);
        } else if (key.starts_with(about_prefix)) {
            spec.about.emplace_back(key.substr(about_prefix.size()), argument_in(value));
        } else if (key == "aggregate") {
            spec.aggregates.push_back(value);
        } else if (key == "along" || key == "reversed") {
            spec.network = value;
            spec.is_reversed = key == "reversed";
        } else {
            spec.clauses[key] = argument_in(value);
        }
    }
    if (spec.sources.empty() || spec.sources.front().is_among) refuse();
    return spec;
}

}  // namespace vicinity::sql
