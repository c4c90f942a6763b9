#include "server/api/store_rules.h"

#include <arpa/inet.h>

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/system/address.h"
#include "storage/remote/node.h"

namespace vicinity::server {
namespace {

namespace fs = std::filesystem;

/// The IP addresses that start with some bits.
struct AddressRange {
    /// `ADDRESS/BITS`, or one address. Nothing for any other text.
    static std::optional<AddressRange> parse(std::string_view text) {
        const std::size_t slash = text.find('/');
        const std::string address(text.substr(0, slash));
        const bool is_version_6 = address.find(':') != std::string::npos;
        const std::int64_t width = is_version_6 ? 128 : 32;
        AddressRange range{is_version_6 ? AF_INET6 : AF_INET};
        range.bits = slash == std::string_view::npos
                         ? width
                         : parse_integer(text.substr(slash + 1)).value_or(-1);
        if (range.bits < 0 || range.bits > width ||
            inet_pton(range.family, address.c_str(), range.bytes.data()) != 1) {
            return std::nullopt;
        }
        return range;
    }

    bool contains(const AddressRange& address) const {
        for (std::int64_t bit = 0; bit < bits; ++bit) {
            if (((bytes[bit / 8] ^ address.bytes[bit / 8]) & (0x80 >> bit % 8)) != 0) return false;
        }
        return family == address.family;
    }

    int family = AF_INET;
    std::int64_t bits = 0;
    std::array<unsigned char, sizeof(in6_addr)> bytes{};
};

/// Whether it has only letters, digits and `extra`, and does not start with a dot.
bool is_plain_name(std::string_view name, std::string_view extra = "._-") {
    return !name.empty() && !name.starts_with('.') && std::ranges::all_of(name, [extra](char c) {
        return is_letter(c) || is_digit(c) || extra.find(c) != std::string_view::npos;
    });
}

void admit_worker(std::string_view url, const std::vector<std::string>& hosts) {
    const Address worker = Address::parse(url.substr(storage::worker_scheme.size()));
    const auto address = AddressRange::parse(worker.host);
    const auto allows = [&](const std::string& rule) {
        const auto range = AddressRange::parse(rule);
        return range ? address && range->contains(*address)
                     : equal_ignoring_case(rule, worker.host);
    };
    if (is_plain_name(worker.host, "._-:") &&
        (worker.is_loopback() || std::ranges::any_of(hosts, allows))) {
        return;
    }
    throw Error(ErrorCode::forbidden, "this server may not be given workers on {}",
                excerpt(worker.host))
        .with_hint("start the server with --allow-workers and that host, or a range that has it");
}

void admit_file(std::optional<std::string>& file, const fs::path& folder) {
    if (!file) return;
    if (folder.empty() || !is_plain_name(*file)) {
        throw Error(ErrorCode::forbidden, "{} is not the name of one of the server's credentials",
                    excerpt(*file))
            .with_hint("put the file in the server's --credentials-dir, and give only its name");
    }
    if (std::error_code failure; !fs::is_regular_file(folder / *file, failure)) {
        throw Error(ErrorCode::not_found, "the server's --credentials-dir has no file {}", *file);
    }
    file = folder / *file;
}

}  // namespace

void StoreRules::validate() const {
    for (const std::string& rule : hosts) {
        if (AddressRange::parse(rule) || is_plain_name(rule)) continue;
        throw Error(ErrorCode::invalid_argument, "{} is neither a host nor a range of addresses",
                    excerpt(rule))
            .with_hint("write --allow-workers as 10.0.0.0/24, 10.0.0.2 or a name, with no port");
    }
    if (std::error_code failure; !credentials.empty() && !fs::is_directory(credentials, failure)) {
        throw Error(ErrorCode::not_found, "there is no folder {}", credentials.string());
    }
}

sql::StoreSettings StoreRules::admit(sql::StoreSettings settings) const {
    for (const std::string& given : settings.urls) {
        const std::string url = sql::canonical_node_url(given);
        if (url.starts_with(storage::worker_scheme)) {
            admit_worker(url, hosts);
        } else if (!settings.ceph_config) {
            throw Error(ErrorCode::forbidden, "a Ceph pool needs a configuration to be named")
                .with_hint("put it in the server's --credentials-dir, and name it with --config");
        }
    }
    // Ceph makes the path of a user's keyring from the user's name.
    if (settings.ceph_client && !is_plain_name(*settings.ceph_client)) {
        throw Error(ErrorCode::forbidden, "{} is not a plain name for a Ceph user",
                    excerpt(*settings.ceph_client));
    }
    admit_file(settings.token_file, credentials);
    admit_file(settings.ceph_config, credentials);
    return settings;
}

}  // namespace vicinity::server
