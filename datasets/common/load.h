#pragma once

#include <string>
#include <vector>

#include "core/base/cancellation.h"
#include "core/base/error.h"
#include "core/types/options.h"
#include "datasets/common/file_access.h"
#include "datasets/common/reference_system.h"

namespace vicinity::datasets {

/// The state that all the readers of one LOAD statement share: its options, its warnings and its
/// rejected rows.
class Load {
public:
    /// `table_srid` is the `plane_srid` of the column that is loaded into, if it exists.
    Load(const Options& given, const FileAccess& given_access, Cancellation& owner_cancellation,
         Srid table_srid = 0);

    /// The system in which to read coordinates for which the file names `crs`, as WKT or a code.
    /// If it is the table's own, they are kept as they are.
    /// @throws Error `invalid_argument`
    ReferenceSystem system_named(const std::string& crs) const;

    /// Whether the table takes longitude and latitude too, because it has an SRID to reproject to.
    bool has_table_srid() const { return table_srid_ != 0; }

    Space space() const { return system.space(); }

    /// Converts a geometry from a file's coordinates to the table's, obeying the `axis_order`
    /// option. It warns of a polygon that goes the long way round the globe.
    /// @throws Error `invalid_argument`
    void reproject(Geometry& geometry, const ReferenceSystem& from);

    /// Reports a row that cannot be loaded. It throws `bad_input`, or with `on_error = 'skip'`
    /// records a warning. An error that is not the row's fault, such as a timeout, is always
    /// rethrown. `line` is 0 if the format has no lines.
    void reject(const File& file, std::size_t line, const Error& cause);
    std::size_t rejected() const { return rejected_; }

    /// Call this before another pass over the rows, so that none is counted twice.
    void forget_rejects();

    /// A warning is kept once, however often it is given.
    void warn(std::string text);
    std::vector<std::string> warnings() const;

    const Options& options;
    const FileAccess& access;
    Cancellation& cancellation;
    const ReferenceSystem system;  ///< From the `crs` option, or else the table's SRID.

private:
    Srid table_srid_;
    bool swaps_axes_;
    bool skips_;
    std::size_t rejected_ = 0;
    std::vector<std::string> rejects_;
    std::vector<std::string> warnings_;
};

/// A `bad_input` that names the file, and the line unless it is 0.
Error bad_input(const File& file, std::size_t line, std::string_view cause);

}  // namespace vicinity::datasets
