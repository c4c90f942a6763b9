// The way into every file format.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/quantity.h"
#include "datasets/edge.h"
#include "datasets/format.h"

namespace vicinity::datasets {

/// Takes a row, which it may change. An Error from it rejects that row.
using RowSink = std::function<void(Row&)>;

class TableReader {
public:
    virtual ~TableReader() = default;

    /// The last is `geom`. One called `id` is the file's own.
    virtual std::vector<Column> columns() const = 0;

    /// Whether the column only says again what `geom` says.
    virtual bool is_coordinate(std::size_t /*column*/) const { return false; }

    /// Streams every row, from the start each time it is called.
    virtual void read(const RowSink& sink) = 0;
};

/// The options that readers of tables know.
inline constexpr std::string_view table_options =
    "x y geometry crs axis_order encoding separator decimal date_order header skip member layer "
    "on_error";

/// `existing` are the columns of the table that the rows will join, whose types then prevail.
std::unique_ptr<TableReader> open_table(std::vector<File> files, Load& load,
                                        std::span<const Column> existing);

/// What a network's files say about it.
struct NetworkTraits {
    Unit unit = Unit::none;
    std::uint32_t min_component = 0;
};

/// Readers of networks know these, and those of tables.
inline constexpr std::string_view network_file_options = "profile cost nodes";

/// A file of lines counts as an edge query over its rows.
NetworkTraits read_network(const std::vector<File>& files, Load& load, const EdgeSink& sink);

}  // namespace vicinity::datasets
