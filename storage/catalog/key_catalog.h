#pragma once

#include <optional>

#include "storage/sqlite/sqlite.h"

namespace vicinity::storage {

/// What CREATE KEY stores. The secret itself is kept nowhere.
struct KeyRecord {
    std::string name;
    std::string hash;  ///< The secret's SHA-256, in hexadecimal.
    bool may_write = false;
    std::optional<std::vector<std::string>> tables;  ///< Nothing for every table and view.
    std::optional<double> rate;                      ///< Requests a second; nothing for no limit.
    std::string created;                             ///< A timestamp.
};

/// The database's access keys. Their names are compared without regard to case.
class KeyCatalog {
public:
    explicit KeyCatalog(Connection& connection) : connection_(connection) {}

    /// Makes the table that format 8 added, in `main` or in `temp`.
    static void create(Connection& connection, std::string_view database);

    /// In order of name.
    std::vector<KeyRecord> all();

    /// False if the name is taken.
    bool add(const KeyRecord& key);

    /// False if there is no such key.
    bool drop(const std::string& name);

private:
    Connection& connection_;
};

}  // namespace vicinity::storage
