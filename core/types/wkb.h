// Well-known binary (WKB), and PostGIS's extended form of it (EWKB), which can hold an SRID.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/types/geometry.h"

namespace vicinity {

/// Reads either form, in either byte order. Z and M are dropped, and an SRID overrides `space`.
/// @throws Error `invalid_argument` unless the bytes are exactly one well-formed geometry.
Geometry parse_wkb(std::string_view bytes, Space space);

/// The same, but it accepts only what `append_wkb` writes.
Geometry parse_plain_wkb(std::string_view bytes, Space space);

/// The bytes that the text spells in hexadecimal, if it does.
std::optional<std::string> from_hex(std::string_view text);

/// The same, if they start as WKB does.
std::optional<std::string> wkb_from_hex(std::string_view text);

/// Two-dimensional and little-endian. An empty point is two NaNs.
void append_wkb(std::string& out, const Geometry& geometry);

/// The same, with the SRID unless that is 0.
std::string to_ewkb(const Geometry& geometry);

}  // namespace vicinity
