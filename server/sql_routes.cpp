// The routes that run SQL: a query, and an upload.
#include "server/api.h"
#include "server/reply.h"
#include "server/upload.h"
#include "server/wire.h"
#include "sql/result_writer.h"

namespace vicinity::server {
namespace {

using sql::ResultFormat;

/// A result up to this size is sent whole, so an error in it still gets its status.
constexpr std::size_t streaming_threshold = 1 << 20;

constexpr std::size_t longest_logged_sql = 1000;

ResultFormat format_wanted(const HttpRequest& request) {
    if (const auto name = request.parameter("format")) {
        if (const auto format = sql::result_format_named(*name)) return *format;
        throw Error(ErrorCode::invalid_argument, "there is no format {}", excerpt(*name))
            .with_hint("choose from json, geojson, csv, ndjson");
    }
    ResultFormat best = ResultFormat::json;
    double best_quality = 0;
    for (const std::string_view entry : split(request.header("Accept").value_or(""), ',')) {
        for (const auto format :
             {ResultFormat::json, ResultFormat::geojson, ResultFormat::csv, ResultFormat::ndjson}) {
            if (const double quality = quality_in(entry, bare_value(media_type_of(format)));
                quality > best_quality) {
                best = format;
                best_quality = quality;
            }
        }
    }
    return best;
}

QueryBody query_of(const HttpRequest& request) {
    if (!is_one_of(request.header("Content-Encoding").value_or("identity"), "identity") &&
        request.body.starts_with("\x1F\x8B")) {
        throw Error(ErrorCode::unsupported, "only an upload may be compressed, not a query");
    }
    if (request.method == "POST" &&
        equal_ignoring_case(bare_value(request.header("Content-Type").value_or("")),
                            "application/json")) {
        return read_query_body(request.body);
    }
    const auto parameters = request.parameter("params");
    return {request.method == "POST" ? request.body : request.parameter("sql").value_or(""),
            parameters ? read_parameters(*parameters) : sql::Parameters()};
}

}  // namespace

HttpResponse Api::query(const Call& call) {
    QueryBody query = query_of(call.request);
    if (trim(query.sql).empty()) {
        throw Error(ErrorCode::invalid_argument, "the request has no SQL")
            .with_hint("POST it as the body, or GET /v1/query?sql=...");
    }
    return run(call, {query.sql, std::move(query.parameters), call.request.method != "POST"});
}

HttpResponse Api::upload(const Call& call) {
    sql::LoadJob job = unpack_upload(call.request);
    job.name = call.path_values.front();
    job.is_network = call.request.path().starts_with("/v1/networks/");
    datasets::FileAccess files({call.request.spool->path()});
    files.most_expansion = options_.sessions.files.most_expansion;
    try {
        const std::string script = job.script(files);
        return run(call, {.sql = script, .files = &files});
    } catch (Error& error) {
        error.line = error.column = 0;  // They are places in SQL that the caller never saw.
        throw;
    }
}

HttpResponse Api::run(const Call& call, sql::Request request) {
    Responder& responder = call.responder;
    if (options_.log) responder.set_subject(trim(request.sql).substr(0, longest_logged_sql));
    request.abandoned = [&responder] { return responder.is_abandoned(); };
    request.rolls_back = call.request.flag("rollback");
    if (call.request.header(progress_header)) {
        request.on_progress = [&responder](const Progress& progress) {
            responder.send_interim(progress_header, write_progress(progress));
        };
    }
    const ResultFormat format = format_wanted(call.request);
    Reply reply(response_to(call.request, 200, media_type_of(format)), call.request, responder);
    sql::ResultWriter writer(format, streaming_threshold,
                             [&reply](std::string_view part) { reply.send_part(part); });
    writer.guard_formulas(call.request.flag("guard_formulas"));
    try {
        const sql::Outcome outcome = sessions_.borrow()->execute(request, writer);
        return reply.finish(std::move(writer).finish(outcome));
    } catch (const Error& error) {
        // The connection is about to be cut. This says why, and fits no format's rows.
        if (reply.has_begun() && !responder.is_abandoned()) {
            reply.send_part("\n" + sql::to_json(error));
        }
        throw;
    }
}

}  // namespace vicinity::server
