#include "server/ogc/extent.h"

#include "core/spatial/antimeridian.h"
#include "core/types/geometry_blob.h"
#include "storage/sqlite/sqlite.h"

namespace vicinity::server::ogc {
namespace {

/// A free choice, which is enough for ten million points or so.
constexpr std::chrono::seconds max_scan_time{3};

/// Takes rows of a geometry and a time.
struct ExtentSink final : sql::ResultSink {
    void begin(const std::vector<Column>& /*columns*/) override {}
    void add(const Row& row) override {
        if (const auto* blob = std::get_if<Blob>(&row.front())) add_geometry(blob->bytes);
        if (const auto* text = std::get_if<std::string>(&row.back())) add_time(*text);
    }

    void add_geometry(std::string_view bytes) {
        if (const auto point = decode_point(bytes, Space::sphere)) return extent.box.add(*point);
        auto geometry = decode_geometry(bytes);
        if (!geometry || geometry->space != Space::sphere || geometry->empty()) return;
        const Box bounds = cut_lines_at_antimeridian(std::move(*geometry)).bounds();
        extent.box.add(bounds.low);
        extent.box.add(bounds.high);
    }

    void add_time(std::string_view text) {
        const auto time = parse_instant(text);
        if (!time) return;
        const auto [first, last] = extent.interval.value_or(std::pair(*time, *time));
        extent.interval.emplace(std::min(first, *time), std::max(last, *time));
    }

    Extent extent;
};

}  // namespace

Extent extent_of(const Engine& engine, const Collection& collection) {
    const std::string sql =
        fmt::format("SELECT {}, {} FROM {}", collection.served_geometry(),
                    collection.time ? storage::quote_name(*collection.time) : "NULL",
                    storage::quote_name(collection.name));
    const auto scan = [&] {
        ExtentSink sink;
        try {
            if (!engine.run_within(max_scan_time, {sql}, sink)) sink.extent = {};
        } catch (const Error& error) {
            if (!is_the_collections_own(error)) throw;
            sink.extent = {};
        }
        return std::make_shared<const Extent>(sink.extent);
    };
    return *engine.caches.extents.get(sql, engine.data_version, Freshness::recent, scan).value;
}

}  // namespace vicinity::server::ogc
