#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/containers/lists.h"
#include "storage/format/arrays.h"

namespace vicinity::index {

/// A view of Lists that are stored as two of an index's arrays.
template <class Element>
class CsrArray {
public:
    /// Appends the two arrays. `enumerate` is as for Lists::build.
    static void build(storage::Arrays& arrays, std::size_t count, const auto& enumerate) {
        add(arrays, Lists<Element>::build(count, enumerate));
    }

    static void add(storage::Arrays& arrays, Lists<Element> lists) {
        arrays.add(std::move(lists.starts));
        arrays.add(std::move(lists.elements));
    }

    void read(storage::Arrays::Reader& reader) {
        reader.read(starts_);
        reader.read(elements_);
    }

    std::size_t size() const { return starts_.size() - 1; }
    std::size_t element_count() const { return elements_.size(); }

    /// Where the list starts among all the elements.
    std::uint32_t start(std::size_t list) const { return starts_[list]; }
    std::span<const Element> elements() const { return elements_; }

    std::span<const Element> operator[](std::size_t list) const {
        return {elements_.data() + starts_[list], elements_.data() + starts_[list + 1]};
    }

private:
    std::span<const std::uint32_t> starts_;
    std::span<const Element> elements_;
};

class Texts : public CsrArray<char> {
public:
    /// Adds the two arrays.
    static void build(storage::Arrays& arrays, const auto& texts) {
        CsrArray::build(arrays, std::size(texts), [&](const auto& add) {
            for (std::size_t i = 0; const std::string_view text : texts) {
                for (const char c : text) add(i, c);
                ++i;
            }
        });
    }

    std::string_view text(std::size_t i) const { return {(*this)[i].data(), (*this)[i].size()}; }
};

}  // namespace vicinity::index
