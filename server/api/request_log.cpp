#include "server/api/request_log.h"

#include "core/types/json.h"
#include "core/types/timestamp.h"
#include "server/api/key_tenants.h"

namespace vicinity::server {

std::string log_line(const ServerRequest& request, const Exchange& exchange) {
    const auto now =
        std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
    std::string line = fmt::format(R"({{"time":"{}","client":"{}","method":)", format_instant(now),
                                   exchange.client);
    append_json_string(line, request.method.substr(0, 20));
    line += R"(,"path":)";
    append_json_string(line, request.path().substr(0, 200));
    line +=
        fmt::format(R"(,"status":{},"ms":{:.3f},"received":{},"sent":{},"error":)", exchange.status,
                    1000 * exchange.seconds, exchange.bytes_received, exchange.bytes_sent);
    append_json(line, exchange.error ? Value(std::string(name_of(*exchange.error))) : Value());
    line += R"(,"sql":)";
    append_json(line, exchange.subject.empty() ? Value() : Value(exchange.subject));
    const KeyTenant* tenant = key_tenant_of(request);
    line += R"(,"key":)";
    append_json(line, tenant != nullptr ? Value(tenant->key->record.name) : Value());
    return line + "}\n";
}

}  // namespace vicinity::server
