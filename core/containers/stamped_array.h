#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>

namespace vicinity {

/// A map from small integers to values that can be emptied in constant time, for a search's state.
/// Each cell carries a timestamp, and is present only if that equals the current one, so `reset`
/// only has to increment it. The cells come from calloc, so the pages that no search touches are
/// never committed.
template <class Element>
class StampedArray {
    static_assert(std::is_trivially_copyable_v<Element>);

public:
    /// Empties it, and makes room for keys below `size`.
    void reset(std::size_t size) {
        if (++stamp_ != 0 && size <= size_) return;
        cells_.reset(static_cast<Cell*>(std::calloc(size + 1, sizeof(Cell))));
        size_ = cells_ ? size : 0;
        stamp_ = 1;
        if (!cells_) throw std::bad_alloc();
    }

    bool contains(std::size_t key) const { return cells_[key].stamp == stamp_; }

    /// The key must be present.
    const Element& operator[](std::size_t key) const { return cells_[key].element; }
    Element& operator[](std::size_t key) { return cells_[key].element; }

    Element get(std::size_t key, Element absent) const {
        return contains(key) ? cells_[key].element : absent;
    }

    void set(std::size_t key, Element element) { cells_[key] = {element, stamp_}; }

    /// Stores the element if the key is absent or holds a greater one. Returns whether it did.
    bool lower(std::size_t key, Element element) {
        if (contains(key) && !(element < cells_[key].element)) return false;
        set(key, element);
        return true;
    }

private:
    struct Cell {
        Element element;
        std::uint32_t stamp;
    };
    struct Free {
        void operator()(Cell* cells) const { std::free(cells); }
    };

    std::unique_ptr<Cell[], Free> cells_;
    std::size_t size_ = 0;
    std::uint32_t stamp_ = 0;
};

}  // namespace vicinity
