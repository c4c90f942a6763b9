#include "index/common/vector_tile.h"

#include <bit>
#include <protozero/pbf_writer.hpp>

#include "core/base/text.h"

namespace vicinity::index {
namespace {

// The fields of the format's messages.
enum TileField : protozero::pbf_tag_type { tile_layers = 3 };
enum LayerField : protozero::pbf_tag_type {
    layer_name = 1,
    layer_features = 2,
    layer_keys = 3,
    layer_values = 4,
    layer_extent = 5,
    layer_version = 15
};
enum FeatureField : protozero::pbf_tag_type {
    feature_id = 1,
    feature_tags = 2,
    feature_type = 3,
    feature_geometry = 4
};
enum ValueField : protozero::pbf_tag_type {
    string_value = 1,
    double_value = 3,
    unsigned_value = 5,
    signed_value = 6
};

// The drawing commands. A command's count is in its higher bits.
constexpr std::uint32_t move_to = 1;
constexpr std::uint32_t line_to = 2;
constexpr std::uint32_t close_path = 7;
constexpr std::uint32_t once = 1 << 3;

constexpr std::uint32_t empty_bucket = ~std::uint32_t{0};

// For the room that is made in advance. Free choices.
constexpr std::size_t max_expected_values = 1 << 16;
constexpr std::size_t typical_bytes = 16;

std::pair<std::int32_t, std::int32_t> rounded(Point point) {
    return {static_cast<std::int32_t>(std::floor(point.x + 0.5)),
            static_cast<std::int32_t>(std::floor(point.y + 0.5))};
}

// These write to a buffer that has room, and return the end of what they wrote.

char* put_varint(char* out, std::uint64_t number) {
    return out + protozero::add_varint_to_buffer(out, number);
}

char* put_number(char* out, FeatureField field, std::uint64_t number) {
    return put_varint(put_varint(out, field << 3), number);
}

char* put_packed(char* out, FeatureField field, std::span<const std::uint32_t> numbers) {
    std::size_t length = 0;
    for (const std::uint32_t number : numbers) length += protozero::length_of_varint(number);
    constexpr auto wire_type =
        static_cast<std::uint32_t>(protozero::pbf_wire_type::length_delimited);
    out = put_varint(put_varint(out, field << 3 | wire_type), length);
    for (const std::uint32_t number : numbers) out = put_varint(out, number);
    return out;
}

void write_value(protozero::pbf_writer message, const Value& value) {
    const auto* text = std::get_if<std::string>(&value);
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        if (*integer < 0) return message.add_sint64(signed_value, *integer);
        message.add_uint64(unsigned_value, static_cast<std::uint64_t>(*integer));
    } else if (const auto* real = std::get_if<double>(&value)) {
        message.add_double(double_value, *real);
    } else if (text != nullptr && is_utf8(*text)) {
        message.add_string(string_value, *text);
    } else {
        message.add_string(string_value, to_text(text != nullptr ? Blob{*text} : value));
    }
}

}  // namespace

Box TileId::on_map(double margin) const {
    const double across = std::ldexp(1, zoom);
    const Point origin{static_cast<double>(x), static_cast<double>(y)};
    return {{(origin.x - margin) / across, (origin.y - margin) / across},
            {(origin.x + 1 + margin) / across, (origin.y + 1 + margin) / across}};
}

void Pen::point(Point point) {
    if (commands_.empty()) commands_.push_back(move_to);
    commands_.front() += once;
    go(rounded(point));
}

// The Liang-Barsky algorithm.
void Pen::segment(Point a, Point b) {
    double first = 0;
    double last = 1;
    for (const auto& [start, step] : {std::pair(a.x, b.x - a.x), {a.y, b.y - a.y}}) {
        if (step == 0 && (start < low_ || start > high_)) return;
        if (step == 0) continue;
        const double low = (low_ - start) / step;
        const double high = (high_ - start) / step;
        first = std::max(first, std::min(low, high));
        last = std::min(last, std::max(low, high));
    }
    if (first > last) return;
    const auto at = [&](double share) {
        return rounded({a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share});
    };
    const Position from = at(first);
    const Position to = at(last);
    if (from == to) return;
    if (run_ == 0 || from != cursor_) {
        commands_.push_back(move_to | once);
        go(from);
        run_ = commands_.size();
        commands_.push_back(line_to);
    }
    commands_[run_] += once;
    go(to);
}

