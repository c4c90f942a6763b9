// FlatGeobuf, version 3 (https://flatgeobuf.org):
//
//   8 bytes   "fgb", 3, "fgb", 0
//   ...       the header, a FlatBuffer
//   ...       the index, a packed R-tree, level by level from the root. Each entry is a box of four
//             reals and a u64: the number of its first child, or on the lowest level the offset of
//             its feature. A layer without geometries has none.
//   ...       the features, a FlatBuffer each, in the order of the index
//
// GDAL 3.6 can write it too, but drops each row that has no geometry, and sorts in memory.
#include <array>
#include <deque>
#include <numeric>

#include "sql/result/flat_buffer.h"
#include "sql/result/layer_writers.h"
#include "sql/result/rtree_packing.h"
#include "storage/format/bytes.h"

namespace vicinity::sql {
namespace {
namespace fgb {

using storage::put_plain;
using Link = FlatBuffer::Link;

constexpr std::string_view magic{"fgb\3fgb\0", 8};

/// The format's default, and the only one that GDAL 3.6 reads.
constexpr std::uint16_t fanout = 16;

// The numbers of the fields in the format's schemas, header.fbs and feature.fbs.
struct HeaderField {
    enum { name, envelope, geometry_type, columns = 7, features_count, index_node_size, crs, end };
};
struct ColumnField {
    enum { name, type, end };
};
struct CrsField {
    enum { org, code, name, wkt = 4, end };
};
struct FeatureField {
    enum { geometry, properties, end };
};
struct GeometryField {
    enum { ends, xy, type = 6, parts, end };
};

enum class FieldType : std::uint8_t { int64 = 7, real = 10, text = 11, instant = 13, binary = 14 };

FieldType field_type(ColumnType type) {
    return type == ColumnType::integer     ? FieldType::int64
           : type == ColumnType::real      ? FieldType::real
           : type == ColumnType::timestamp ? FieldType::instant
           : type == ColumnType::blob      ? FieldType::binary
                                           : FieldType::text;
}

void add_columns(FlatBuffer& out, Link from, std::span<const Column> fields) {
    Link next = out.add_links(from, fields.size());
    for (const Column& field : fields) {
        out.start_table(next, ColumnField::end);
        const Link name = out.add_link(ColumnField::name);
        out.add_scalar(ColumnField::type, field_type(field.type));
        out.add_string(name, field.name);
        next += FlatBuffer::link_size;
    }
}

void add_crs(FlatBuffer& out, Link from, Srid srid, const CrsDefinition& crs) {
    out.start_table(from, CrsField::end);
    out.add_scalar(CrsField::code, static_cast<std::int32_t>(srid));
    const Link authority = out.add_link(CrsField::org);
    const Link name = out.add_link(CrsField::name);
    if (!crs.wkt.empty()) out.add_string(out.add_link(CrsField::wkt), crs.wkt);
    out.add_string(authority, crs.authority);
    out.add_string(name, crs.name);
}

/// There is an index unless `extent` is empty.
std::string header(const ExportLayer& layer, const Box& extent) {
    FlatBuffer out;
    out.start_table(FlatBuffer::root, HeaderField::end);
    out.add_scalar(HeaderField::features_count, layer.rows.count());
    out.add_scalar(HeaderField::index_node_size, extent.empty() ? std::uint16_t{0} : fanout);
    if (layer.geometry_type) out.add_scalar(HeaderField::geometry_type, *layer.geometry_type);
    const Link name = out.add_link(HeaderField::name);
    const Link columns = out.add_link(HeaderField::columns);
    const Link crs = layer.crs ? out.add_link(HeaderField::crs) : 0;
    if (!extent.empty()) {
        out.add_vector<double>(
            out.add_link(HeaderField::envelope),
            std::array{extent.low.x, extent.low.y, extent.high.x, extent.high.y});
    }
    out.add_string(name, layer.name);
    add_columns(out, columns, layer.fields);
    if (layer.crs) add_crs(out, crs, layer.srid, *layer.crs);
    return std::string(magic).append(out.finish());
}

/// Empty parts are left out, since readers refuse them. REQUIRES: the whole is not empty.
void add_geometry(FlatBuffer& out, Link from, const Geometry& geometry) {
    out.start_table(from, GeometryField::end);
    out.add_scalar(GeometryField::type, geometry.type);
    if (geometry.type >= GeometryType::multi_polygon) {
        const std::size_t count =
            geometry.parts.size() - std::ranges::count_if(geometry.parts, &Geometry::empty);
        Link next = out.add_links(out.add_link(GeometryField::parts), count);
        for (const Geometry& part : geometry.parts) {
            if (part.empty()) continue;
            add_geometry(out, next, part);
            next += FlatBuffer::link_size;
        }
        return;
    }
    std::vector<double> coordinates;
    std::vector<std::uint32_t> ends;
    geometry.for_each_path([&](const std::vector<Point>& path) {
        for (const Point point : path) coordinates.insert(coordinates.end(), {point.x, point.y});
        if (!path.empty()) ends.push_back(static_cast<std::uint32_t>(coordinates.size() / 2));
    });
    const Link xy = out.add_link(GeometryField::xy);
    if (geometry.type == GeometryType::polygon || geometry.type == GeometryType::multi_line) {
        out.add_vector<std::uint32_t>(out.add_link(GeometryField::ends), ends);
    }
    out.add_vector<double>(xy, coordinates);
}

/// Each value that is not NULL is its field's number, and then eight bytes or a length and bytes.
void put_properties(std::string& out, const ExportLayer& layer, Row& row) {
    for (std::size_t field = 0; field < layer.fields.size(); ++field) {
        const Value value = layer.take_field(row, field);
        if (is_null(value)) continue;
        put_plain(out, static_cast<std::uint16_t>(field));
        if (const auto* integer = std::get_if<std::int64_t>(&value)) {
            put_plain(out, *integer);
        } else if (const auto* real = std::get_if<double>(&value)) {
            put_plain(out, *real);
        } else {
            const auto* blob = std::get_if<Blob>(&value);
            const std::string& bytes = blob ? blob->bytes : std::get<std::string>(value);
            put_plain(out, static_cast<std::uint32_t>(bytes.size()));
            out += bytes;
        }
    }
}

/// The parts of the file after its header.
class Body {
public:
    Body(ExportLayer& layer, const Limit& bytes) : layer_(layer), bytes_(bytes) {}

