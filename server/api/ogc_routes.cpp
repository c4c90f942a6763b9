// The routes of OGC API Features, Part 1 (OGC 17-069r4).
#include "server/api/api.h"
#include "server/http/reply.h"
#include "server/ogc/api_definition.h"
#include "server/ogc/documents.h"
#include "server/ogc/items.h"
#include "server/ogc/links.h"
#include "sql/session/database.h"

namespace vicinity::server {
namespace {

ogc::Engine engine_for(const Call& call) {
    return {[&call](sql::Request request, sql::ResultSink& sink) {
                call.execute(std::move(request), sink);
            },
            call.api.database().data_version(), call.api.ogc_caches()};
}

/// The collection that the path names.
std::shared_ptr<const ogc::Collection> collection_in(const Call& call, const ogc::Engine& engine) {
    return ogc::require_collection(engine, call.path_values.front());
}

std::string url_of(const ogc::Collection& collection, const Call& call) {
    return ogc::root_url(call.request) + ogc::collection_path(collection.name);
}

/// Answers with the document that `write` makes of the call, the engine and the root's URL.
HttpResponse send_document(const Call& call, std::string_view media_type, const auto& write) {
    ogc::require_no_filter(call.request.parameters());
    return Reply(call.response(200, media_type), call.request, call.responder)
        .finish(write(engine_for(call), ogc::root_url(call.request)));
}

HttpResponse ogc_landing_page(const Call& call) {
    return send_document(call, ogc::plain_json_type, [](const auto& /*engine*/, const auto& root) {
        return ogc::landing_page(root);
    });
}

HttpResponse ogc_conformance(const Call& call) {
    return send_document(call, ogc::plain_json_type,
                         [](const auto&... /*unused*/) { return ogc::conformance_declaration(); });
}

HttpResponse ogc_definition(const Call& call) {
    const bool is_page = call.request.path().ends_with(".html");
    return send_document(call, is_page ? ogc::html_type : ogc::openapi_type,
                         [&](const auto& engine, const auto& root) {
                             const bool needs_token = !call.api.options().access.token.empty();
                             return is_page ? ogc::api_page(engine, root, needs_token)
                                            : ogc::api_definition(engine, root, needs_token);
                         });
}

HttpResponse ogc_collections(const Call& call) {
    return send_document(call, ogc::plain_json_type, ogc::collections_document);
}

HttpResponse ogc_collection(const Call& call) {
    return send_document(call, ogc::plain_json_type, [&](const auto& engine, const auto& root) {
        return ogc::collection_document(engine, *collection_in(call, engine), root);
    });
}

HttpResponse ogc_schema(const Call& call) {
    return send_document(call, ogc::xml_type, [&](const auto& engine, const auto& /*root*/) {
        return ogc::xml_schema(*collection_in(call, engine));
    });
}

HttpResponse ogc_feature(const Call& call) {
    return send_document(call, ogc::geojson_type, [&](const auto& engine, const auto& /*root*/) {
        const auto collection = collection_in(call, engine);
        return ogc::write_feature(engine, *collection, url_of(*collection, call),
                                  call.path_values.back());
    });
}

HttpResponse ogc_items(const Call& call) {
    const ogc::Engine engine = engine_for(call);
    const auto collection = collection_in(call, engine);
    Reply reply(call.response(200, ogc::geojson_type), call.request, call.responder);
    const ogc::PageOutput output{
        .flush = [&reply](std::string_view part) { reply.send_part(part); },
        .abandoned = [&call] { return call.responder.is_abandoned(); },
        .bytes = call.result_limit()};
    return reply.finish(ogc::write_page(engine, *collection, url_of(*collection, call),
                                        call.request.parameters(), output));
}

}  // namespace

std::span<const Route> ogc_routes() {
    constexpr std::string_view get = "GET, HEAD";
    static constexpr std::array all{
        Route{"/ogc", get, Route::Kind::quick, ogc_landing_page},
        Route{"/ogc/", get, Route::Kind::quick, ogc_landing_page},
        Route{"/ogc/conformance", get, Route::Kind::quick, ogc_conformance},
        Route{"/ogc/api", get, Route::Kind::query, ogc_definition},
        Route{"/ogc/api.html", get, Route::Kind::query, ogc_definition},
        Route{"/ogc/collections", get, Route::Kind::query, ogc_collections},
        Route{"/ogc/collections/{name}", get, Route::Kind::query, ogc_collection},
        Route{"/ogc/collections/{name}/schema.xsd", get, Route::Kind::query, ogc_schema},
        Route{"/ogc/collections/{name}/items", get, Route::Kind::query, ogc_items},
        Route{"/ogc/collections/{name}/items/{id}", get, Route::Kind::query, ogc_feature},
    };
    return all;
}

}  // namespace vicinity::server
