#pragma once

#include "storage/format/arrays.h"

namespace vicinity::index {

/// A multimap from texts to numbers that keeps only a hash of each text, as one of an index's
/// arrays. So a lookup may also give numbers that belong to other texts.
class HashedKeys {
public:
    class Builder {
    public:
        void add(std::string_view key, std::uint32_t number);
        void finish(storage::Arrays& arrays) &&;

    private:
        std::vector<std::uint64_t> entries_;
    };

    void read(storage::Arrays::Reader& reader) { reader.read(entries_); }

    /// Ascending and distinct.
    std::vector<std::uint32_t> find(std::string_view key) const;

private:
    // Sorted. The upper 32 bits are the hash, and the lower the number.
    std::span<const std::uint64_t> entries_;
};

}  // namespace vicinity::index
