// Opens a file with the reader of its format.
#pragma once

#include "datasets/common/reader.h"

namespace vicinity::datasets {

/// The options that readers of tables know.
inline constexpr std::string_view table_options =
    "x y geometry crs axis_order encoding separator decimal date_order header skip member layer "
    "on_error";

/// `existing` holds the columns of the table that is being appended to, if any. Their types
/// override those inferred from a delimited file.
std::unique_ptr<TableReader> open_table(std::vector<File> files, Load& load,
                                        std::span<const Column> existing);

/// The options that readers of networks know, in addition to `table_options`.
inline constexpr std::string_view network_file_options = "profile speed cost nodes";

/// Streams the edges of a road network. A table of lines is read as EdgeRows describes.
NetworkTraits read_network(const std::vector<File>& files, Load& load, const EdgeSink& sink);

}  // namespace vicinity::datasets
