// The routes that give vector tiles.
#include "server/api/route.h"
#include "server/http/reply.h"

namespace vicinity::server {
namespace {

/// A tile's y without the suffix that many clients put after it.
std::string without_suffix(std::string y) {
    for (const std::string_view suffix : {".mvt", ".pbf"}) {
        if (y.ends_with(suffix)) return y.substr(0, y.size() - suffix.size());
    }
    return y;
}

/// The parameters of `sql` are the path's values, and then `option` if there is one.
HttpResponse send_tile(const Call& call, std::string_view sql,
                       const std::optional<std::string>& option = std::nullopt) {
    sql::Request request{.sql = sql, .read_only = true};
    auto& parameters = request.parameters.by_position;
    for (const std::string& value : call.path_values) parameters.push_back({value});
    parameters.back().value = without_suffix(call.path_values.back());
    if (option) parameters.push_back({*option});
    // A map abandons its requests for the tiles that it has moved away from. That must not cancel
    // the build of the index that the other tiles are waiting for, so this request does not check
    // whether its client has left.
    sql::Result result;
    try {
        call.execute(std::move(request), result);
    } catch (Error& error) {
        error.line = error.column = 0;  // They are positions in SQL that the caller never saw.
        throw;
    }
    return Reply(call.response(200, "application/vnd.mapbox-vector-tile"), call.request,
                 call.responder)
        .finish(std::move(std::get<Blob>(result.rows.at(0).at(0)).bytes));
}

HttpResponse network_tile(const Call& call) {
    return send_tile(call, "SELECT road_tile(?, ?, ?, ?)");
}

HttpResponse table_tile(const Call& call) {
    const auto columns = call.request.parameter("columns");
    return send_tile(call,
                     columns ? "SELECT table_tile(?, ?, ?, ?, ?)" : "SELECT table_tile(?, ?, ?, ?)",
                     columns);
}

}  // namespace

std::span<const Route> tile_routes() {
    static constexpr std::array all{
        Route{"/v1/networks/{name}/tiles/{z}/{x}/{y}", "GET, HEAD", Route::Kind::query,
              network_tile},
        Route{"/v1/tables/{name}/tiles/{z}/{x}/{y}", "GET, HEAD", Route::Kind::query, table_tile},
    };
    return all;
}

}  // namespace vicinity::server
