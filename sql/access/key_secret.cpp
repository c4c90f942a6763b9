#include "sql/access/key_secret.h"

#include <sha2.h>

#include <array>

#include "core/system/token.h"

namespace vicinity::sql {

std::string make_secret() {
    return std::string(secret_prefix) + random_hex(40);
}

std::string hash_of_secret(std::string_view secret) {
    std::array<char, SHA256_DIGEST_STRING_LENGTH> digits{};
    return SHA256Data(reinterpret_cast<const std::uint8_t*>(secret.data()), secret.size(),
                      digits.data());
}

}  // namespace vicinity::sql
