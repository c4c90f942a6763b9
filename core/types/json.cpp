#include "core/types/json.h"

#include <array>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/base/memory_budget.h"
#include "core/base/text.h"
#include "core/types/geojson.h"
#include "core/types/geometry_blob.h"

namespace vicinity {
namespace {

using Json = nlohmann::json;

/// Collects every scalar under the key that was last seen, without building a tree.
class TagCollector : public nlohmann::json_sax<Json> {
public:
    Tags tags;

    bool null() override { return true; }
    bool boolean(bool value) override { return add(value ? "yes" : "no"); }
    bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
    bool number_float(number_float_t /*value*/, const string_t& text) override { return add(text); }
    bool string(string_t& text) override { return add(text); }
    bool binary(binary_t& /*bytes*/) override { return false; }
    bool start_object(std::size_t /*size*/) override { return true; }
    bool end_object() override { return true; }
    bool start_array(std::size_t /*size*/) override { return true; }
    bool end_array() override { return true; }
    bool key(string_t& name) override {
        key_ = name;
        return true;
    }
    bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                     const Json::exception& /*error*/) override {
        return false;
    }

private:
    bool add(std::string value) {
        tags.emplace_back(key_, std::move(value));
        return true;
    }

    std::string key_;
};

}  // namespace

void append_json_string(std::string& out, std::string_view text) {
    const auto is_plain = [](char c) { return is_ascii(c) && c >= ' ' && c != '"' && c != '\\'; };
    out += '"';
    for (;;) {
        const std::size_t plain = std::ranges::find_if_not(text, is_plain) - text.begin();
        out.append(text.data(), plain);
        text.remove_prefix(plain);
        if (text.empty()) break;
        const char c = text.front();
        std::size_t length = 1;
        if (c == '"' || c == '\\') {
            out += {'\\', c};
        } else if (c == '\n') {
            out += "\\n";
        } else if (!is_ascii(c)) {
            length = utf8_length(text);
            out += length == 0 ? "\\ufffd" : text.substr(0, length);
        } else {
            out += "\\u00" + to_hex(text.substr(0, 1));
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    out += '"';
}

void append_json(std::string& out, const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        std::array<char, 20> digits{};
        const char* end = std::to_chars(digits.begin(), digits.end(), *integer).ptr;
        out.append(digits.data(), end - digits.data());
    } else if (const auto* real = std::get_if<double>(&value); real && std::isfinite(*real)) {
        const std::size_t start = out.size();
        append_number(out, *real);
        const auto marks_real = [](char c) { return c == '.' || c == 'e'; };
        if (std::ranges::none_of(std::string_view(out).substr(start), marks_real)) out += ".0";
    } else if (const auto* text = std::get_if<std::string>(&value)) {
        append_json_string(out, *text);
    } else if (const auto* blob = std::get_if<Blob>(&value)) {
        if (const auto geometry = decode_geometry(blob->bytes)) {
            append_geojson(out, *geometry);
        } else {
            append_json_string(out, to_text(value));
        }
    } else {
        out += "null";
    }
}

std::string to_json_array(std::span<const std::string> texts) {
    std::string json = "[";
    for (const std::string& text : texts) {
        if (json.size() > 1) json += ',';
        append_json_string(json, text);
    }
    return json + ']';
}

std::size_t memory_for_json(std::string_view json) {
    constexpr std::size_t bytes_per_node = 64;
    const auto starts_node = [](char c) { return c == ',' || c == '[' || c == '{' || c == ':'; };
    return json.size() + bytes_per_node * std::ranges::count_if(json, starts_node);
}

std::optional<std::vector<std::string>> parse_json_texts(std::string_view json) {
    const MemoryBudget::Reservation reservation(memory_for_json(json));
    const Json array = Json::parse(json, nullptr, false);
    if (!array.is_array()) return std::nullopt;
    std::vector<std::string> texts;
    for (const Json& element : array) {
        if (element.is_structured()) return std::nullopt;
        if (element.is_null()) continue;
        texts.push_back(element.is_string() ? element.get<std::string>() : element.dump());
    }
    return texts;
}

std::optional<Tags> parse_json_tags(std::string_view json) {
    TagCollector collector;
    if (!trim(json).starts_with('{') || !Json::sax_parse(json, &collector)) return std::nullopt;
    return std::move(collector.tags);
}

}  // namespace vicinity
