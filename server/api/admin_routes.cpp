// The operator's routes: a backup, and changes to the stores. They go around SQL, so no key may use
// them. None has a time limit, and each ends when its client leaves.
#include "server/api/api.h"
#include "server/api/json_protocol.h"
#include "server/api/store_rules.h"
#include "server/http/reply.h"
#include "sql/result/result_writer.h"
#include "sql/session/database.h"
#include "storage/maintenance/backup_stream.h"

namespace vicinity::server {
namespace {

HttpResponse stream_backup(const Call& call) {
    storage::DatabaseDirectory& directory = call.api.database().directory();
    // No file or shard of the snapshot is removed while this lasts, so no run is fetched in vain.
    const auto lease = directory.lease();
    Reply reply(call.response(200, "application/octet-stream"), call.request, call.responder);
    storage::BackupEncoder encoder([&reply](std::string_view part) { reply.send_part(part); });
    bool has_lost_client = false;
    const auto is_abandoned = [&] { return has_lost_client || call.responder.is_abandoned(); };
    Cancellation cancellation(is_abandoned, [&](const Progress& progress) {
        try {
            if (!has_lost_client) encoder.report(progress);
        } catch (const Error&) {
            has_lost_client = true;
        }
    });
    try {
        encoder.finish(storage::send_backup(directory.path(), encoder, cancellation));
    } catch (const Error& error) {
        if (reply.has_begun() && error.code != ErrorCode::timeout) encoder.fail(error);
        throw;
    }
    return reply.finish("");
}

/// A misspelt parameter is refused, since without its `url` a removal takes the whole store.
sql::StoreSettings store_settings_of(const ServerRequest& request) {
    const std::string_view known =
        request.method == "POST" ? "url token_file config client restore_after" : "url";
    if (!request.body.empty()) {
        throw Error(ErrorCode::invalid_argument, "this route takes URL parameters, and no body");
    }
    sql::StoreSettings settings;
    for (const auto& [given, value] : request.parameters()) {
        const std::string name = to_lower(given);
        if (!is_one_of(name, known)) {
            throw Error(ErrorCode::invalid_argument, "there is no parameter {}", excerpt(name))
                .with_hint(fmt::format("choose from: {}", known));
        }
        if (name == "url") settings.urls.push_back(value);
        if (name == "token_file") settings.token_file = value;
        if (name == "config") settings.ceph_config = value;
        if (name == "client") settings.ceph_client = value;
        if (name == "restore_after") settings.restore_after = to_number(value, name);
    }
    return settings;
}

/// Answers with `sys_stores` as it then is.
HttpResponse change_store(const Call& call) {
    const auto is_abandoned = [&call] { return call.responder.is_abandoned(); };
    Cancellation cancellation(is_abandoned, progress_sender(call.request, call.responder));
    const sql::StoreSettings settings = store_settings_of(call.request);
    const std::string& name = call.path_values.front();
    if (call.request.method == "POST") {
        const StoreRules rules{call.api.options().store_hosts,
                               call.api.options().credentials_folder};
        sql::add_store(call.api.database(), name, rules.admit(settings), cancellation);
    } else {
        sql::remove_store(call.api.database(), name, settings.urls, cancellation);
    }
    constexpr auto format = sql::ResultFormat::json;
    sql::ResultWriter writer(format, std::numeric_limits<std::size_t>::max(), nullptr);
    const sql::Outcome outcome =
        call.execute({.sql = "SELECT * FROM sys_stores", .abandoned = is_abandoned}, writer);
    HttpResponse response = call.response(200, media_type_of(format));
    response.body = std::move(writer).finish(outcome);
    return response;
}

}  // namespace

std::span<const Route> admin_routes() {
    static constexpr std::array all{
        Route{"/v1/backup", "GET", Route::Kind::query, stream_backup, Route::Audience::token_alone},
        Route{"/v1/stores/{name}", "POST, DELETE", Route::Kind::query, change_store,
              Route::Audience::token_alone},
    };
    return all;
}

}  // namespace vicinity::server
