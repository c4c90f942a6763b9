#pragma once

#include "storage/catalog/key_catalog.h"

namespace vicinity::sql {

/// What the caller of the running request may do: everything, as the database's owner, or what an
/// access key allows.
class Privileges {
public:
    /// The owner's.
    Privileges() = default;

    /// The record must outlive it.
    explicit Privileges(const storage::KeyRecord& key) : key_(&key) {}

    bool is_owner() const { return key_ == nullptr; }

    /// Whether the caller may name only some of the tables and views.
    bool is_limited() const { return key_ != nullptr && key_->tables; }

    /// Whether the caller may name this table or view, if there is one. It does not look at the
    /// schema, so its answer tells nothing of what exists.
    bool sees(std::string_view table) const;

    /// @throws Error `not_found` unless the caller sees it, just as if it did not exist.
    void require_table(std::string_view table) const;

    /// @throws Error `forbidden` for a key. `action` follows "a key cannot".
    void require_owner(std::string_view action) const;

    /// @throws Error `forbidden` for a key that may only read.
    void require_writer() const;

private:
    const storage::KeyRecord* key_ = nullptr;
};

}  // namespace vicinity::sql
