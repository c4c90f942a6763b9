// Writes Mapbox Vector Tiles, version 2.1.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/types/space.h"
#include "core/types/value.h"

namespace vicinity::index {

/// A tile of the Web Mercator grid. Columns and rows count from the north-west.
struct TileId {
    static constexpr int last_zoom = 24;

    /// A point of the map, which spans (0, 0) to (1, 1), in the coordinates of this tile.
    Point from_map(Point point, double extent) const {
        const auto across = static_cast<double>(1 << zoom);
        return {(point.x * across - static_cast<double>(x)) * extent,
                (point.y * across - static_cast<double>(y)) * extent};
    }

    /// The part of the map that it shows, with this share of its width around it.
    Box on_map(double margin) const;

    int zoom = 0;
    std::int64_t x = 0;
    std::int64_t y = 0;
};

/// The drawing commands for one feature. It takes a tile's coordinates, and rounds them.
class Pen {
public:
    /// Lines are clipped to the square from `low` to `high` on both axes.
    Pen(double low, double high) : low_(low), high_(high) {}

    /// Adds a point to a multi-point. It must lie in the square.
    void point(Point point);

    /// Adds the part of the segment that is in the square. It continues the last line if it starts
    /// where that ends.
    void segment(Point a, Point b);

    /// Makes the next segment start a line of its own.
    void lift() { run_ = 0; }

    /// Adds a closed ring, which must be clipped, rounded and wound already.
    void ring(std::span<const Point> points);

    std::span<const std::uint32_t> commands() const { return commands_; }
    bool empty() const { return commands_.empty(); }
    void clear();

private:
    using Position = std::pair<std::int32_t, std::int32_t>;

    void go(Position to);

    double low_;
    double high_;
    std::vector<std::uint32_t> commands_;
    Position cursor_;
    std::size_t run_ = 0;  // Where the open line's LineTo is; 0 if there is none.
};

/// Numbered as in the format.
enum class FeatureType : std::uint8_t { point = 1, line, polygon };

/// Values as a tile holds them, end to end. Bytes that are not UTF-8 text are written as `to_text`
/// gives them.
class TileValues {
public:
    TileValues() = default;
    explicit TileValues(std::span<const Value> values) { assign(values); }

    void assign(std::span<const Value> values);
    void add(const Value& value);

    /// Adds what `[]` gave of any list.
    void add_encoded(std::string_view encoded) {
        bytes_ += encoded;
        starts_.push_back(static_cast<std::uint32_t>(bytes_.size()));
    }

    /// It is empty for NULL.
    std::string_view operator[](std::size_t i) const {
        return {bytes_.data() + starts_[i], bytes_.data() + starts_[i + 1]};
    }
    std::size_t size() const { return starts_.size() - 1; }

    /// All of them. The caller keeps it below 4 GiB.
    const std::string& bytes() const { return bytes_; }

    void clear();
    void reserve(std::size_t count, std::size_t bytes);

private:
    std::string bytes_;
    std::vector<std::uint32_t> starts_{0};
};

/// Writes a tile that has one layer.
class LayerWriter {
public:
    /// `keys` are the names of the features' attributes. It makes room for so many `features`.
    LayerWriter(std::string_view name, std::uint32_t extent, std::span<const std::string> keys,
                std::size_t features);

    /// `attributes` has a value for each key, and a NULL is left out. The pen must not be empty.
    void add(FeatureType type, const Pen& pen, std::optional<std::uint64_t> id,
             const TileValues& attributes);

    /// In bytes, so far.
    std::size_t size() const { return layer_.size() + values_.bytes().size(); }

    std::string finish() const;

private:
    std::uint32_t number_of(std::string_view value);
    std::uint32_t& bucket_for(std::string_view value);

    std::string layer_;  // All of it but the values.

    // The distinct values, and a hash table of their numbers with linear probing.
    TileValues values_;
    std::vector<std::uint32_t> buckets_;

    std::vector<std::uint32_t> tags_;
    std::vector<char> scratch_;
};

}  // namespace vicinity::index
