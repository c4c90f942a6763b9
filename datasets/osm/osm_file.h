#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/system/temporary_folder.h"
#include "datasets/common/load.h"
#include "datasets/osm/osm_tags.h"

namespace vicinity::datasets {

using OsmId = std::int64_t;

enum class OsmType { node, way, relation };

struct OsmMember {
    OsmType type = OsmType::node;
    OsmId id = 0;
    std::string_view role;
};

/// Valid only during the call that it is given to.
struct OsmObject {
    std::vector<OsmId> member_ways() const;

    OsmId id = 0;
    OsmTags tags;
    std::optional<Point> point;      ///< Of a node.
    std::vector<OsmId> nodes;        ///< Of a way.
    std::vector<OsmMember> members;  ///< Of a relation.

    /// For each node of a way, its location if the file stores that in the way itself.
    std::vector<std::optional<Point>> locations;
};

/// Whether the first bytes of a file are those of an OpenStreetMap PBF file.
bool starts_as_osm_pbf(std::string_view head);

/// Reads OpenStreetMap files, PBF or XML. Each pass reads one type of object, so the order of the
/// objects in a file does not matter. An object that several files hold is visited once. Only this
/// class's source file includes libosmium, which is slow to compile.
class OsmFiles {
public:
    OsmFiles(std::vector<File> files, Load& load);

    /// @throws Error `bad_input` if a file is truncated or malformed.
    void for_each(OsmType type, const std::function<void(const OsmObject&)>& visit) const;

    const File& first() const { return sources_.front().file; }

private:
    struct Source {
        File file;
        const char* format;
        std::filesystem::path content;
    };

    TemporaryFolder folder_;

    std::vector<Source> sources_;
    Load& load_;
};

/// The locations of just those nodes that the chosen ways use, as an array sorted by id. Call
/// `want` for each way, then `seal`, then `set` for each node of the file.
class NodeLocations {
public:
    void want(const OsmObject& way);

    /// Sorts the wanted nodes and merges duplicates.
    void seal();

    /// Records the location of the node if it is wanted. Returns whether it is.
    bool set(const OsmObject& node);

    /// The node must have been wanted. Nothing if the file lacks it.
    std::optional<Point> location(OsmId node) const;

    /// How many times the ways pass the node, which must have been wanted.
    std::uint32_t uses(OsmId node) const { return nodes_[index_of(node)].uses; }

    /// Counts one more, for a way that was made after `seal` from nodes that were wanted.
    void add_use(OsmId node) { ++nodes_[index_of(node)].uses; }

private:
    struct Node {
        OsmId id;
        std::int32_t x, y;  // In OpenStreetMap's own ten-millionths of a degree.
        std::uint32_t uses;
        bool has_location;
    };

    static Node make_node(OsmId id, std::optional<Point> point, std::uint32_t uses);
    std::size_t index_of(OsmId node) const;

    std::vector<Node> nodes_;
};

}  // namespace vicinity::datasets
