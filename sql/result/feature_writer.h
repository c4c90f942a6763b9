#pragma once

#include <optional>
#include <span>

#include "core/operations/reprojector.h"
#include "core/types/json_writer.h"

namespace vicinity::sql {

/// Writes rows as JSON objects. Columns that share a name are given distinct keys.
class ObjectWriter {
public:
    explicit ObjectWriter(std::span<const Column> columns);

    void write(JsonWriter& json, const Row& row, std::optional<std::size_t> left_out = {}) const;

private:
    std::vector<std::string>
        keys_;  // Each column's name as a JSON key, between a comma and a colon.
};

/// Where a row holds the parts of a feature.
struct FeatureColumns {
    std::optional<std::size_t> id;
    std::optional<std::size_t> geometry;

    /// How many of the last columns are no properties. Nor is the geometry one, wherever it is.
    std::size_t hidden = 0;
};

/// Writes rows as the Feature objects of RFC 7946.
class FeatureWriter {
public:
    FeatureWriter(std::span<const Column> columns, FeatureColumns parts)
        : parts_(parts), properties_(columns.first(columns.size() - parts.hidden)) {}

    /// `foreign_members` is JSON text to put at the object's end, each member after a comma.
    /// @throws Error as `for_export` does.
    void append(std::string& out, const Row& row, std::string_view foreign_members = {});

private:
    /// Writes nothing, and returns false, if the value is not a geometry.
    bool write_geometry(JsonWriter& json, const Value& value);

    FeatureColumns parts_;
    ObjectWriter properties_;
    Reprojector reprojector_;
};

}  // namespace vicinity::sql
