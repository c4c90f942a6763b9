#include "sql/functions/sort_keys.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/base/text.h"
#include "core/types/timestamp.h"

namespace vicinity::sql {
namespace {

/// The first byte of a key. The collation `instant` puts instants before other text.
enum class KeyTag : char { null_first, number, instant, text, blob, null_last };

constexpr std::uint64_t top_bit = std::uint64_t{1} << 63;

void append_big_endian(std::string& out, std::uint64_t number, int bytes) {
    while (bytes-- > 0) out.push_back(static_cast<char>(number >> (8 * bytes)));
}

/// The nearest double, and then by how much an integer exceeds it, which is at most 512 either way.
void append_number_key(std::string& out, double nearest, int excess) {
    const auto bits = std::bit_cast<std::uint64_t>(nearest == 0 ? 0.0 : nearest);
    out.push_back(static_cast<char>(KeyTag::number));
    append_big_endian(out, (bits & top_bit) != 0 ? ~bits : bits | top_bit, 8);
    append_big_endian(out, 0x8000 + excess, 2);
}

void append_integer_key(std::string& out, std::int64_t integer) {
    const auto nearest = static_cast<double>(integer);
    // 2^63 is no int64, but has the bits of the least one, and the subtraction wraps.
    const std::uint64_t rounded = nearest == 0x1p63 ? top_bit : static_cast<std::int64_t>(nearest);
    append_number_key(out, nearest,
                      static_cast<int>(static_cast<std::uint64_t>(integer) - rounded));
}

/// Two zero bytes end it, so a zero byte within it is followed by a one.
void append_bytes_key(std::string& out, KeyTag tag, std::string_view bytes) {
    out.push_back(static_cast<char>(tag));
    for (const char byte : bytes) {
        out.push_back(byte);
        if (byte == 0) out.push_back(1);
    }
    out.append(2, 0);
}

void append_text_key(std::string& out, std::string_view text, KeyCollation collation) {
    if (collation == KeyCollation::nocase)
        return append_bytes_key(out, KeyTag::text, to_lower(text));
    if (collation == KeyCollation::rtrim) text = text.substr(0, text.find_last_not_of(' ') + 1);
    const auto instant = collation == KeyCollation::instant ? parse_instant(text) : std::nullopt;
    if (!instant) return append_bytes_key(out, KeyTag::text, text);
    out.push_back(static_cast<char>(KeyTag::instant));
    append_big_endian(out, instant->time_since_epoch().count() ^ top_bit, 8);
}

}  // namespace

void append_sort_key(std::string& out, const Value& value, KeyOrder order) {
    const std::size_t start = out.size();
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        append_integer_key(out, *integer);
    } else if (const auto* real = std::get_if<double>(&value)) {
        append_number_key(out, *real, 0);
    } else if (const auto* text = std::get_if<std::string>(&value)) {
        append_text_key(out, *text, order.collation);
    } else if (const auto* blob = std::get_if<Blob>(&value)) {
        append_bytes_key(out, KeyTag::blob, blob->bytes);
    } else {
        const bool is_last = order.has_nulls_last != order.is_descending;
        out.push_back(static_cast<char>(is_last ? KeyTag::null_last : KeyTag::null_first));
    }
    for (std::size_t i = start; order.is_descending && i < out.size(); ++i)
        out[i] = static_cast<char>(~out[i]);
}

void SortKeys::add_row(std::span<const Value> values, std::span<const KeyOrder> orders) {
    for (std::size_t i = 0; i < orders.size(); ++i) append_sort_key(bytes_, values[i], orders[i]);
    starts_.push_back(bytes_.size());
}

std::string_view SortKeys::key_of(std::size_t row) const {
    return std::string_view(bytes_).substr(starts_[row], starts_[row + 1] - starts_[row]);
}

std::vector<std::size_t> SortKeys::sorted_rows() const {
    // An entry holds the first 16 bytes of its key, which settle most comparisons without a cache
    // miss.
    struct Entry {
        std::array<std::uint64_t, 2> prefix{};
        std::size_t row = 0;
    };
    std::vector<Entry> entries(starts_.size() - 1);
    for (std::size_t row = 0; row < entries.size(); ++row) {
        const std::string_view key = key_of(row).substr(0, sizeof(Entry::prefix));
        entries[row].row = row;
        for (std::size_t i = 0; i < key.size(); ++i) {
            entries[row].prefix[i / 8] |= std::uint64_t{static_cast<unsigned char>(key[i])}
                                          << (56 - 8 * (i % 8));
        }
    }
    const auto precedes = [this](const Entry& a, const Entry& b) {
        if (a.prefix[0] != b.prefix[0]) return a.prefix[0] < b.prefix[0];
        if (a.prefix[1] != b.prefix[1]) return a.prefix[1] < b.prefix[1];
        const int order = key_of(a.row).compare(key_of(b.row));
        return order != 0 ? order < 0 : a.row < b.row;
    };
    if (!std::ranges::is_sorted(entries, precedes)) std::ranges::sort(entries, precedes);
    std::vector<std::size_t> rows(entries.size());
    std::ranges::transform(entries, rows.begin(), &Entry::row);
    return rows;
}

}  // namespace vicinity::sql
