#pragma once

#include <optional>
#include <string>
#include <vector>

#include "datasets/common/file_access.h"

namespace vicinity::sql {

/// Where a LOAD finds a request's uploaded files.
inline constexpr const char* upload_folder = "upload/";

/// A load that is asked for outside SQL: by `vicinity load`, or by an upload.
struct LoadJob {
    std::string pattern;  ///< Of the files.
    std::string name;     ///< Of the table or network.
    bool is_network = false;

    /// Whether an OpenStreetMap file gives the networks walk, bike and drive beside its table.
    bool adds_networks = false;
    std::vector<std::pair<std::string, std::string>> options;

    /// Further layers of an OpenStreetMap file, each for the table of its name: a list with
    /// commas, or `all`.
    std::string layers;

    /// Whether the first file is OpenStreetMap's.
    /// @throws Error as LOAD would, if it is missing or of no known format.
    bool is_osm(const datasets::FileAccess& access) const;

    /// Whether the option `mode` asks to replace what exists.
    bool replaces() const;

    /// The layer of an OpenStreetMap file that `name` gets, as the option `layer` says.
    /// @throws Error `invalid_argument` if there is no such layer.
    std::string own_layer() const;

    /// Those that `layers` lists, each once, less its own.
    /// @throws Error `invalid_argument` for one that does not exist.
    std::vector<std::string> further_layers() const;

    /// The statements that do it. The last is the one for `name`.
    std::string script(const datasets::FileAccess& access) const;
};

}  // namespace vicinity::sql