    void add_feature(Row& row) {
        const std::optional<Geometry> geometry = layer_.geometry_of(row);
        properties_.clear();
        put_properties(properties_, layer_, row);
        buffer_.clear();
        buffer_.start_table(FlatBuffer::root, FeatureField::end);
        const Link properties = buffer_.add_link(FeatureField::properties);
        if (geometry && !geometry->empty()) {
            add_geometry(buffer_, buffer_.add_link(FeatureField::geometry), *geometry);
        }
        buffer_.add_vector<char>(properties, properties_);
        features_.append(buffer_.finish());
        bytes_.require(size());
    }

    /// `rows` has each row's box and its position in the spool. A row without a geometry has an
    /// empty box, from infinity to minus infinity, which no search meets.
    void add_indexed_features(HilbertSorter& rows, Cancellation& cancellation) {
        std::vector<std::uint64_t> counts = RTreePacker::level_sizes(rows.size(), fanout);
        counts.insert(counts.begin(), rows.size());
        levels_.resize(counts.size());
        std::vector<std::uint64_t> first_entry(counts.size());
        std::exclusive_scan(counts.rbegin(), counts.rend(), first_entry.rbegin(), std::uint64_t{0});
        const auto store = [&](std::size_t level, std::uint64_t index, auto entries) {
            for (const RTreeEntry& entry : entries) add_entry(levels_[level], entry);
            return first_entry[level] + index * fanout;
        };
        RTreePacker packer(rows.size(), fanout, store);
        const auto add = [&](const RTreeEntry& entry) {
            packer.add({entry.box, features_.size()});
            Row row = layer_.rows.at(entry.id);
            add_feature(row);
        };
        rows.drain(add, cancellation);
        add_entry(levels_.back(), packer.finish());
    }

    std::uint64_t size() const {
        std::uint64_t total = features_.size();
        for (const ScratchFile& level : levels_) total += level.size();
        return total;
    }

    void send_to(const EmitBytes& emit) const {
        for (std::size_t level = levels_.size(); level-- > 0;) levels_[level].send_to(emit);
        features_.send_to(emit);
    }

private:
    static void add_entry(ScratchFile& level, const RTreeEntry& entry) {
        static_assert(sizeof entry == 4 * sizeof(double) + sizeof(std::uint64_t));
        level.append({reinterpret_cast<const char*>(&entry), sizeof entry});
    }

    ExportLayer& layer_;
    const Limit& bytes_;
    std::deque<ScratchFile> levels_;  // The index's entries, from the lowest level up.
    ScratchFile features_;
    FlatBuffer buffer_;
    std::string properties_;
};

}  // namespace fgb
}  // namespace

void write_flatgeobuf(ExportLayer& layer, const Limit& bytes, const EmitBytes& emit,
                      Cancellation& cancellation) {
    HilbertSorter rows;
    bool has_empty = false;
    const auto locate = [&](const Row& row, std::uint64_t position) {
        const std::optional<Geometry> geometry = layer.geometry_of(row);
        has_empty = has_empty || (geometry && geometry->empty());
        rows.add({geometry ? geometry->bounds() : Box(), position});
    };
    if (layer.geometry_name) layer.rows.for_each(locate, cancellation);
    if (has_empty) {
        layer.warnings.emplace_back("FlatGeobuf has no empty geometries, so they became NULL");
    }
    fgb::Body body(layer, bytes);
    if (rows.extent().empty()) {
        layer.rows.for_each([&body](Row& row, std::uint64_t) { body.add_feature(row); },
                            cancellation);
    } else {
        body.add_indexed_features(rows, cancellation);
    }
    const std::string header = fgb::header(layer, rows.extent());
    bytes.require(header.size() + body.size());
    emit(header);
    body.send_to(emit);
}

}  // namespace vicinity::sql
