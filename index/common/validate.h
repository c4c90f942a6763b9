// Opening an index checks that the lengths of its arrays agree. That detects a file of another
// kind, which would pass its checksum. The elements themselves are trusted once the checksum has
// passed, so another index's file of the same kind is not detected.
#pragma once

#include <algorithm>

#include "index/common/csr_array.h"

namespace vicinity::index {

/// @throws Error `corrupt`
inline void require_valid(bool holds) {
    if (holds) return;
    throw Error(ErrorCode::corrupt, "an index file does not hold the arrays of its kind");
}

/// Ends an index whose contents have changed meaning between releases. A file of an earlier
/// revision then reads as corrupt, and so is built again.
inline void add_revision(storage::Arrays& arrays, std::uint32_t revision) {
    arrays.add(std::vector{revision});
}

/// @throws Error `corrupt`
inline void require_revision(storage::Arrays::Reader& reader, std::uint32_t revision) {
    std::span<const std::uint32_t> found;
    reader.read(found);
    require_valid(found.size() == 1 && found.front() == revision);
}

/// @throws Error `corrupt` unless the lists lie end to end over their elements.
template <class Element>
void read_csr_array(storage::Arrays::Reader& reader, CsrArray<Element>& lists) {
    std::span<const std::uint32_t> starts;
    storage::Arrays::Reader(reader).read(starts);
    lists.read(reader);
    require_valid(!starts.empty() && starts.front() == 0 &&
                  starts.back() == lists.element_count() && std::ranges::is_sorted(starts));
}

}  // namespace vicinity::index
