// A GeoPackage is an SQLite database, so its views and virtual tables can run without end or read
// other files. We inspect it on a connection of our own before GDAL opens it.
#include <sqlite3.h>

#include <array>

#include "datasets/gis/staged_file.h"
#include "datasets/io/staging.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::datasets {
namespace {

namespace fs = std::filesystem;

/// SQLite's R-tree and full-text modules, which keep their data in the file's own tables.
constexpr std::string_view harmless_modules = "rtree rtree_i32 fts3 fts4 fts4aux fts5 fts5vocab";

/// The module that a CREATE VIRTUAL TABLE statement names. SQLite's own parser finds it, and tells
/// the authorizer. The statement is never run.
std::string module_of(std::string_view declaration) {
    storage::Connection scratch(":memory:", storage::Connection::Mode::read_write);
    std::array<char, 32> module{};  // Any longer name is cut, and is then none of the harmless.
    const auto note = [](void* data, int action, const char* /*table*/, const char* name,
                         const char* /*database*/, const char* /*trigger*/) {
        if (action == SQLITE_CREATE_VTABLE) {
            auto& found = *static_cast<decltype(module)*>(data);
            std::string_view(name).copy(found.data(), found.size() - 1);
        }
        return SQLITE_OK;
    };
    sqlite3_set_authorizer(scratch.handle(), note, &module);
    scratch.prepare(declaration, storage::Author::engine);
    return module.data();
}

/// Runs each view here, where it can be cancelled, so that an endless one never reaches GDAL.
void try_views(storage::Connection& package) {
    for (auto views = package.cached("SELECT name FROM sqlite_schema WHERE type = 'view'");
         views.step();) {
        try {
            package.execute("SELECT count(*) FROM " + storage::quote_name(views.text(0)));
        } catch (const Error& error) {
            // Other failures are ignored, since a view may call a function that only GDAL defines.
            if (error.code == ErrorCode::timeout) throw;
        }
    }
}

void inspect(const File& file, const fs::path& path, Load& load) {
    storage::Connection package(path, storage::Connection::Mode::read_write);
    struct Watch {
        storage::Connection& package;
        Cancellation& cancellation;
    } watch{package, load.cancellation};
    const auto check = [](void* data) {
        const auto& [connection, cancellation] = *static_cast<Watch*>(data);
        try {
            cancellation.check();
            return 0;
        } catch (...) {
            return connection.defer_exception();
        }
    };
    sqlite3_progress_handler(package.handle(), 2000, check, &watch);

    for (auto tables = package.cached(
             "SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND rootpage = 0");
         tables.step();) {
        if (!is_one_of(module_of(tables.text(1)), harmless_modules)) {
            throw points_elsewhere(file, "its virtual table " + std::string(tables.text(0)));
        }
    }
    if (!package.cached("SELECT 1 FROM sqlite_schema WHERE name = 'gpkg_contents'").step()) {
        throw Error(ErrorCode::unsupported, "{} is an SQLite file, but not a GeoPackage",
                    file.name);
    }
    if (auto verdict = package.cached("PRAGMA quick_check(1)");
        verdict.step() && verdict.text(0).find("page") != std::string_view::npos) {
        throw Error(ErrorCode::corrupt, std::string(verdict.text(0)));
    }
    for (auto systems = package.cached("SELECT * FROM gpkg_spatial_ref_sys"); systems.step();) {
        for (int column = 0; column < systems.column_count(); ++column) {
            if (ReferenceSystem::names_a_path(systems.text(column))) {
                throw points_elsewhere(file, "one of its reference systems");
            }
        }
    }
    try_views(package);
}

}  // namespace

StagedFile stage_geopackage(const File& file, const fs::path& folder, Load& load) {
    // A copy, since SQLite writes beside a file that it reads, and follows a link to do so.
    const fs::path path = folder / "data.gpkg";
    copy_stream({}, *ByteStream::open(file, load), path);
    // If another program has it open, its latest changes are in the write-ahead log.
    if (const auto log = companion_of(file, ".gpkg-wal", load)) {
        copy_stream({}, *ByteStream::open(*log, load), folder / "data.gpkg-wal");
    }
    try {
        inspect(file, path, load);
    } catch (const Error& error) {
        if (error.code == ErrorCode::bad_input || error.code == ErrorCode::unsupported ||
            error.code == ErrorCode::timeout || error.code == ErrorCode::unavailable) {
            throw;
        }
        throw bad_input(file, 0, fmt::format("it is truncated or corrupt ({})", error.message));
    }
    return {"GPKG", path};
}

}  // namespace vicinity::datasets
