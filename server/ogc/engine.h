#pragma once

#include "server/ogc/caches.h"
#include "sql/session/session.h"

namespace vicinity::server::ogc {

/// A query, and the values of its named parameters.
struct Query {
    /// Gives the parameter a value, and returns what stands for it in the SQL.
    std::string bind(const std::string& name, Value value);

    /// Another query with the same values.
    Query with(std::string other_sql) const { return {std::move(other_sql), parameters}; }

    std::string sql;
    sql::Parameters parameters;
};

/// One request's way to the data: SQL that the engine checks for the request's caller.
struct Engine {
    /// Only work that no other request could use should heed whether its client has left: a map
    /// abandons a request whenever it is moved, and would never let an index be built.
    void run(Query query, sql::ResultSink& sink, std::function<bool()> abandoned = {}) const;
    sql::Result result_of(Query query) const;

    /// Gives up once the time has passed, and returns whether the query finished.
    bool run_within(Cancellation::Seconds time, Query query, sql::ResultSink& sink) const;

    std::function<void(sql::Request, sql::ResultSink&)> execute;
    std::string data_version;  ///< From before the request's first query.
    Caches& caches;
};

}  // namespace vicinity::server::ogc
