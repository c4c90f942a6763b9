// GDAL skips a GeoJSON feature that it cannot read, drops a malformed geometry and renumbers ids,
// all without an error. So we parse the file first, and record in the StagedFile what GDAL's output
// must match.
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>

#include "core/base/memory_budget.h"
#include "core/base/text.h"
#include "core/types/timestamp.h"
#include "datasets/gis/json_file_buffer.h"
#include "datasets/gis/staged_file.h"
#include "datasets/io/encoding.h"
#include "datasets/io/staging.h"

namespace vicinity::datasets {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

constexpr char record_separator = '\x1E';
/// A first line that is longer than this is taken for the start of a single collection. It is a
/// free choice, which bounds the memory that the test takes.
constexpr std::size_t max_first_line_bytes = std::size_t{16} << 20;

const Json& member(const Json& object, const char* name) {
    static const Json absent;
    const auto found = object.find(name);
    return found == object.end() ? absent : *found;
}

bool is_timestamp(const Json& value) {
    const auto* text = value.get_ptr<const std::string*>();
    return text != nullptr && text->size() >= 10 && (*text)[4] == '-' && (*text)[7] == '-' &&
           parse_instant(*text);
}

/// The number of positions in a geometry. A malformed position counts too, so GDAL will have fewer
/// points than this if it drops one.
std::size_t count_points(const Json& part, int depth = 0) {
    if (part.is_null() || part == Json::array()) return 0;
    if (depth > 4 * max_geometry_depth) return 1;
    if (part.contains("coordinates") || part.contains("geometries")) {
        return count_points(member(part, "coordinates"), depth + 1) +
               count_points(member(part, "geometries"), depth + 1);
    }
    if (!part.is_array() || !part.front().is_structured()) return 1;
    std::size_t count = 0;
    for (const Json& inner : part) count += count_points(inner, depth + 1);
    return count;
}

class GeoJsonChecker {
public:
    GeoJsonChecker(const File& file, StagedFile& staged, Load& load)
        : file_(file), staged_(staged), load_(load), bytes_(staged.path, load.cancellation) {
        in_.exceptions(std::ios::badbit);  // Else a cancellation would pass for the file's end.
    }

    void run() {
        // nlohmann's destructor allocates, and so must not be refused memory.
        const MemoryBudget::Reservation advance(0);
        try {
            if (starts_with_a_whole_text()) {
                read_sequence();
            } else {
                read_collection();
            }
        } catch (const Json::exception& error) {
            const std::string_view cause = error.what();
            throw bad_input(file_, line_reached(),
                            fmt::format("the JSON is truncated or corrupt ({})",
                                        cause.substr(cause.find(": ") + 2, 150)));
        }
        // Our own list of ids is not needed if they only repeat the property `id`. Nor is it if
        // they are all text and no property has that name, since GDAL then makes the column itself.
        if (ids_repeat_a_property_ || (!has_integer_id_ && !fields_.contains("id"))) {
            staged_.ids.clear();
        }
        for (const auto& [name, holds_timestamps] : fields_) {
            if (holds_timestamps) staged_.timestamps.insert(name);
        }
        staged_.crs = staged_.crs.value_or("EPSG:4326");
    }

private:
    /// One JSON text of a sequence, and its range of bytes in the file.
    struct Text {
        std::streamoff begin;
        std::streamoff end;
        bool is_feature;
        bool is_collection;
    };

    /// Whether the file is a sequence of JSON texts, one on each line or each after a record
    /// separator (RFC 8142). A collection on a single line counts as a sequence of one.
    bool starts_with_a_whole_text() {
        std::string line(std::min(max_first_line_bytes, bytes_.max_size()) + 1, '\0');
        (in_ >> std::ws).get(line.data(), std::ssize(line));
        line.resize(in_.gcount());
        in_.clear();
        in_.seekg(0);
        return line.starts_with(record_separator) || Json::accept(line);
    }

    void read_sequence() {
        std::vector<Text> texts;
        bool has_separators = false;
        while ((in_ >> std::ws).peek() != EOF) {
            if (in_.peek() == record_separator) {
                has_separators = true;
                in_.get();
                continue;
            }
            const std::streamoff begin = in_.tellg();
            Json text;
            in_ >> text;
            texts.push_back({begin, in_.tellg(), member(text, "type") == "Feature",
                             member(text, "type") == "FeatureCollection"});
            for (const Json& feature : member(text, "features")) add_feature(feature);
            add_text(text);
        }
        staged_.path = bytes_.path();
        if (has_separators || texts.size() > 1) write_collection(texts);
    }

    /// Rewrites a sequence as one FeatureCollection, because GDAL's driver for sequences cannot be
    /// told to leave arrays and dates as they are.
    void write_collection(const std::vector<Text>& texts) {
        std::ofstream out(staged_.path += ".all", std::ios::binary);
        out << R"({"type": "FeatureCollection", "features": [)";
        in_.clear();
        std::string bytes;
        const char* separator = "\n";
        const auto next = [&]() -> std::ostream& { return out << std::exchange(separator, ",\n"); };
        for (const Text& text : texts) {
            load_.cancellation.poll();
            bytes.resize(text.end - text.begin);
            in_.seekg(text.begin).read(bytes.data(), std::ssize(bytes));
            if (text.is_feature) {
                next() << bytes;
            } else if (text.is_collection) {
                const Json collection = Json::parse(bytes);
                for (const Json& feature : member(collection, "features")) next() << feature;
            } else {
                next() << R"({"type": "Feature", "properties": {}, "geometry": )" << bytes << '}';
            }
        }
        if (!(out << "]}").flush()) throw Error(ErrorCode::unavailable, "cannot write to TMPDIR");
    }

