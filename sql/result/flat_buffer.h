// Writes one size-prefixed FlatBuffer (https://flatbuffers.dev), little-endian:
//
//   a link     u32, the distance forward from itself to a table, a vector or a string
//   a table    i32, the distance back to its vtable; then its scalars and links
//   a vtable   u16s: its own size, its table's size, and each field's offset in the table or 0
//   a vector   u32, the number of its elements; then those. A string is one of bytes, and a NUL.
//
// Each scalar is aligned to its size, counted from the start of the size prefix. Links point only
// forward, so a parent is written first, and each link is filled in when its target is added.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>

namespace vicinity::sql {

class FlatBuffer {
public:
    /// The position of a link that has no target yet.
    using Link = std::size_t;
    static constexpr Link root = sizeof(std::uint32_t);
    static constexpr std::size_t link_size = sizeof(std::uint32_t);

    /// Forgets what it holds, and starts another.
    void clear() { bytes_.assign(root + link_size, '\0'); }

    /// Starts a table whose fields are numbered below `field_count`. Add all of its scalars and
    /// links before anything else.
    void start_table(Link from, std::size_t field_count);

    template <class Scalar>
    void add_scalar(std::size_t field, Scalar value) {
        put(add_field(field, sizeof value), value);
    }
    Link add_link(std::size_t field) { return add_field(field, link_size); }

    template <class Scalar>
    void add_vector(Link from, std::span<const Scalar> elements) {
        start_vector(from, elements.size(), sizeof(Scalar));
        bytes_.append(reinterpret_cast<const char*>(elements.data()), elements.size_bytes());
    }
    void add_string(Link from, std::string_view text);

    /// Adds a vector of links, and returns the first. They are `link_size` apart.
    Link add_links(Link from, std::size_t count);

    /// Valid until the next change.
    /// @throws Error `too_large` beyond the format's 2 GiB.
    std::string_view finish();

private:
    void put(std::size_t position, auto value) {
        std::memcpy(bytes_.data() + position, &value, sizeof value);
    }

    /// Pads so that the byte `ahead` of the end is aligned.
    void align(std::size_t alignment, std::size_t ahead = 0);

    /// Appends that many zeros at their own alignment, and returns their position.
    std::size_t reserve(std::size_t size);
    std::size_t add_field(std::size_t field, std::size_t size);
    void start_vector(Link from, std::size_t count, std::size_t element_size);

    std::string bytes_ = std::string(root + link_size, '\0');
    std::size_t vtable_ = 0;  // The positions of the table that is being written.
    std::size_t table_ = 0;
};

}  // namespace vicinity::sql