void Pen::ring(std::span<const Point> points) {
    const auto between = points.subspan(1, points.size() - 2);
    commands_.push_back(move_to | once);
    go(rounded(points.front()));
    commands_.push_back(line_to | static_cast<std::uint32_t>(between.size()) * once);
    for (const Point point : between) go(rounded(point));
    commands_.push_back(close_path | once);
}

void Pen::clear() {
    commands_.clear();
    cursor_ = {};
    lift();
}

void Pen::go(Position to) {
    commands_.push_back(protozero::encode_zigzag32(to.first - cursor_.first));
    commands_.push_back(protozero::encode_zigzag32(to.second - cursor_.second));
    cursor_ = to;
}

void TileValues::assign(std::span<const Value> values) {
    clear();
    for (const Value& value : values) add(value);
}

void TileValues::add(const Value& value) {
    if (!is_null(value)) {
        protozero::pbf_writer layer(bytes_);
        write_value({layer, layer_values}, value);
    }
    add_encoded({});
}

void TileValues::clear() {
    bytes_.clear();
    starts_.resize(1);
}

void TileValues::reserve(std::size_t count, std::size_t bytes) {
    starts_.reserve(count + 1);
    bytes_.reserve(bytes);
}

LayerWriter::LayerWriter(std::string_view name, std::uint32_t extent,
                         std::span<const std::string> keys, std::size_t features) {
    const std::size_t values = std::min(features * keys.size(), max_expected_values);
    buckets_.assign(std::bit_ceil(2 * values + 2), empty_bucket);
    values_.reserve(values, values * typical_bytes);
    layer_.reserve(2 * features * typical_bytes);
    protozero::pbf_writer layer(layer_);
    layer.add_uint32(layer_version, 2);
    layer.add_string(layer_name, name.data(), name.size());
    layer.add_uint32(layer_extent, extent);
    for (const std::string& key : keys) layer.add_string(layer_keys, key);
}

// A feature is written by hand, since protozero's nested writers take most of a point's time.
void LayerWriter::add(FeatureType type, const Pen& pen, std::optional<std::uint64_t> id,
                      const TileValues& attributes) {
    tags_.clear();
    for (std::uint32_t key = 0; key < attributes.size(); ++key) {
        if (attributes[key].empty()) continue;
        tags_.push_back(key);
        tags_.push_back(number_of(attributes[key]));
    }
    constexpr std::size_t varints_besides_lists = 8;
    const std::size_t room = protozero::max_varint_length *
                             (varints_besides_lists + tags_.size() + pen.commands().size());
    if (scratch_.size() < room) scratch_.resize(room);
    char* end = scratch_.data();
    if (id) end = put_number(end, feature_id, *id);
    if (!tags_.empty()) end = put_packed(end, feature_tags, tags_);
    end = put_number(end, feature_type, static_cast<std::uint64_t>(type));
    end = put_packed(end, feature_geometry, pen.commands());
    protozero::pbf_writer(layer_).add_message(layer_features, scratch_.data(),
                                              end - scratch_.data());
}

std::uint32_t LayerWriter::number_of(std::string_view value) {
    const auto count = static_cast<std::uint32_t>(values_.size());
    if (2 * std::size_t{count} >= buckets_.size()) {
        buckets_.assign(2 * buckets_.size(), empty_bucket);
        for (std::uint32_t known = 0; known < count; ++known) bucket_for(values_[known]) = known;
    }
    std::uint32_t& bucket = bucket_for(value);
    if (bucket == empty_bucket) {
        bucket = count;
        values_.add_encoded(value);
    }
    return bucket;
}

std::uint32_t& LayerWriter::bucket_for(std::string_view value) {
    for (std::size_t place = std::hash<std::string_view>()(value);; ++place) {
        std::uint32_t& bucket = buckets_[place & (buckets_.size() - 1)];
        if (bucket == empty_bucket || values_[bucket] == value) return bucket;
    }
}

std::string LayerWriter::finish() const {
    std::string tile;
    protozero::pbf_writer(tile).add_bytes_vectored(tile_layers, layer_, values_.bytes());
    return tile;
}

}  // namespace vicinity::index
