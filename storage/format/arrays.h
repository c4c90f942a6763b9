// The file form of every index, little-endian:
//
//   8 bytes   "VICINITY"
//   u32       format version
//   u32       number of arrays
//   u64       XXH3 of everything after this header
//   u64...    each array's length in bytes
//   ...       the arrays, each padded with zeros to start at a multiple of 64 bytes
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/stored_raw.h"

namespace vicinity::storage {

/// A list of flat, immutable arrays, held in memory or mapped from a file. An index is a set of
/// spans over such a list, so it works the same whether it was just built or just opened. Copies
/// share the memory.
class Arrays {
public:
    /// @throws Error `corrupt` if the file is missing or damaged, `unsupported` if it is newer.
    static Arrays map(const std::filesystem::path& path);

    /// Writes a new file, and syncs it and its folder.
    void write(const std::filesystem::path& path) const;

    template <class Element>
    void add(std::vector<Element> elements) {
        assert_stored_raw<Element>();
        auto owner = std::make_shared<const std::vector<Element>>(std::move(elements));
        arrays_.emplace_back(reinterpret_cast<const char*>(owner->data()),
                             owner->size() * sizeof(Element));
        owners_.push_back(std::move(owner));
    }

    void append(const Arrays& more);

    /// Hands out the arrays in the order that they were added.
    class Reader {
    public:
        explicit Reader(const Arrays& arrays) : arrays_(arrays) {}

        template <class Element>
        void read(std::span<const Element>& span) {
            assert_stored_raw<Element>();
            const std::string_view bytes = next(sizeof(Element));
            span = {reinterpret_cast<const Element*>(bytes.data()), bytes.size() / sizeof(Element)};
        }

        bool is_at_end() const { return position_ == arrays_.arrays_.size(); }

    private:
        std::string_view next(std::size_t element_size);

        const Arrays& arrays_;
        std::size_t position_ = 0;
    };

    std::size_t bytes() const;

private:
    std::vector<std::string_view> arrays_;
    std::vector<std::shared_ptr<const void>> owners_;
};

}  // namespace vicinity::storage
