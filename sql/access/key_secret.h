#pragma once

#include <string>
#include <string_view>

namespace vicinity::sql {

/// It lets a person, or a scanner of source code, tell a key from the token.
inline constexpr std::string_view secret_prefix = "vk_";

/// A new secret for an access key, with 160 random bits.
std::string make_secret();

/// SHA-256, in hexadecimal. A secret is too random to be guessed, so unlike a password it needs
/// neither a salt nor a slow hash.
std::string hash_of_secret(std::string_view secret);

}  // namespace vicinity::sql
