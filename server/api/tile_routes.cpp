// The routes that give vector tiles.
#include "server/api/route.h"
#include "server/http/reply.h"

namespace vicinity::server {
namespace {

HttpResponse network_tile(const Call& call) {
    sql::Request request{.sql = "SELECT road_tile(?, ?, ?, ?)", .read_only = true};
    for (const std::string& value : call.path_values) {
        request.parameters.by_position.push_back({value});
    }
    // A map abandons its requests for the tiles that it has moved away from. That must not cancel
    // the build of the index that the other tiles are waiting for, so this request does not check
    // whether its client has left.
    sql::Result result;
    call.execute(std::move(request), result);
    return Reply(call.response(200, "application/vnd.mapbox-vector-tile"), call.request,
                 call.responder)
        .finish(std::move(std::get<Blob>(result.rows.at(0).at(0)).bytes));
}

}  // namespace

std::span<const Route> tile_routes() {
    static constexpr std::array all{
        Route{"/v1/networks/{name}/tiles/{z}/{x}/{y}", "GET, HEAD", Route::Kind::query,
              network_tile},
    };
    return all;
}

}  // namespace vicinity::server
