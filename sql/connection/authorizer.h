#pragma once

#include "sql/access/privileges.h"

namespace vicinity::sql {

/// Refuses, as `forbidden`, what users' SQL may not do on a connection. Nobody may write the
/// catalog or weaken durability. An untrusted session, as every one over HTTP is, may not reach
/// other files or change settings either. A key may not change the schema, or ask it about a table
/// that the key does not see.
class Authorizer {
public:
    Authorizer(storage::Connection& connection, const Privileges& privileges, bool is_untrusted);
    ~Authorizer();
    Authorizer(const Authorizer&) = delete;
    Authorizer& operator=(const Authorizer&) = delete;

    /// Whether a statement has made a temporary table, view, index or trigger.
    bool has_seen_temporary() const { return has_seen_temporary_; }

    /// Until the next call, users' statements that are compiled may not read these tables.
    void bar(std::vector<std::string> tables) { barred_ = std::move(tables); }

private:
    /// Returns false to make the action do nothing, which a PRAGMA about a missing table does.
    bool check_for_key(int action, std::string_view first, const char* second) const;
    void check(int action, std::string_view first, const char* second, std::string_view database);
    void check_pragma(std::string_view name, bool has_value) const;

    storage::Connection& connection_;
    const Privileges& privileges_;
    std::vector<std::string> barred_;
    bool is_untrusted_;
    bool has_seen_temporary_ = false;
};

/// The error for a name with the prefix that the engine reserves for itself.
Error reserved_name();

}  // namespace vicinity::sql
