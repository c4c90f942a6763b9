// A collection is a table or an SQL view that has a geometry, and each of its rows is a feature.
#pragma once

#include "server/ogc/engine.h"

namespace vicinity::server::ogc {

struct Collection {
    enum class Kind {
        table,
        without_rowid,
        partitioned,  ///< A table that has only log or packed storage views.
        view,
    };

    enum class Coordinates {
        geographic,
        projected,  ///< In the one SRID that the column declares.
        labelled,   ///< Planar, each in the SRID that it has.
        unplaced,   ///< In SRID 0, which cannot be reprojected.
    };

    /// The SQL for a feature's geometry in the coordinates that are served.
    std::string served_geometry() const;

    std::string name;
    Kind kind = Kind::table;
    Column geometry;
    Coordinates coordinates = Coordinates::geographic;

    /// The other columns. A type that is not declared is inferred from the first rows.
    std::vector<Column> properties;

    /// The first property that is a timestamp.
    std::optional<std::string> time;

    /// The rowid, or a column of distinct integers or texts. Without one, a feature's id is its
    /// position, from 1.
    std::optional<Column> id;

    /// Whether a query that gives ids can search a spatial index.
    bool is_indexed = false;
};

/// Whether an error in reading a collection is a fault of that alone, and not of the request or of
/// the server.
bool is_the_collections_own(const Error& error);

/// The collections that the caller may read, in order of name. A view that fails is left out.
std::vector<std::shared_ptr<const Collection>> list_collections(const Engine& engine);

/// @throws Error `not_found`, or whatever a view fails with.
std::shared_ptr<const Collection> require_collection(const Engine& engine, const std::string& name);

}  // namespace vicinity::server::ogc
