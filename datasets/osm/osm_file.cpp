#include "datasets/osm/osm_file.h"

#include <fstream>
#include <osmium/io/pbf_input.hpp>
#include <osmium/io/xml_input.hpp>
#include <osmium/osm.hpp>
#include <unordered_set>

#include "core/base/assert.h"
#include "core/base/text.h"
#include "datasets/io/line_reader.h"
#include "datasets/io/staging.h"
#include "datasets/io/xml_stream.h"

namespace vicinity::datasets {
namespace {

constexpr double units_per_degree = 1e7;

std::optional<Point> point_of(osmium::Location location) {
    if (!location.valid()) return std::nullopt;
    return Point{location.x() / units_per_degree, location.y() / units_per_degree};
}

void convert(const osmium::OSMObject& from, OsmObject& object) {
    object.id = from.id();
    object.tags.all.clear();
    object.nodes.clear();
    object.members.clear();
    object.locations.clear();
    // A NUL inside a tag would lead the library's own iterator out of the list.
    const osmium::TagList& tags = from.tags();
    std::string_view text(reinterpret_cast<const char*>(tags.data()) + sizeof tags,
                          tags.byte_size() - sizeof tags);
    const auto take = [&text] {
        const std::string_view part = text.substr(0, text.find('\0'));
        text.remove_prefix(std::min(text.size(), part.size() + 1));
        return part;
    };
    while (!text.empty()) {
        const std::string_view key = take();
        object.tags.all.emplace_back(key, take());
    }
    if (from.type() == osmium::item_type::node) {
        const osmium::Location location = static_cast<const osmium::Node&>(from).location();
        if (location.is_defined() && !location.valid()) {
            throw std::range_error(fmt::format("node {} has impossible coordinates", from.id()));
        }
        object.point = point_of(location);
    } else if (from.type() == osmium::item_type::way) {
        for (const osmium::NodeRef& node : static_cast<const osmium::Way&>(from).nodes()) {
            object.nodes.push_back(node.ref());
            object.locations.push_back(point_of(node.location()));
        }
    } else {
        for (const osmium::RelationMember& member :
             static_cast<const osmium::Relation&>(from).members()) {
            object.members.push_back(
                {static_cast<OsmType>(osmium::item_type_to_nwr_index(member.type())), member.ref(),
                 member.role()});
        }
    }
}

/// Copies a file from JOSM or Overpass, handling two extensions that libosmium ignores. JOSM marks
/// a deleted object with action='delete', which becomes visible='false'. Overpass reports an
/// incomplete result in a <remark>, which becomes an error. Both write one element on each line.
void rewrite_dialect(LineReader& lines, const std::filesystem::path& path) {
    constexpr std::string_view deletion = " action='delete'";
    constexpr std::string_view visible = " visible='true'";
    std::ofstream out(path, std::ios::binary);
    while (const auto line = lines.next()) {
        std::string text(*line);
        if (trim(text).starts_with("<remark>") && text.find("runtime error") != std::string::npos) {
            throw bad_input(lines.file(), lines.number(),
                            "it is incomplete: " + excerpt(trim(text)));
        }
        // JOSM escapes the quotes in a value, so these can only be attributes.
        if (const std::size_t start = text.find(deletion); start != std::string::npos) {
            text.replace(start, deletion.size(), " visible='false'");
            if (const std::size_t flag = text.find(visible); flag != std::string::npos) {
                text.erase(flag, visible.size());
            }
        }
        out << text << '\n';
    }
    if (!out.flush()) throw Error(ErrorCode::unavailable, "cannot write to TMPDIR");
}

bool is_dialect(std::string_view head) {
    return head.find("generator='JOSM") != std::string_view::npos ||
           head.find("generator=\"Overpass") != std::string_view::npos;
}

/// Makes `path` the file's content, as plain UTF-8 that libosmium reads correctly.
void stage_osm_xml(const File& file, std::string_view head, const std::filesystem::path& path,
                   Load& load) {
    auto stream = std::make_unique<XmlStream>(file, head, load);
    XmlStream& xml = *stream;
    if (!is_dialect(xml.peek().substr(0, 512))) return stage_stream(xml, file, path);
    LineReader lines(file, std::move(stream));
    try {
        rewrite_dialect(lines, path);
    } catch (const Error&) {
        xml.check_rest();  // Damaged compression is reported in preference to what it contains.
        throw;
    }
}

}  // namespace

std::vector<OsmId> OsmObject::member_ways() const {
    std::vector<OsmId> ways;
    for (const OsmMember& member : members) {
        if (member.type == OsmType::way) ways.push_back(member.id);
    }
    return ways;
}

bool starts_as_osm_pbf(std::string_view head) {
    // A PBF file opens with the big-endian length of a short header, which names its first blob.
    return head.starts_with(std::string_view("\0\0", 2)) && head.find("OSMHeader") < 16;
}

OsmFiles::OsmFiles(std::vector<File> files, Load& load) : load_(load) {
    if (load.space() == Space::plane) {
        throw Error(ErrorCode::invalid_argument, "OpenStreetMap data cannot have crs = 'planar'");
    }
    for (File& file : files) {
        const std::string head = ByteStream::head(file, load, XmlStream::head_size);
        const bool is_xml = !starts_as_osm_pbf(head);
        const std::filesystem::path content = folder_.path() / std::to_string(sources_.size());
        if (is_xml) {
            stage_osm_xml(file, head, content, load);
        } else {
            stage_stream(*ByteStream::open(file, load), file, content);
        }
        sources_.push_back({std::move(file), is_xml ? "xml" : "pbf", content});
    }
}

void OsmFiles::for_each(OsmType type, const std::function<void(const OsmObject&)>& visit) const {
    const osmium::item_type kind = osmium::nwr_index_to_item_type(static_cast<unsigned>(type));
    const auto wanted = osmium::osm_entity_bits::from_item_type(kind);
    std::unordered_set<OsmId> seen;
    OsmObject object;
    for (const Source& source : sources_) {
        const Cancellation::Stage stage(
            load_.cancellation, fmt::format("reading the {}s of {}",
                                            osmium::item_type_to_name(kind), source.file.name));
        const bool is_xml = source.format == std::string_view("xml");
        try {
            osmium::thread::Pool pool(2);
            // The path is absolute, so libosmium never takes it for a URL.
            osmium::io::Reader reader(osmium::io::File(source.content, source.format), wanted,
                                      pool);
            if (reader.header().has_multiple_object_versions()) {
                throw std::range_error("it holds history or changes, not a map");
            }
            while (const osmium::memory::Buffer buffer = reader.read()) {
                load_.cancellation.advance(reader.offset(), reader.file_size());
                load_.cancellation.check();
                for (const osmium::OSMObject& from : buffer.select<osmium::OSMObject>()) {
                    // Overpass prints an object once for each `out` that has it.
                    const bool may_repeat = sources_.size() > 1 || (is_xml && !from.tags().empty());
                    if (!from.visible() || (may_repeat && !seen.insert(from.id()).second)) continue;
                    convert(from, object);
                    visit(object);
                }
            }
            reader.close();
        } catch (const Error&) {
            throw;
        } catch (const std::bad_alloc&) {
            throw;
        } catch (const osmium::xml_error& error) {
            const bool is_extension = error.error_code == XML_ERROR_NONE;
            throw bad_input(source.file, error.line, error.error_string)
                .with_hint(
                    is_extension
                        ? "an Overpass query must end in (._;>;); out; and not use center or geom"
                        : "");
        } catch (const std::exception& error) {
            throw bad_input(source.file, 0, error.what());
        }
    }
}

NodeLocations::Node NodeLocations::make_node(OsmId id, std::optional<Point> point,
                                             std::uint32_t uses) {
    const auto units = [](double degrees) {
        return static_cast<std::int32_t>(std::lround(degrees * units_per_degree));
    };
    return {id, point ? units(point->x) : 0, point ? units(point->y) : 0, uses, point.has_value()};
}

void NodeLocations::want(const OsmObject& way) {
    for (std::size_t i = 0; i < way.nodes.size(); ++i) {
        nodes_.push_back(make_node(way.nodes[i], way.locations[i], 1));
    }
}

void NodeLocations::seal() {
    std::ranges::sort(nodes_, {},
                      [](const Node& node) { return std::pair(node.id, !node.has_location); });
    std::size_t kept = 0;
    for (const Node node : nodes_) {
        if (kept > 0 && nodes_[kept - 1].id == node.id) {
            ++nodes_[kept - 1].uses;
        } else {
            nodes_[kept++] = node;
        }
    }
    nodes_.resize(kept);
}

std::size_t NodeLocations::index_of(OsmId node) const {
    return std::ranges::lower_bound(nodes_, node, {}, &Node::id) - nodes_.begin();
}

bool NodeLocations::set(const OsmObject& node) {
    const std::size_t i = index_of(node.id);
    if (i == nodes_.size() || nodes_[i].id != node.id) return false;
    nodes_[i] = make_node(node.id, node.point, nodes_[i].uses);
    return true;
}

std::optional<Point> NodeLocations::location(OsmId node) const {
    const std::size_t index = index_of(node);
    VICINITY_ASSERT(index < nodes_.size() && nodes_[index].id == node);
    const Node& found = nodes_[index];
    return found.has_location
               ? std::optional(Point{found.x / units_per_degree, found.y / units_per_degree})
               : std::nullopt;
}

}  // namespace vicinity::datasets
