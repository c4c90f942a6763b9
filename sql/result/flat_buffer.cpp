#include "sql/result/flat_buffer.h"

#include <bit>
#include <limits>

#include "core/base/error.h"

namespace vicinity::sql {
namespace {

static_assert(std::endian::native == std::endian::little, "scalars are copied as they are");

/// The position in a vtable of its entry with that index.
constexpr std::size_t vtable_entry(std::size_t index) {
    return index * sizeof(std::uint16_t);
}

}  // namespace

void FlatBuffer::align(std::size_t alignment, std::size_t ahead) {
    bytes_.append((alignment - (bytes_.size() + ahead) % alignment) % alignment, '\0');
}

std::size_t FlatBuffer::reserve(std::size_t size) {
    align(size);
    bytes_.append(size, '\0');
    return bytes_.size() - size;
}

void FlatBuffer::start_table(Link from, std::size_t field_count) {
    align(sizeof(std::uint16_t));
    vtable_ = bytes_.size();
    const std::size_t vtable_size = vtable_entry(2 + field_count);
    bytes_.append(vtable_size, '\0');
    table_ = reserve(sizeof(std::int32_t));
    put(vtable_, static_cast<std::uint16_t>(vtable_size));
    put(vtable_ + vtable_entry(1), static_cast<std::uint16_t>(sizeof(std::int32_t)));
    put(table_, static_cast<std::int32_t>(table_ - vtable_));
    put(from, static_cast<std::uint32_t>(table_ - from));
}

std::size_t FlatBuffer::add_field(std::size_t field, std::size_t size) {
    const std::size_t position = reserve(size);
    put(vtable_ + vtable_entry(1), static_cast<std::uint16_t>(bytes_.size() - table_));
    put(vtable_ + vtable_entry(2 + field), static_cast<std::uint16_t>(position - table_));
    return position;
}

void FlatBuffer::start_vector(Link from, std::size_t count, std::size_t element_size) {
    align(std::max(element_size, sizeof(std::uint32_t)), sizeof(std::uint32_t));
    const std::size_t position = reserve(sizeof(std::uint32_t));
    put(position, static_cast<std::uint32_t>(count));
    put(from, static_cast<std::uint32_t>(position - from));
}

void FlatBuffer::add_string(Link from, std::string_view text) {
    add_vector<char>(from, text);
    bytes_ += '\0';
}

FlatBuffer::Link FlatBuffer::add_links(Link from, std::size_t count) {
    start_vector(from, count, link_size);
    const Link first = bytes_.size();
    bytes_.append(count * link_size, '\0');
    return first;
}

std::string_view FlatBuffer::finish() {
    align(sizeof(double));
    if (bytes_.size() > std::numeric_limits<std::int32_t>::max()) {
        throw Error(ErrorCode::too_large, "a FlatGeobuf feature cannot have more than 2 GiB");
    }
    put(0, static_cast<std::uint32_t>(bytes_.size() - root));
    return bytes_;
}

}  // namespace vicinity::sql
