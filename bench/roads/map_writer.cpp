#include "bench/roads/map_writer.h"

#include <osmium/builder/osm_object_builder.hpp>
#include <osmium/io/pbf_output.hpp>
#include <osmium/io/writer.hpp>

#include "bench/process.h"

namespace vicinity::bench {
namespace {

using osmium::memory::Buffer;

void add_object(Buffer& buffer, const MapCell::Node& node) {
    osmium::builder::NodeBuilder builder(buffer);
    builder.set_id(node.id).set_location(osmium::Location(node.point.x, node.point.y));
    if (node.has_signals) builder.add_tags({{"highway", "traffic_signals"}});
}

void add_object(Buffer& buffer, const MapCell::Way& way) {
    osmium::builder::WayBuilder builder(buffer);
    builder.set_id(way.id);
    {
        osmium::builder::WayNodeListBuilder nodes(builder);
        for (const std::int64_t node : way.nodes) nodes.add_node_ref(node);
    }
    osmium::builder::TagListBuilder tags(builder);
    for (const auto& [key, value] : way.tags) tags.add_tag(key, value.c_str());
}

void add_object(Buffer& buffer, const MapCell::Restriction& restriction) {
    using Type = osmium::item_type;
    osmium::builder::RelationBuilder builder(buffer);
    builder.set_id(restriction.id);
    builder.add_tags({{"type", "restriction"}, {"restriction", restriction.kind}});
    osmium::builder::RelationMemberListBuilder members(builder);
    members.add_member(Type::way, restriction.from, "from");
    members.add_member(restriction.is_via_way ? Type::way : Type::node, restriction.via, "via");
    members.add_member(Type::way, restriction.to, "to");
}

}  // namespace

void write_map(const CountryMap& map, const std::filesystem::path& file) {
    run_in_child("writing the map", [&] {
        osmium::io::Header header;
        header.set("sorting", "Type_then_ID");
        osmium::io::Writer writer(osmium::io::File(file, "pbf,add_metadata=false"), header);
        const auto write_all = [&](auto objects) {
            constexpr std::size_t initial_bytes = 1 << 16;
            for (int cell = 0; cell < map.cell_count(); ++cell) {
                const MapCell drawn = map.draw(cell);
                Buffer buffer(initial_bytes);
                for (const auto& object : drawn.*objects) {
                    add_object(buffer, object);
                    buffer.commit();
                }
                // One at a time, so that the writer gathers them into blocks of the usual size.
                for (const osmium::memory::Item& item : buffer) writer(item);
            }
        };
        write_all(&MapCell::nodes);
        write_all(&MapCell::ways);
        write_all(&MapCell::restrictions);
        writer.close();
    });
}

}  // namespace vicinity::bench
