#include "index/common/hashed_keys.h"

#include <algorithm>
#include <boost/sort/spreadsort/integer_sort.hpp>

#include "storage/format/codec.h"

namespace vicinity::index {

void HashedKeys::Builder::add(std::string_view key, std::uint32_t number) {
    entries_.push_back(storage::checksum_of(key) << 32 | number);
}

void HashedKeys::Builder::finish(storage::Arrays& arrays) && {
    boost::sort::spreadsort::integer_sort(entries_.begin(), entries_.end());
    entries_.erase(std::unique(entries_.begin(), entries_.end()), entries_.end());
    entries_.shrink_to_fit();
    arrays.add(std::move(entries_));
}

std::vector<std::uint32_t> HashedKeys::find(std::string_view key) const {
    const std::uint64_t hash = storage::checksum_of(key) << 32;
    std::vector<std::uint32_t> numbers;
    for (auto entry = std::ranges::lower_bound(entries_, hash);
         entry != entries_.end() && *entry >> 32 == hash >> 32; ++entry) {
        numbers.push_back(static_cast<std::uint32_t>(*entry));
    }
    return numbers;
}

}  // namespace vicinity::index
