#include "core/types/json.h"

#include <nlohmann/json.hpp>

#include "core/base/memory_budget.h"
#include "core/base/text.h"
#include "core/types/json_writer.h"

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
    JsonWriter json(out);
    json.string(text);
    json.flush();
}

void append_json(std::string& out, const Value& value) {
    JsonWriter json(out);
    json.value(value);
    json.flush();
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
