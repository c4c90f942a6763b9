// GeoPackage 1.2 (https://www.geopackage.org/spec120): an SQLite database with the layer as a
// table, and a few tables that describe it. Their definitions are the standard's. A geometry is:
//
//   'G' 'P' 0   a byte of flags   i32 its reference system's id
//   unless it is a point or empty, four reals: x from, to; y from, to
//   well-known binary
#include <fcntl.h>

#include <array>

#include "core/system/temporary_folder.h"
#include "core/types/wkb.h"
#include "sql/result/geopackage_index.h"
#include "sql/result/layer_writers.h"
#include "storage/format/bytes.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {
namespace gpkg {

using storage::quote_name;

/// The standard's id for a plane that has no known place on the Earth.
constexpr std::int32_t undefined_plane = -1;

constexpr std::uint8_t little_endian_flag = 0x01;
constexpr std::uint8_t envelope_flag = 0x02;
constexpr std::uint8_t empty_flag = 0x10;

/// The lengths of a stored timestamp up to its seconds, and up to its milliseconds.
constexpr std::size_t to_seconds = std::string_view("2016-11-24T06:00:51").size();
constexpr std::size_t to_milliseconds = to_seconds + 4;

constexpr std::array setup{
    // The file is new, and is thrown away on any failure. So it needs no journal on disk.
    "PRAGMA journal_mode = MEMORY",
    "PRAGMA synchronous = OFF",
    "PRAGMA locking_mode = EXCLUSIVE",
    "PRAGMA cache_size = -16384",
    "BEGIN",
    "PRAGMA application_id = 0x47504B47",  // "GPKG"
    "PRAGMA user_version = 10200",
    "CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY "
    "KEY, organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT "
    "NOT NULL, description TEXT)",
    "INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, "
    "'undefined', NULL), ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL)",
    "CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, "
    "identifier TEXT UNIQUE, description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT "
    "(strftime('%Y-%m-%dT%H:%M:%fZ','now')), min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y "
    "DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id))",
    "CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents "
    "(table_name), column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT "
    "NULL REFERENCES gpkg_spatial_ref_sys (srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL, "
    "PRIMARY KEY (table_name, column_name))"};

const char* declaration(ColumnType type) {
    return type == ColumnType::integer     ? "INTEGER"
           : type == ColumnType::real      ? "REAL"
           : type == ColumnType::timestamp ? "DATETIME"
           : type == ColumnType::blob      ? "BLOB"
                                           : "TEXT";
}

std::string geometry_declaration(std::optional<GeometryType> type) {
    std::string name(type ? name_of(*type) : "Geometry");
    for (char& c : name) c = c >= 'a' ? static_cast<char>(c - 'a' + 'A') : c;
    return name;
}

Blob encode(const Geometry& geometry, const Box& box, std::int32_t system) {
    const bool has_envelope = !box.empty() && geometry.type != GeometryType::point;
    Blob blob{{'G', 'P', 0}};
    blob.bytes += static_cast<char>(little_endian_flag | (has_envelope ? envelope_flag : 0) |
                                    (box.empty() ? empty_flag : 0));
    storage::put_plain(blob.bytes, system);
    for (const double edge : {box.low.x, box.high.x, box.low.y, box.high.y}) {
        if (has_envelope) storage::put_plain(blob.bytes, edge);
    }
    append_wkb(blob.bytes, geometry);
    return blob;
}

/// Gives a stored timestamp exactly three decimals. Returns false if that drops any.
bool fit_to_milliseconds(std::string& instant) {
    const bool is_exact = instant.size() <= to_milliseconds + 1;
    instant.pop_back();
    if (instant.size() == to_seconds) instant += ".000";
    instant.resize(to_milliseconds);
    instant += 'Z';
    return is_exact;
}

/// `fid`, unless the layer has a column of that name.
std::string key_name(const ExportLayer& layer) {
    std::vector<Column> columns = layer.fields;
    if (layer.geometry_name) columns.push_back({*layer.geometry_name});
    columns.push_back({"fid"});
    storage::make_names_distinct(columns);
    return columns.back().name;
}

class Writer {
public:
    /// The file loses its name before anything is written, so nothing can be left behind.
    explicit Writer(ExportLayer& layer, const TemporaryFolder& folder = TemporaryFolder())
        : layer_(layer),
          table_{layer.name, key_name(layer), layer.geometry_name.value_or("")},
          system_(layer.crs ? static_cast<std::int32_t>(layer.srid) : undefined_plane),
          file_(folder.path() / "export", O_RDWR | O_CREAT | O_EXCL),
          package_(folder.path() / "export", storage::Connection::Mode::read_write) {
        for (const char* statement : setup) package_.execute(statement);
    }

