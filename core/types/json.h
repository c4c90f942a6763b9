#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/types/value.h"

namespace vicinity {

/// Bytes that are not UTF-8 become U+FFFD, so the output is always JSON.
void append_json_string(std::string& out, std::string_view text);

/// A geometry becomes GeoJSON, other bytes become hex text, and an infinity becomes null.
void append_json(std::string& out, const Value& value);

std::string to_json_array(std::span<const std::string> texts);

/// The texts and numbers of an array, as text, without its nulls. Nothing for any other JSON.
std::optional<std::vector<std::string>> parse_json_texts(std::string_view json);

using Tags = std::vector<std::pair<std::string, std::string>>;

/// The members of an object, with texts and numbers as text, booleans as "yes" and "no", and no
/// nulls. Nesting is flattened: each value is listed under the last key before it. Nothing if the
/// text is not a JSON object.
std::optional<Tags> parse_json_tags(std::string_view json);

/// A generous estimate of the memory that nlohmann's tree of this text takes. That tree's
/// destructor allocates, so it must live inside a MemoryBudget::Reservation of this size.
std::size_t memory_for_json(std::string_view json);

}  // namespace vicinity
