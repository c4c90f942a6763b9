#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "storage/sqlite/sqlite.h"

namespace vicinity::storage {

/// Catalog records by name, kept while the database does not change. Every FIND looks up its table
/// and its network, and without the cache those two queries take a twelfth of a quick FIND's
/// instructions.
///
/// Invariant: each record is what the catalog held at `version_`. A transaction that may have
/// written has no version, so it neither reads nor fills the cache, and a rollback leaves no trace.
template <class Record>
class RecordCache {
public:
    /// `read` looks the name up in the catalog.
    std::optional<Record> find(const Connection& connection, const std::string& name,
                               const auto& read) {
        const auto version = connection.snapshot_version();
        if (!version) return read();
        if (std::exchange(version_, version) != version) records_.clear();
        if (const auto known = records_.find(name); known != records_.end()) return known->second;
        std::optional<Record> record = read();
        // Names ignore case. Keeping only the catalog's own spelling bounds the cache's size.
        if (record && record->name == name) records_.emplace(name, *record);
        return record;
    }

private:
    std::optional<unsigned> version_;
    std::map<std::string, Record> records_;
};

}  // namespace vicinity::storage
