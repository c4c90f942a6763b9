// The JSON of the query route, as a server reads it and as a client does.
#pragma once

#include "core/base/progress.h"
#include "server/http/http_server.h"
#include "sql/parser/parameters.h"
#include "sql/result/result.h"

namespace vicinity::server {

struct QueryBody {
    std::string sql;
    sql::Parameters parameters;
};

/// `{"sql": ..., "params": ...}`.
/// @throws Error `invalid_argument`
QueryBody read_query_body(std::string_view json);

/// The value of `params` alone.
sql::Parameters read_parameters(std::string_view json);

/// Passes a reply's rows to the sink as they arrive. `next` returns the next block of the reply, or
/// an empty one at the end.
/// @throws Error the reply's own, or `unavailable` if it is not one of Vicinity's.
sql::Outcome read_reply(const std::function<std::string_view()>& next, sql::ResultSink& sink);

/// A request with this header is told of its progress, in the same header of `102` responses.
inline constexpr std::string_view progress_header = "Vicinity-Progress";

/// The share done, or `?`; a space; and the stage, percent-encoded.
std::string write_progress(const Progress& progress);
Progress read_progress(std::string_view text);

/// Sends those responses. Empty unless the request has asked for them.
ProgressListener progress_sender(const ServerRequest& request, Responder& responder);

/// An export has one such header for each warning, percent-encoded.
inline constexpr std::string_view warning_header = "Vicinity-Warning";

}  // namespace vicinity::server
