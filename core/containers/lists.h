#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "core/base/error.h"

namespace vicinity {

/// Narrows a count to the 31 bits that indexes use. The top bit is left free for flags.
/// @throws Error `too_large`
inline std::uint32_t checked_count(std::size_t count) {
    if (count >= std::uint32_t{1} << 31) {
        throw Error(ErrorCode::too_large, "an index holds at most 2 billion entries of each kind");
    }
    return static_cast<std::uint32_t>(count);
}

/// An array of lists in compressed sparse row (CSR) form: one array has all the elements, and
/// another has the offset at which each list starts, and then the offset of the end.
template <class Element>
struct Lists {
    /// `enumerate` is called twice, to count and then to fill, with a function
    /// `add(list, element)`. It must add the same elements both times. A list keeps their order.
    static Lists build(std::size_t count, const auto& enumerate) {
        Lists lists{std::vector<std::uint32_t>(checked_count(count) + 2), {}};
        std::size_t total = 0;
        enumerate([&](std::size_t list, const Element&) {
            ++lists.starts[list + 2];
            ++total;
        });
        lists.elements.resize(checked_count(total));
        std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
        enumerate([&](std::size_t list, const Element& element) {
            lists.elements[lists.starts[list + 1]++] = element;
        });
        lists.starts.pop_back();
        return lists;
    }

    /// Makes a list of the elements that have been appended since the last one.
    void end_list() { starts.push_back(checked_count(elements.size())); }

    std::uint32_t size() const { return static_cast<std::uint32_t>(starts.size() - 1); }

    std::span<const Element> operator[](std::size_t list) const {
        return {elements.data() + starts[list], elements.data() + starts[list + 1]};
    }

    std::vector<std::uint32_t> starts{0};
    std::vector<Element> elements;
};

}  // namespace vicinity
