// Normalized keys: values encoded so that comparing their bytes orders them as SQLite would.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/types/value.h"

namespace vicinity::sql {

enum class KeyCollation { binary, nocase, rtrim, instant };

struct KeyOrder {
    KeyCollation collation = KeyCollation::binary;
    bool is_descending = false;
    bool has_nulls_last = false;
};

/// Values that compare as equal get the same bytes, and no value's bytes start with another's. So
/// the keys of several values can be concatenated.
void append_sort_key(std::string& out, const Value& value, KeyOrder order);

/// The keys of many rows.
class SortKeys {
public:
    void add_row(std::span<const Value> values, std::span<const KeyOrder> orders);

    /// The rows' numbers, in the order of their keys. Equal rows stay in the order of their adding.
    std::vector<std::size_t> sorted_rows() const;

private:
    std::string_view key_of(std::size_t row) const;

    std::string bytes_;
    std::vector<std::size_t> starts_ = {0};  // Of each row's key, and then the end of the last.
};

}  // namespace vicinity::sql
