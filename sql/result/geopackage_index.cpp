// A GeoPackage's spatial index is one of SQLite's R*-trees. Inserting into that takes several times
// as long as all the rest of an export, so we pack the tree and fill its three tables ourselves:
//
//   _node     (number, blob); the root is node 1. A blob is big-endian, and padded to one size:
//               u16   in the root, the number of levels below it
//               u16   the number of entries
//               ...   for each: an i64 key or node number, and four floats: x from, to; y from, to
//   _rowid    (key, the leaf that has it)
//   _parent   (node, its parent)
#include "sql/result/geopackage_index.h"

#include <sqlite3.h>

#include <bit>
#include <cmath>

namespace vicinity::sql {
namespace {

using storage::quote_name;

constexpr std::size_t rtree_node_header_size = 4;
constexpr std::size_t rtree_entry_size = 24;

template <class Unsigned>
void put_big_endian(std::string& out, Unsigned number) {
    for (int shift = 8 * (sizeof number - 1); shift >= 0; shift -= 8) {
        out += static_cast<char>(number >> shift);
    }
}

/// Writes the nearest floats that enclose the range.
void put_float_range(std::string& out, double low, double high) {
    constexpr float max = std::numeric_limits<float>::max();
    constexpr float beyond = std::numeric_limits<float>::infinity();
    auto from = static_cast<float>(std::clamp<double>(low, -max, max));
    auto to = static_cast<float>(std::clamp<double>(high, -max, max));
    if (from > low) from = std::nextafter(from, -beyond);
    if (to < high) to = std::nextafter(to, beyond);
    put_big_endian(out, std::bit_cast<std::uint32_t>(from));
    put_big_endian(out, std::bit_cast<std::uint32_t>(to));
}

void pack_rtree(storage::Connection& package, const std::string& tree, HilbertSorter& boxes,
                Cancellation& cancellation) {
    // Defensive mode keeps statements out of a virtual table's own tables.
    sqlite3_db_config(package.handle(), SQLITE_DBCONFIG_DEFENSIVE, 0, nullptr);
    const auto prepare = [&](std::string_view sql, const char* suffix) {
        return package.prepare(fmt::format(fmt::runtime(sql), quote_name(tree + suffix)),
                               storage::Author::engine);
    };
    // SQLite has made an empty root, of the size that it has chosen for all nodes.
    storage::Statement root = prepare("SELECT length(data) FROM {}", "_node");
    root.step();
    const auto node_size = static_cast<std::size_t>(root.integer(0));
    root.reset();
    const std::size_t fanout = (node_size - rtree_node_header_size) / rtree_entry_size;
    const std::size_t root_level = RTreePacker::level_sizes(boxes.size(), fanout).size() - 1;

    storage::Statement put_node = prepare("REPLACE INTO {} VALUES (?, ?)", "_node");
    storage::Statement put_leaf = prepare("INSERT INTO {} VALUES (?, ?)", "_rowid");
    storage::Statement put_parent = prepare("INSERT INTO {} VALUES (?, ?)", "_parent");
    std::int64_t last_number = 1;
    const auto store = [&](std::size_t level, std::uint64_t, std::span<const RTreeEntry> entries) {
        const std::int64_t number = level == root_level ? 1 : ++last_number;
        Blob node;
        put_big_endian(node.bytes, static_cast<std::uint16_t>(level == root_level ? level : 0));
        put_big_endian(node.bytes, static_cast<std::uint16_t>(entries.size()));
        for (const auto& [box, id] : entries) {
            put_big_endian(node.bytes, id);
            put_float_range(node.bytes, box.low.x, box.high.x);
            put_float_range(node.bytes, box.low.y, box.high.y);
            (level == 0 ? put_leaf : put_parent).with(static_cast<std::int64_t>(id), number).run();
        }
        node.bytes.resize(node_size);
        put_node.with(number, node).run();
        return static_cast<std::uint64_t>(number);
    };
    RTreePacker packer(boxes.size(), fanout, store);
    boxes.drain([&packer](const RTreeEntry& entry) { packer.add(entry); }, cancellation);
    packer.finish();
}

/// The triggers by which the standard has an editor, such as QGIS, keep the index current. Their
/// names and effects are prescribed.
void add_rtree_triggers(storage::Connection& package, const std::string& tree,
                        const FeatureTable& table) {
    const std::string key = quote_name(table.key);
    const std::string geometry = quote_name(table.geometry);
    const std::string is_boxed =
        fmt::format("(NEW.{0} NOTNULL AND NOT ST_IsEmpty(NEW.{0}))", geometry);
    const std::string keeps_key = fmt::format("OLD.{0} = NEW.{0} AND ", key);
    const std::string changes_key = fmt::format("OLD.{0} != NEW.{0} AND ", key);
    const std::string put_new = fmt::format(
        "INSERT OR REPLACE INTO {0} VALUES (NEW.{1}, ST_MinX(NEW.{2}), ST_MaxX(NEW.{2}), "
        "ST_MinY(NEW.{2}), ST_MaxY(NEW.{2}));",
        quote_name(tree), key, geometry);
    const auto drop = [&](const char* row) {
        return fmt::format("DELETE FROM {} WHERE id = {}.{};", quote_name(tree), row, key);
    };
    const auto add = [&](const char* suffix, const std::string& event, const std::string& condition,
                         const std::string& action) {
        package.execute(fmt::format("CREATE TRIGGER {} AFTER {} ON {} WHEN {} BEGIN {} END",
                                    quote_name(tree + suffix), event, quote_name(table.name),
                                    condition, action));
    };
    add("_insert", "INSERT", is_boxed, put_new);
    add("_update1", "UPDATE OF " + geometry, keeps_key + is_boxed, put_new);
    add("_update2", "UPDATE OF " + geometry, keeps_key + "NOT " + is_boxed, drop("OLD"));
    add("_update3", "UPDATE", changes_key + is_boxed, drop("OLD") + put_new);
    add("_update4", "UPDATE", changes_key + "NOT " + is_boxed, drop("OLD") + drop("NEW"));
    add("_delete", "DELETE", fmt::format("OLD.{} NOTNULL", geometry), drop("OLD"));
}

}  // namespace

void add_geopackage_index(storage::Connection& package, const FeatureTable& table,
                          HilbertSorter& boxes, Cancellation& cancellation) {
    const std::string tree = fmt::format("rtree_{}_{}", table.name, table.geometry);
    package.execute(
        "CREATE TABLE gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT "
        "NULL, definition TEXT NOT NULL, scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE "
        "(table_name, column_name, extension_name))");
    package
        .cached(
            "INSERT INTO gpkg_extensions VALUES (?, ?, 'gpkg_rtree_index', "
            "'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')")
        .with(table.name, table.geometry)
        .run();
    package.execute(fmt::format("CREATE VIRTUAL TABLE {} USING rtree(id, minx, maxx, miny, maxy)",
                                quote_name(tree)));
    if (boxes.size() > 0) pack_rtree(package, tree, boxes, cancellation);
    add_rtree_triggers(package, tree, table);
}

}  // namespace vicinity::sql
