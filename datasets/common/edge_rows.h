#pragma once

#include <span>
#include <unordered_map>

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// Turns rows into edges. A row has a line and, optionally, the columns of a pgRouting edge table:
/// `id`, `cost`, `reverse_cost`, `source` and `target`. It may also have a `name` and a `class`.
/// Bad input is an Error `invalid_argument`.
class EdgeRows {
public:
    EdgeRows(std::span<const Column> columns, const EdgeSink& sink);

    void add(const Row& row);

    /// How many rows it was given, and how many of them had no geometry.
    std::int64_t count() const { return count_; }
    std::size_t without_geometry() const { return without_geometry_; }

    Space space() const { return space_.value_or(Space::sphere); }

    /// The costs are lengths if there is no column `cost`, or if each is within 1% plus 0.5 of its
    /// line's length. They then have the space's unit, and otherwise none.
    NetworkTraits traits() const {
        const bool are_lengths = !cost_ || costs_match_lengths_;
        return {are_lengths ? unit_of(space()) : Unit::none, are_lengths};
    }

private:
    double cost_in(const Value& value, std::string_view column, double length);
    std::int64_t vertex_named(const Value& name);

    const EdgeSink& sink_;
    std::optional<std::size_t> geometry_, id_, source_, target_, cost_, reverse_cost_, name_,
        class_;
    std::optional<Space> space_;
    std::unordered_map<std::string, std::int64_t> vertices_;
    std::int64_t count_ = 0;
    std::size_t without_geometry_ = 0;
    bool costs_match_lengths_ = true;
};

}  // namespace vicinity::datasets
