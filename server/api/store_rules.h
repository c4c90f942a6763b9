#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sql/admin/store_admin.h"

namespace vicinity::server {

/// What a remote caller may name when it adds a store. The server connects to a store's nodes, and
/// sends them the text of a token file. Without these rules a caller could therefore make it probe
/// its network, and send any of its files anywhere.
struct StoreRules {
    /// @throws Error `invalid_argument` for a malformed range, `not_found` for a missing folder.
    void validate() const;

    /// The settings, with each file's name replaced by its path.
    /// @throws Error `forbidden`
    sql::StoreSettings admit(sql::StoreSettings settings) const;

    /// Where workers may be, besides on loopback: host names, addresses, or ranges in CIDR
    /// notation. A name is never resolved to be compared with an address.
    const std::vector<std::string>& hosts;

    /// Has the token files and Ceph configurations that may be named. Empty for none.
    const std::filesystem::path& credentials;
};

}  // namespace vicinity::server
