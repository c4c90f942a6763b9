// The routes that run SQL: a query and an upload.
#include "core/types/json.h"
#include "datasets/io/byte_stream.h"
#include "server/api/api.h"
#include "server/api/json_protocol.h"
#include "server/api/upload.h"
#include "server/http/reply.h"
#include "sql/result/file_export.h"
#include "sql/result/result_writer.h"

namespace vicinity::server {
namespace {

using sql::ResultFormat;

constexpr std::size_t max_logged_sql = 1000;

/// Proxies refuse a response whose headers pass a few kilobytes, so further warnings are left out.
constexpr std::size_t max_warning_header_bytes = 2048;

using AnyFormat = std::variant<ResultFormat, const sql::ExportFormat*>;

AnyFormat format_wanted(const ServerRequest& request) {
    if (const auto name = request.parameter("format")) {
        if (const auto format = sql::result_format_named(*name)) return *format;
        if (const auto* format = sql::ExportFormat::named(*name)) return format;
        throw Error(ErrorCode::invalid_argument, "there is no format {}", excerpt(*name))
            .with_hint("choose from json, geojson, csv, ndjson, gpkg, fgb");
    }
    constexpr std::array texts{ResultFormat::json, ResultFormat::geojson, ResultFormat::csv,
                               ResultFormat::ndjson};
    const auto exports = sql::ExportFormat::all();
    std::vector<std::string_view> types(texts.size() + exports.size());
    const auto rest = std::ranges::transform(texts, types.begin(), sql::media_type_of).out;
    std::ranges::transform(exports, rest, &sql::ExportFormat::media_type);
    const std::size_t index = preferred_media_type(request.headers, types);
    return index < texts.size() ? AnyFormat(texts[index]) : &exports[index - texts.size()];
}

/// Passes on as many rows as the parameter `max_rows` allows, and fails a result once the writer's
/// `size` is too many bytes.
template <class Writer>
class ResultLimit final : public sql::ResultSink {
public:
    ResultLimit(const ServerRequest& request, Limit bytes, Writer& sink)
        : sink_(sink), bytes_(bytes) {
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
    void note_commit() override {
        bytes_.max = 0;
        sink_.note_commit();
    }
    bool is_full() const override { return count_ > max_rows_; }

    std::string warning() const {
        return fmt::format("the result was cut after {} rows", max_rows_);
    }

private:
    Writer& sink_;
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
        "sql params format max_rows rollback read_only guard_formulas name";
    if (request.spool) return;  // LOAD checks an upload's parameters, as its options.
    for (const auto& [name, value] : request.parameters()) {
        if (name.size() <= 3 || is_one_of(name, known)) continue;
        if (const std::string hint = did_you_mean(name, known); !hint.empty()) {
            warnings.push_back(
                fmt::format("the parameter {} was ignored; {}", excerpt(name), hint));
        }
    }
}

sql::Outcome execute_within_limits(const Call& call, sql::Request&& request, auto& writer) {
    ResultLimit limit(call.request, call.result_limit(), writer);
    sql::Outcome outcome = call.execute(std::move(request), limit);
    if (limit.is_full()) outcome.warnings.push_back(limit.warning());
    warn_of_typos(call.request, outcome.warnings);
    return outcome;
}

HttpResponse send_text(const Call& call, sql::Request request, ResultFormat format) {
    Reply reply(call.response(200, media_type_of(format)), call.request, call.responder);
    sql::ResultWriter writer(format, streaming_threshold,
                             [&reply](std::string_view part) { reply.send_part(part); });
    writer.guard_formulas(call.request.flag("guard_formulas"));
    try {
        const sql::Outcome outcome = execute_within_limits(call, std::move(request), writer);
        return reply.finish(std::move(writer).finish(outcome));
    } catch (const Error& error) {
        // The status has been sent, so the connection is about to be cut. First append the error on
        // a line of its own, for a client that wants to know why.
        if (reply.has_begun() && !call.responder.is_abandoned()) {
            reply.send_part("\n" + sql::to_json(error));
        }
        throw;
    }
}

/// The header's value for a download (RFC 6266). Only a name that is safe anywhere is given plain.
std::string attachment_named(std::string file) {
    std::ranges::replace_if(
        file, [](char c) { return c == '/' || c == '\\'; }, '_');
    const std::string encoded = percent_encoded(file);
    if (encoded == file) return fmt::format(R"(attachment; filename="{}")", file);
    std::ranges::replace_if(
        file, [](char c) { return !is_letter(c) && !is_digit(c) && c != '.'; }, '_');
    return fmt::format(R"(attachment; filename="{}"; filename*=UTF-8''{})", file, encoded);
}

void add_warning_headers(HttpResponse& head, const std::vector<std::string>& warnings) {
    std::size_t bytes = 0;
    for (const std::string& warning : warnings) {
        std::string encoded = percent_encoded(warning);
        bytes += warning_header.size() + encoded.size();
        if (bytes > max_warning_header_bytes) {
            head.headers.emplace_back(warning_header, percent_encoded("there are more warnings"));
            return;
        }
        head.headers.emplace_back(warning_header, std::move(encoded));
    }
}

/// The file is built before its first byte is sent, so a failure to build it sets the status.
HttpResponse send_export(const Call& call, sql::Request request, const sql::ExportFormat& format) {
    Cancellation cancellation(request.abandoned, request.on_progress);
    sql::FileExport file(format, call.request.parameter("name").value_or(""), call.result_limit());
    std::vector<std::string> warnings =
        execute_within_limits(call, std::move(request), file).warnings;
    HttpResponse head = call.response(file.has_result() ? 200 : 204, format.media_type);
    if (!file.has_result()) {
        add_warning_headers(head, warnings);
        return head;
    }
    head.headers.emplace_back("Content-Disposition",
                              attachment_named(fmt::format("{}.{}", file.name(), format.name)));
    if (head.header("Access-Control-Allow-Origin")) {
        head.headers.emplace_back("Access-Control-Expose-Headers",
                                  fmt::format("Content-Disposition, {}", warning_header));
    }
    std::optional<Reply> reply;
    std::string pending;
    const auto emit = [&](std::string_view bytes) {
        if (!reply) {
            add_warning_headers(head, warnings);
            reply.emplace(head, call.request, call.responder);
        }
        if (pending.size() > streaming_threshold) reply->send_part(std::exchange(pending, {}));
        pending += bytes;
    };
    try {
        cancellation.allow(call.api.options().sessions.load_timeout);
        file.write(emit, warnings, cancellation);
    } catch (Error& error) {
        if (error.hint.ends_with("--timeout")) {
            error.hint = "start the server with a longer --load-timeout";
        }
        throw;
    }
    return reply.value().finish(std::move(pending));
}

HttpResponse send_result(const Call& call, sql::Request request) {
    Responder& responder = call.responder;
    if (call.api.options().log) responder.set_subject(trim(request.sql).substr(0, max_logged_sql));
    request.abandoned = [&call] { return call.is_abandoned(); };
    request.on_progress = progress_sender(call.request, responder);
    const AnyFormat format = format_wanted(call.request);
    if (const auto* text = std::get_if<ResultFormat>(&format)) {
        return send_text(call, std::move(request), *text);
    }
    return send_export(call, std::move(request), *std::get<const sql::ExportFormat*>(format));
}

HttpResponse run_query(const Call& call) {
    MemoryBudget budget(call.memory_pool());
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
    Cancellation cancellation([&call] { return call.is_abandoned(); });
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
