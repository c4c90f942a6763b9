#include "bench/query_client.h"

#include "core/types/json.h"
#include "server/api/json_protocol.h"

namespace vicinity::bench {

sql::Result QueryClient::ask(const std::string& sql, Samples& times) {
    return post("text/plain", sql, times);
}

sql::Result QueryClient::ask(const std::string& sql, const Row& parameters, Samples& times) {
    std::string body = R"({"sql": )";
    append_json_string(body, sql);
    body += R"(, "params": [)";
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        if (i > 0) body += ", ";
        append_json(body, parameters[i]);
    }
    return post("application/json", body + "]}", times);
}

std::vector<sql::Result> QueryClient::ask_nearest(std::span<const NearestQuery> queries,
                                                  Samples& times) {
    const std::string sql = fmt::format("SELECT id, score FROM ({})", ranked_nearest);
    std::vector<sql::Result> answers;
    for (const NearestQuery& query : queries) answers.push_back(ask(sql, query.values, times));
    return answers;
}

std::string QueryClient::get(const std::string& target, Samples& times) {
    const HttpRequest request{"GET", target, headers_};
    HttpResponse response;
    times.add(time_of([&] { response = client_.send(request); }));
    if (response.status != 200) throw Error(ErrorCode::internal, "{}: {}", target, response.body);
    return std::move(response.body);
}

sql::Result QueryClient::post(const char* content_type, std::string body, Samples& times) {
    HttpRequest request{"POST", "/v1/query", headers_, std::move(body)};
    request.headers.emplace_back("Content-Type", content_type);
    HttpResponse response;
    times.add(time_of([&] { response = client_.send(request); }));
    std::string_view rest = response.body;
    sql::Result answer;
    server::read_reply([&rest] { return std::exchange(rest, {}); }, answer);
    return answer;
}

}  // namespace vicinity::bench
