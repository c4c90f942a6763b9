#include "server/ogc/engine.h"

namespace vicinity::server::ogc {

std::string Query::bind(const std::string& name, Value value) {
    parameters.by_name[name] = {std::move(value)};
    return ":" + name;
}

void Engine::run(Query query, sql::ResultSink& sink, std::function<bool()> abandoned) const {
    try {
        execute({.sql = query.sql,
                 .parameters = std::move(query.parameters),
                 .read_only = true,
                 .abandoned = std::move(abandoned)},
                sink);
    } catch (Error& error) {
        error.line = error.column = 0;  // They are positions in SQL that the caller never saw.
        throw;
    }
}

sql::Result Engine::result_of(Query query) const {
    sql::Result result;
    run(std::move(query), result);
    return result;
}

bool Engine::run_within(Cancellation::Seconds time, Query query, sql::ResultSink& sink) const {
    const auto deadline = Cancellation::Clock::now() + time;
    try {
        run(std::move(query), sink, [deadline] { return Cancellation::Clock::now() > deadline; });
        return true;
    } catch (const Error& error) {
        if (error.code != ErrorCode::timeout) throw;
        return false;
    }
}

}  // namespace vicinity::server::ogc
