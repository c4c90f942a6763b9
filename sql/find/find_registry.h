#pragma once

#include <string>
#include <unordered_map>

#include "sql/connection/function_registry.h"
#include "sql/find/find_function.h"

namespace vicinity::sql {

/// Defines and owns the table functions of FINDs and spatial indexes on one connection.
class FindRegistry {
public:
    FindRegistry(FunctionRegistry& sql_functions, const FindFunction::Dependencies& dependencies)
        : sql_functions_(sql_functions), dependencies_(dependencies) {}

    /// Removes the functions, whose prepared statements would keep the connection from closing.
    ~FindRegistry();

    /// The function of that name (see find_spec.h), defined now if it is new.
    TableFunction& require(const std::string& name);

    /// Removes every function, and defines those of stored views and triggers again for the present
    /// schema. Every statement prepared before must have been finalized.
    void reset();

    std::size_t size() const { return functions_.size(); }

private:
    void remove_all();
    void require_named_in(std::string_view sql);
    std::shared_ptr<TableFunction> make_find_function(const std::string& name);

    FunctionRegistry& sql_functions_;
    FindFunction::Dependencies dependencies_;
    std::unordered_map<std::string, std::shared_ptr<TableFunction>> functions_;
};

}  // namespace vicinity::sql
