// What a request that comes with an access key may say.
//
// The check is made on the syntax tree, before anything is translated or compiled, so that no
// error, hint or plan can depend on a table that the key may not see. It looks at every node that
// the parser made, and so needs no list of the places where a table can be named. What a view or a
// trigger reads is not in the tree: those run with the rights of the owner, who wrote them.
//
// Three things complete it. Functions that take a table's name as a value ask Privileges as they
// run. The Authorizer refuses what only SQLite can see, such as a PRAGMA. And a view that hides
// rows gets a barrier (sql/rewrite/security_barrier.h).
#pragma once

#include "sql/access/privileges.h"
#include "sql/parser/parameters.h"
#include "sql/parser/script.h"
#include "sql/resolve/schema_cache.h"

namespace vicinity::sql {

/// Refuses a kind of statement that no key may run, or that this one may not. `is_upload` says that
/// any LOAD reads files that came with the request.
/// @throws Error `forbidden`
void require_key_may_run(const StatementSyntax& statement, const Privileges& privileges,
                         bool is_upload);

/// The tables that a script names. It is the same for every key, and good until the schema changes.
class NamedTables {
public:
    /// @throws Error `forbidden` if the script uses a reserved name.
    NamedTables(const Script& script, const SchemaCache& schema, storage::Connection& connection);

    /// @throws Error `not_found` for a table that the key may not see, whether it exists or not.
    void check(const Privileges& privileges, const Parameters& parameters) const;

    /// The script's names for common tables and functions, where a table that the key may not see
    /// has that name too. The Authorizer must bar those, in case SQLite takes a name for the table.
    std::vector<std::string> shadowed(const Privileges& privileges) const;

private:
    void add(const TableName& table);
    void add_call(const TableReference& call);
    bool exists(const std::string& name) const;
    void check_explained(const Privileges& privileges) const;

    const Script& script_;
    storage::Connection& connection_;
    std::vector<TableName> tables_;
    std::vector<const Token*> indexes_;  // The arguments of catchments().
    std::vector<std::string> shadowed_;
};

}  // namespace vicinity::sql
