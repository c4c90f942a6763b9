#include "server/api/json_protocol.h"

#include <istream>
#include <nlohmann/json.hpp>

#include "core/base/error.h"
#include "core/net/http_message.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"
#include "core/types/wkb.h"

namespace vicinity::server {
namespace {

using Json = nlohmann::json;

/// Serialising JSON is recursive, so the depth is limited to protect the stack. The value is a free
/// choice, far above the nesting of ordinary GeoJSON.
constexpr int max_json_depth = 64;

/// Refuses JSON that is nested too deeply. It scans the text itself, because with a parser callback
/// an array of objects takes quadratic time.
void require_shallow(std::string_view text) {
    int depth = 0;
    bool is_in_string = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (c == '"') {
            is_in_string = !is_in_string;
        } else if (is_in_string) {
            i += c == '\\' ? 1 : 0;
        } else if (c == '[' || c == '{') {
            ++depth;
        } else if (c == ']' || c == '}') {
            --depth;
        }
        if (depth > max_json_depth) {
            throw Error(ErrorCode::too_large, "the JSON is nested more than {} deep",
                        max_json_depth);
        }
    }
}

Json parse(std::string_view text) {
    require_shallow(text);
    try {
        return Json::parse(text);
    } catch (const Json::exception& error) {
        const std::string_view message = error.what();
        throw Error(ErrorCode::invalid_argument, "the request is not valid JSON: {}",
                    message.substr(message.find("] ") + 2, 200))
            .with_hint("send bare SQL under another Content-Type than application/json");
    }
}

bool is_geojson(const Json& json) {
    return json.is_object() && json.contains("type") && json["type"].is_string() &&
           (json.contains("coordinates") || json.contains("geometries") ||
            json["type"] == "Feature");
}

Value to_value(const Json& json, Space space) {
    if (json.is_null()) return {};
    if (json.is_boolean()) return std::int64_t{json.get<bool>() ? 1 : 0};
    const bool is_too_large = json.is_number_unsigned() &&
                              json.get<std::uint64_t>() > std::numeric_limits<std::int64_t>::max();
    if (json.is_number_integer() && !is_too_large) return json.get<std::int64_t>();
    if (json.is_number()) return json.get<double>();
    if (json.is_string()) return json.get<std::string>();
    return is_geojson(json) ? Value(encode_geometry(parse_geojson(json.dump(), space)))
                            : Value(json.dump());
}

std::string bytes_spelled_by(const Json& hex) {
    auto bytes = hex.is_string() ? from_hex(hex.get_ref<const std::string&>()) : std::nullopt;
    if (!bytes) {
        throw Error(ErrorCode::invalid_argument, "{} is not text of pairs of hex digits",
                    excerpt(hex.dump()));
    }
    return std::move(*bytes);
}

/// Reads an object as the result format `exact` writes one.
Value to_exact_value(const Json& json) {
    if (json.size() == 1 && json.contains("blob")) return Blob{bytes_spelled_by(json["blob"])};
    if (json.size() == 1 && json.contains("real")) {
        if (json["real"] == "Infinity") return std::numeric_limits<double>::infinity();
        if (json["real"] == "-Infinity") return -std::numeric_limits<double>::infinity();
    }
    if (json.size() == 2 && json.contains("wkb") && json.value("srid", Json()).is_number()) {
        Geometry geometry = parse_wkb(bytes_spelled_by(json["wkb"]), Space::plane);
        geometry.set_srid(to_srid(json["srid"].get<double>()));
        require_well_formed(geometry);
        return encode_geometry(geometry);
    }
    throw Error(ErrorCode::invalid_argument, "{} is not an exact value", excerpt(json.dump()))
        .with_hint("an object has the member blob, or real, or both wkb and srid");
}

sql::Parameters to_parameters(const Json& json, bool is_exact) {
    if (!json.is_structured() && !json.is_null()) {
        throw Error(ErrorCode::invalid_argument, "params must be an object or an array");
    }
    sql::Parameters parameters;
    for (auto entry = json.begin(); entry != json.end(); ++entry) {
        sql::Parameter parameter{is_exact && entry->is_object() ? to_exact_value(*entry)
                                                                : to_value(*entry, Space::sphere),
                                 entry->is_array()};
        if (json.is_array()) {
            parameters.by_position.push_back(std::move(parameter));
        } else {
            parameters.by_name[entry.key()] = std::move(parameter);
        }
    }
    return parameters;
}

Error to_error(const Json& json) {
    Error error(error_code_named(json.at("code").get<std::string>()),
                json.at("message").get<std::string>());
    if (json.at("hint").is_string()) error.hint = json.at("hint");
    if (json.at("line").is_number()) {
        error.line = json.at("line");
        error.column = json.at("column");
    }
    return error;
}

ColumnType type_named(const std::string& name) {
    for (auto type = ColumnType::any; type <= ColumnType::geometry;
         type = static_cast<ColumnType>(static_cast<int>(type) + 1)) {
        if (name_of(type) == name) return type;
    }
    return ColumnType::any;
}

/// Streams a reply up to its first line break. The server sends a line break only at the end of the
/// JSON, or where it abandons the rows and appends an error.
class FirstLine final : public std::streambuf {
public:
    explicit FirstLine(const std::function<std::string_view()>& next) : next_(next) {}

