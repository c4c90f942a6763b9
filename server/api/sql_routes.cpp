// The routes that run SQL: a query and an upload.
#include "core/types/json.h"
#include "datasets/io/byte_stream.h"
#include "server/api/api.h"
#include "server/api/json_protocol.h"
#include "server/api/upload.h"
#include "server/http/reply.h"
#include "sql/result/result_writer.h"

namespace vicinity::server {
namespace {

using sql::ResultFormat;

/// A result up to this size is sent whole, so an error on the way can still set the HTTP status.
constexpr std::size_t streaming_threshold = 1 << 20;

constexpr std::size_t max_logged_sql = 1000;

ResultFormat format_wanted(const ServerRequest& request) {
    if (const auto name = request.parameter("format")) {
        if (const auto format = sql::result_format_named(*name)) return *format;
        throw Error(ErrorCode::invalid_argument, "there is no format {}", excerpt(*name))
            .with_hint("choose from json, geojson, csv, ndjson");
    }
    constexpr std::array formats{ResultFormat::json, ResultFormat::geojson, ResultFormat::csv,
                                 ResultFormat::ndjson};
    std::array<std::string_view, formats.size()> types;
    std::ranges::transform(formats, types.begin(), sql::media_type_of);
    return formats[preferred_media_type(request.headers, types)];
}

/// Passes on as many rows as the parameter `max_rows` allows, and fails a result of too many bytes.
class ResultLimit final : public sql::ResultSink {
public:
    ResultLimit(const ServerRequest& request, std::size_t bytes, sql::ResultWriter& sink)
        : sink_(sink), bytes_{"--max-result", "bytes in a result", bytes} {
        if (const auto given = request.parameter("max_rows")) {
            max_rows_ = parse_integer(*given).value_or(-1);
        }
        if (max_rows_ < 0) {
            throw Error(ErrorCode::invalid_argument,
                        "max_rows must be a whole number, not negative");
        }
    }

    void begin(const std::vector<Column>& columns) override { sink_.begin(columns); }
    void add(const Row& row) override {
        if (++count_ <= max_rows_) sink_.add(row);
        bytes_.require(sink_.size());
    }
    void note_commit() override { bytes_.max = 0; }
    bool is_full() const override { return count_ > max_rows_; }

    std::string warning() const {
        return fmt::format("the result was cut after {} rows", max_rows_);
    }

private:
    sql::ResultWriter& sink_;
    Limit bytes_;
    std::int64_t max_rows_ = std::numeric_limits<std::int64_t>::max();
    std::int64_t count_ = 0;
};

/// Charges the budget with what a JSON body is decoded into.
QueryBody query_of(const ServerRequest& request, MemoryBudget& budget) {
    if (!is_one_of(request.header("Content-Encoding").value_or("identity"), "identity") &&
        datasets::starts_compressed(request.body)) {
        throw Error(ErrorCode::unsupported, "only an upload may be compressed, not a query");
    }
    if (request.method == "POST" &&
        equal_ignoring_case(bare_value(request.header("Content-Type").value_or("")),
                            "application/json")) {
        const MemoryBudget::Scope charged(&budget);
        const MemoryBudget::Reservation reservation(memory_for_json(request.body));
        return read_query_body(request.body);
    }
    const auto parameters = request.parameter("params");
    return {request.method == "POST" ? request.body : request.parameter("sql").value_or(""),
            parameters ? read_parameters(*parameters) : sql::Parameters()};
}

/// Warns of a parameter that is nearly a known one. Other unknown parameters are ignored, since
/// clients add their own to defeat caches.
void warn_of_typos(const ServerRequest& request, std::vector<std::string>& warnings) {
    constexpr std::string_view known =
        "sql params format max_rows rollback read_only guard_formulas";
    if (request.spool) return;  // LOAD checks an upload's parameters, as its options.
    for (const auto& [name, value] : request.parameters()) {
        if (name.size() <= 3 || is_one_of(name, known)) continue;
        if (const std::string hint = did_you_mean(name, known); !hint.empty()) {
            warnings.push_back(
                fmt::format("the parameter {} was ignored; {}", excerpt(name), hint));
        }
    }
}

HttpResponse send_result(const Call& call, sql::Request request) {
    Responder& responder = call.responder;
    if (call.api.options().log) responder.set_subject(trim(request.sql).substr(0, max_logged_sql));
    request.abandoned = [&responder] { return responder.is_abandoned(); };
    if (call.request.header(progress_header)) {
        request.on_progress = [&responder](const Progress& progress) {
            responder.send_informational(progress_header, write_progress(progress));
        };
    }
    const ResultFormat format = format_wanted(call.request);
    Reply reply(call.response(200, media_type_of(format)), call.request, responder);
    sql::ResultWriter writer(format, streaming_threshold,
                             [&reply](std::string_view part) { reply.send_part(part); });
    writer.guard_formulas(call.request.flag("guard_formulas"));
    ResultLimit limit(call.request, call.api.options().result_bytes, writer);
    try {
        sql::Outcome outcome = call.execute(std::move(request), limit);
        if (limit.is_full()) outcome.warnings.push_back(limit.warning());
        warn_of_typos(call.request, outcome.warnings);
        return reply.finish(std::move(writer).finish(outcome));
    } catch (const Error& error) {
        // The status has been sent, so the connection is about to be cut. First append the error on
        // a line of its own, for a client that wants to know why.
        if (reply.has_begun() && !responder.is_abandoned()) {
            reply.send_part("\n" + sql::to_json(error));
        }
        throw;
    }
}

HttpResponse run_query(const Call& call) {
    MemoryBudget budget(call.api.options().sessions.memory_pool.get());
    budget.allow(call.api.options().sessions.memory);
    QueryBody query = query_of(call.request, budget);
    if (trim(query.sql).empty()) {
        throw Error(ErrorCode::invalid_argument, "the request has no SQL")
            .with_hint("POST it as the body, or GET /v1/query?sql=...");
    }
    return send_result(
        call, {.sql = query.sql,
               .parameters = std::move(query.parameters),
               .read_only = call.request.method != "POST" || call.request.flag("read_only"),
               .rolls_back = call.request.flag("rollback"),
               .budget = &budget});
}

HttpResponse load_upload(const Call& call) {
    datasets::FileAccess files({call.request.spool->path()});
    files.max_expansion = call.api.options().sessions.files.max_expansion;
    Cancellation cancellation([&call] { return call.responder.is_abandoned(); });
    decode_upload(call.request, call.api.options().upload_bytes, files, cancellation);
    auto [job, rolls_back] = unpack_upload(call.request);
    job.name = call.path_values.front();
    job.is_network = call.request.path().starts_with("/v1/networks/");
    try {
        const std::string script = job.script(files);
        return send_result(call, {.sql = script, .rolls_back = rolls_back, .files = &files});
    } catch (Error& error) {
        error.line = error.column = 0;  // They are positions in SQL that the caller never saw.
        throw;
    }
}

}  // namespace

std::span<const Route> sql_routes() {
    static constexpr std::array all{
        Route{"/v1/query", "GET, HEAD, POST", Route::Kind::query, run_query},
        Route{"/v1/tables/{name}/rows", "POST", Route::Kind::upload, load_upload},
        Route{"/v1/networks/{name}", "POST", Route::Kind::upload, load_upload,
              Route::Audience::token_alone},
    };
    return all;
}

}  // namespace vicinity::server