    /// Each feature is dropped once it has been seen, so the file is never in memory whole.
    void read_collection() {
        bool is_in_features = false;
        add_text(Json::parse(in_, [&](int depth, Json::parse_event_t event, const Json& value) {
            if (depth == 1 && event == Json::parse_event_t::key) {
                is_in_features = value == "features";
                // Other members are discarded. The parser rescans an array for each object that it
                // keeps there, which would take quadratic time on a large one.
                return is_one_of(value.get_ref<const std::string&>(),
                                 "type features crs id properties geometry geometries coordinates");
            }
            if (depth != 2 || !is_in_features || event != Json::parse_event_t::object_end) {
                return true;
            }
            add_feature(value);
            return false;
        }));
        staged_.path = bytes_.path();
    }

    void add_text(const Json& text) {
        const Json& type = member(text, "type");
        if (type == "FeatureCollection") return note_crs(text);
        if (type == "Feature") return add_feature(text);
        if (!type.is_string() || (!text.contains("coordinates") && !text.contains("geometries"))) {
            throw Error(ErrorCode::unsupported, "{} is JSON, but not GeoJSON", file_.name)
                .with_hint("Vicinity reads a FeatureCollection, or a Feature on each line");
        }
        note_crs(text);
        staged_.points.push_back(count_points(text));
    }

    void add_feature(const Json& feature) {
        if (member(feature, "type") != "Feature") {
            throw bad_input(
                file_, 0,
                fmt::format("feature {}: its type is not \"Feature\"", staged_.points.size() + 1));
        }
        const Json& geometry = member(feature, "geometry");
        note_crs(feature);
        note_crs(geometry);
        staged_.points.push_back(count_points(geometry));
        const Json& properties = member(feature, "properties");
        add_id(member(feature, "id"), member(properties, "id"));
        if (!properties.is_object()) return;
        for (const auto& [name, value] : properties.items()) {
            if (value.is_null()) continue;
            bool& holds_timestamps = fields_.try_emplace(name, true).first->second;
            holds_timestamps = holds_timestamps && is_timestamp(value);
        }
    }

    void add_id(const Json& id, const Json& property) {
        staged_.ids.resize(staged_.points.size());
        if (id.is_null()) return;
        ids_repeat_a_property_ = ids_repeat_a_property_ && property == id;
        if (id.is_number_integer() && id == id.get<std::int64_t>()) {
            has_integer_id_ = true;
            staged_.ids.back() = id.get<std::int64_t>();
        } else {
            staged_.ids.back() = id.is_string() ? id.get<std::string>() : id.dump();
        }
    }

    /// The member `crs` is from before RFC 7946, and many files still have it.
    void note_crs(const Json& object) {
        const Json& properties = member(member(object, "crs"), "properties");
        if (properties.is_null()) return;
        std::string crs;
        for (const char* key : {"name", "urn", "code"}) {
            const Json& value = member(properties, key);
            if (value.is_string() || value.is_number()) {
                crs = value.is_string() ? value.get<std::string>() : value.dump();
            }
        }
        if (crs.empty() || properties.size() > 1 || ReferenceSystem::names_a_path(crs)) {
            throw points_elsewhere(file_, "its crs");
        }
        if (staged_.crs.value_or(crs) != crs) {
            throw bad_input(file_, 0, "its features have several reference systems");
        }
        staged_.crs = crs;
    }

    std::size_t line_reached() {
        in_.clear();
        std::streamoff left = in_.tellg();
        in_.seekg(0);
        std::size_t line = 1;
        while (--left > 0) line += in_.rdbuf()->sbumpc() == '\n' ? 1 : 0;
        return line;
    }

    const File& file_;
    StagedFile& staged_;
    Load& load_;
    JsonFileBuffer bytes_;
    std::istream in_{&bytes_};
    std::map<std::string, bool> fields_;  // Whether all of a field's values are timestamps.
    bool ids_repeat_a_property_ = true;
    bool has_integer_id_ = false;
};

}  // namespace

StagedFile stage_geojson(const File& file, const fs::path& folder, Load& load) {
    StagedFile staged{"GeoJSON", folder / "data.json"};
    const auto stream = open_as_utf8(file, load, detect_encoding(file, load));
    if (std::string_view first = stream->next(); first.starts_with(byte_order_mark)) {
        copy_stream(without_byte_order_mark(first), *stream, staged.path);
    } else if (stream->is_wrapped()) {
        copy_stream(first, *stream, staged.path);
    } else {
        fs::create_symlink(file.path, staged.path);
    }
    GeoJsonChecker(file, staged, load).run();
    staged.path = fmt::format("{}:{}", staged.driver, staged.path);
    return staged;
}

}  // namespace vicinity::datasets