    void build(const Limit& bytes, Cancellation& cancellation) {
        add_system(sphere_srid,
                   layer_.srid == sphere_srid ? layer_.crs : crs_definition(sphere_srid));
        if (layer_.srid != sphere_srid) add_system(layer_.srid, layer_.crs);
        add_rows(cancellation);
        bytes.require(size());
        add_contents();
        if (layer_.geometry_name) add_geopackage_index(package_, table_, boxes_, cancellation);
        package_.execute("COMMIT");
        bytes.require(size());
    }

    void send_to(const EmitBytes& emit) {
        for (std::uint64_t offset = 0, end = size(); offset < end;
             offset += ScratchFile::block_size) {
            emit(file_.read_at(offset, ScratchFile::block_size));
        }
    }

private:
    std::uint64_t size() {
        auto product = package_.cached(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size");
        product.step();
        return product.integer(0);
    }

    void add_system(Srid srid, const std::optional<CrsDefinition>& crs) {
        if (!crs) return;
        package_.cached("INSERT INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)")
            .with(crs->name, std::int64_t{srid}, crs->authority,
                  crs->wkt.empty() ? "undefined" : crs->wkt)
            .run();
    }

    /// Creates the layer's table, and returns the statement that takes its fields and geometry.
    storage::Statement create_table() {
        std::string columns =
            quote_name(table_.key) + " INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL";
        std::string values = "NULL";
        const auto add = [&](const std::string& name, std::string_view type) {
            columns += fmt::format(", {} {}", quote_name(name), type);
            values += ", ?";
        };
        for (const Column& field : layer_.fields) add(field.name, declaration(field.type));
        if (layer_.geometry_name) add(table_.geometry, geometry_declaration(layer_.geometry_type));
        package_.execute(fmt::format("CREATE TABLE {} ({})", quote_name(table_.name), columns));
        return package_.prepare(
            fmt::format("INSERT INTO {} VALUES ({})", quote_name(table_.name), values),
            storage::Author::engine);
    }

    void add_rows(Cancellation& cancellation) {
        storage::Statement insert = create_table();
        std::uint64_t key = 0;
        bool are_times_exact = true;
        const auto add = [&](Row& row, std::uint64_t) {
            ++key;
            insert.reset();
            int parameter = 0;
            for (std::size_t field = 0; field < layer_.fields.size(); ++field) {
                Value value = layer_.take_field(row, field);
                if (layer_.fields[field].type == ColumnType::timestamp && !is_null(value)) {
                    are_times_exact &= fit_to_milliseconds(std::get<std::string>(value));
                }
                insert.bind(++parameter, value);
            }
            const std::optional<Geometry> geometry = layer_.geometry_of(row);
            const Box box = geometry ? geometry->bounds() : Box();
            insert.bind(++parameter, geometry ? Value(encode(*geometry, box, system_)) : Value());
            insert.run();
            if (!box.empty()) boxes_.add({box, key});
        };
        layer_.rows.for_each(add, cancellation);
        if (are_times_exact) return;
        layer_.warnings.emplace_back("GeoPackage keeps timestamps only to the millisecond");
    }

    void add_contents() {
        const Box& extent = boxes_.extent();
        const auto edge = [&extent](double value) { return extent.empty() ? Value() : value; };
        const Value system = layer_.geometry_name ? Value(std::int64_t{system_}) : Value();
        package_
            .cached(
                "INSERT INTO gpkg_contents (table_name, identifier, data_type, min_x, min_y, "
                "max_x, max_y, srs_id) VALUES (?1, ?1, ?, ?, ?, ?, ?, ?)")
            .with(table_.name, layer_.geometry_name ? "features" : "attributes", edge(extent.low.x),
                  edge(extent.low.y), edge(extent.high.x), edge(extent.high.y), system)
            .run();
        if (!layer_.geometry_name) return;
        package_.cached("INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)")
            .with(table_.name, table_.geometry, geometry_declaration(layer_.geometry_type), system)
            .run();
    }

    ExportLayer& layer_;
    const FeatureTable table_;
    const std::int32_t system_;
    const Descriptor file_;
    storage::Connection package_;
    HilbertSorter boxes_;
};

}  // namespace gpkg
}  // namespace

void write_geopackage(ExportLayer& layer, const Limit& bytes, const EmitBytes& emit,
                      Cancellation& cancellation) {
    gpkg::Writer writer(layer);
    writer.build(bytes, cancellation);
    writer.send_to(emit);
}

}  // namespace vicinity::sql
