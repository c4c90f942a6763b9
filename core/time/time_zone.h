#pragma once

#include <chrono>
#include <memory>
#include <string_view>

#include "core/types/timestamp.h"

namespace vicinity {

/// A zone of the IANA time zone database, with the rules that the system's ICU has for it.
///
/// What a clock in the zone reads, the local time, is held in an Instant too: the one at which a
/// clock in UTC reads the same.
class TimeZone {
public:
    /// UTC.
    TimeZone() = default;

    /// Case is ignored.
    /// @throws Error `invalid_argument` unless IANA has a zone of that name.
    explicit TimeZone(std::string_view name);

    /// How far the zone's clocks are ahead of UTC.
    std::chrono::seconds offset_at(Instant instant) const;

    /// As in PostgreSQL, a local time that a change of the clocks skips is read with the offset
    /// before the change, and one that it repeats is read with the offset after.
    Instant instant_at(Instant local) const;

private:
    struct Rules;
    std::shared_ptr<const Rules> rules_;  // Null for UTC.
};

}  // namespace vicinity