    /// Reads to the end, and gives what came after the line.
    std::string rest() {
        try {
            for (auto block = next_(); !block.empty() && rest_.size() < 1 << 20; block = next_()) {
                rest_ += block;
            }
        } catch (const Error&) {
            if (trim(rest_).empty()) throw;
        }
        return rest_;
    }

    /// An excerpt of the reply's start, for error messages.
    std::string start;

private:
    int_type underflow() override {
        if (!rest_.empty()) return traits_type::eof();
        const std::string_view block = next_();
        const std::size_t end = std::min(block.find('\n'), block.size());
        line_ = block.substr(0, end);
        rest_ = block.substr(end);
        if (start.empty()) start = excerpt(line_);
        setg(line_.data(), line_.data(), line_.data() + line_.size());
        return line_.empty() ? traits_type::eof() : traits_type::to_int_type(line_.front());
    }

    const std::function<std::string_view()>& next_;
    std::string line_;
    std::string rest_;
};

/// Streams the reply's rows to the sink, and returns the rest of the JSON.
Json parse_reply(std::istream& in, sql::ResultSink& sink) {
    std::string member;
    Row row;
    return Json::parse(
        in,
        [&](int depth, Json::parse_event_t event, const Json& json) {
            if (depth == 1 && event == Json::parse_event_t::key) member = json;
            if (event != Json::parse_event_t::array_end) return true;
            if (depth == 1 && member == "columns") {
                std::vector<Column> columns;
                for (const Json& column : json) {
                    columns.push_back({column.at("name"), type_named(column.at("type"))});
                }
                row.resize(columns.size());
                sink.begin(columns);
            }
            if (depth != 2 || member != "rows") return true;
            // GeoJSON does not say which space it is in, and the plane takes any coordinates.
            for (std::size_t i = 0; i < row.size(); ++i) {
                row[i] = to_value(json.at(i), Space::plane);
            }
            sink.add(row);
            return false;
        },
        false);
}

}  // namespace

QueryBody read_query_body(std::string_view json) {
    const Json body = parse(json);
    if (!body.is_object() || !body.contains("sql") || !body["sql"].is_string()) {
        throw Error(ErrorCode::invalid_argument,
                    R"(the request must be an object whose "sql" is text)");
    }
    const bool is_exact = body.value("exact", Json()) == true;
    return {body["sql"].get<std::string>(),
            body.contains("params") ? to_parameters(body["params"], is_exact) : sql::Parameters()};
}

sql::Parameters read_parameters(std::string_view json) {
    return to_parameters(parse(json), false);
}

sql::Outcome read_reply(const std::function<std::string_view()>& next, sql::ResultSink& sink) {
    FirstLine line(next);
    std::istream in(&line);
    try {
        Json reply = parse_reply(in, sink);
        if (const std::string rest = line.rest(); reply.is_discarded()) reply = Json::parse(rest);
        if (reply.contains("error")) throw to_error(reply["error"]);
        return {reply.at("warnings"), reply.at("stats").at("elapsed_ms"),
                reply.at("stats").at("changes")};
    } catch (const Json::exception&) {
        throw Error(ErrorCode::unavailable, "the answer {} is not one of Vicinity's", line.start);
    }
}

std::string write_progress(const Progress& progress) {
    return fmt::format("{} {}", progress.share ? fmt::format("{:.3f}", *progress.share) : "?",
                       percent_encoded(progress.stage));
}

ProgressListener progress_sender(const ServerRequest& request, Responder& responder) {
    if (!request.header(progress_header)) return nullptr;
    return [&responder](const Progress& progress) {
        responder.send_informational(progress_header, write_progress(progress));
    };
}

Progress read_progress(std::string_view text) {
    const std::size_t space = std::min(text.find(' '), text.size());
    return {percent_decoded(trim(text.substr(space))), parse_number(text.substr(0, space))};
}

}  // namespace vicinity::server
