// The routes that run no SQL.
#include "server/api.h"
#include "server/assets.h"
#include "server/reply.h"
#include "sql/database.h"

namespace vicinity::server {

HttpResponse Api::health(const Call& call) {
    HttpResponse response = response_to(call.request, 200, "application/json");
    response.body = "{\"status\":\"ok\"}\n";
    return response;
}

HttpResponse Api::metrics(const Call& call) {
    return Reply(response_to(call.request, 200, "text/plain; version=0.0.4; charset=utf-8"),
                 call.request, call.responder)
        .finish(metrics_.text(sessions_.lent(), database_.indexes().build_count()));
}

HttpResponse Api::asset(const Call& call) {
    const auto found = std::ranges::find(assets(), call.request.path().substr(1), &Asset::name);
    return Reply(response_to(call.request, 200, "application/json"), call.request, call.responder)
        .finish(std::string(found->bytes));
}

}  // namespace vicinity::server
