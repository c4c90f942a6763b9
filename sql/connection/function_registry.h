#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>

#include "core/base/cancellation.h"
#include "core/base/limit.h"
#include "sql/access/privileges.h"
#include "sql/connection/function_definition.h"
#include "sql/connection/statement_lifetime.h"
#include "storage/sqlite/sqlite.h"

struct sqlite3_context;

namespace vicinity::sql {

/// Defines C++ functions on one SQLite connection. An exception that one of them throws ends the
/// statement, and reaches the statement's caller unchanged.
///
/// SQLite owns what `define_table` is given until the connection closes, which may be after the
/// objects that it refers to are gone. So its destructor must not use them.
class FunctionRegistry {
public:
    struct Function {
        FunctionRegistry& registry;
        std::string_view topic;
        FunctionDefinition definition;
        Arity arity;
    };

    /// `max_vertices` applies to each geometry that a scalar or aggregate function returns.
    FunctionRegistry(storage::Connection& connection, StatementLifetime& statement,
                     Cancellation& cancellation, const Privileges& privileges,
                     const Limit& max_vertices)
        : connection_(connection),
          statement_(statement),
          cancellation_(cancellation),
          privileges_(privileges),
          max_vertices_(max_vertices) {}
    FunctionRegistry(const FunctionRegistry&) = delete;
    FunctionRegistry& operator=(const FunctionRegistry&) = delete;

    storage::Connection& connection() const { return connection_; }
    StatementLifetime& statement() const { return statement_; }
    Cancellation& cancellation() const { return cancellation_; }

    /// The caller's. A function that is given a table's name must ask whether the caller sees it.
    const Privileges& privileges() const { return privileges_; }
    const Limit& max_vertices() const { return max_vertices_; }

    /// Defines each function of the table. The topic is their heading in the reference page, or
    /// `internal_topic`. A table-valued function is defined as `_vicinity_` and its name.
    void define(std::string_view topic, FunctionTable table);

    /// Everything that `define` was given, in order.
    const std::deque<Function>& all() const { return functions_; }

    /// Null unless `define` was given a function of that name. Case is ignored.
    const FunctionTraits* traits_of(std::string_view name) const;

    /// With `takes_arguments` it is called as `name(_vicinity_pack(a, b, ...))`, and otherwise read
    /// as a table. Packing passes any number of arguments, NULLs included, in one hidden column.
    void define_table(const std::string& name, std::shared_ptr<TableFunction> function,
                      bool takes_arguments);

    /// No statement that uses it may be running.
    void remove_table(const std::string& name);

    /// Null unless a table function has that name in SQLite, such as `_vicinity_route`. Case is
    /// ignored.
    const TableFunction* find_table(std::string_view name) const;

    /// Looks up a scalar function of two arguments for a virtual table's xFindFunction. SQLite
    /// offers a call as a constraint only if the table returns an implementation of it.
    bool find_overload(const char* name, void (**call)(sqlite3_context*, int, sqlite3_value**),
                       void** data);

private:
    storage::Connection& connection_;
    StatementLifetime& statement_;
    Cancellation& cancellation_;
    const Privileges& privileges_;
    const Limit& max_vertices_;

    std::deque<Function> functions_;  // SQLite points to them, so they must not move.
    std::map<std::string, const TableFunction*> tables_;  // By lower-case name.
};

/// The subtype that SQLite's JSON functions give their results.
inline constexpr unsigned json_subtype = 'J';

void set_result(sqlite3_context* call, const Value& value);

/// Runs the body of a callback from SQLite, which no exception may cross. An exception is kept on
/// the connection, to be thrown again once SQLite has returned. Returns SQLite's result code.
int guarded(storage::Connection& connection, const auto& body) {
    try {
        body();
        return 0;
    } catch (...) {
        return connection.defer_exception();
    }
}

}  // namespace vicinity::sql
