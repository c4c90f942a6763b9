// What the reader of each file format provides.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/types/edge.h"
#include "core/types/quantity.h"
#include "core/types/turn.h"
#include "datasets/common/format.h"

namespace vicinity::datasets {

/// Takes a row, which it may change. An Error from it rejects that row.
using RowSink = std::function<void(Row&)>;

/// An outline or an entrance of a row.
struct RowShape {
    const char* kind;
    Blob geometry;
};

class TableReader {
public:
    virtual ~TableReader() = default;

    /// The last is `geom`. A column called `id` holds ids that come from the file.
    virtual std::vector<Column> columns() const = 0;

    /// Whether the column is a coordinate, and so only repeats what `geom` holds.
    virtual bool is_coordinate(std::size_t /*column*/) const { return false; }

    /// An SQL expression on the columns that says how well known a row is; empty if there is none.
    virtual std::string prominence() const { return {}; }

    /// Whether its rows may have shapes besides their `geom`.
    virtual bool has_shapes() const { return false; }

    /// Those of the row that the sink is being given.
    virtual std::span<const RowShape> shapes() const { return {}; }

    /// Streams every row, from the start each time it is called.
    virtual void read(const RowSink& sink) = 0;
};

/// What a network's files say about it.
struct NetworkTraits {
    Unit unit = Unit::none;
    bool costs_are_lengths = false;

    // The defaults of the options with these names.
    std::uint32_t min_component = 0;
    double snap_speed = 0;

    /// Whether the format has turn rules of its own, so that the reader obeys the option `turns`.
    bool knows_turns = false;
    std::optional<TurnRules> turns;
};

}  // namespace vicinity::datasets
