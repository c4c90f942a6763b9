#include "core/time/time_zone.h"

#include <unicode/basictz.h>
#include <unicode/strenum.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/language/unicode.h"

namespace vicinity {
namespace {

/// ICU also has names that Java made up, in which BST is Bangladesh and not British Summer Time.
bool is_iana_name(std::string_view name) {
    if (name.size() != 3) return !name.starts_with("SystemV/");
    return is_one_of(name, "CET EET EST GMT HST MET MST PRC ROC ROK UCT UTC WET");
}

std::vector<std::string> iana_zone_names() {
    UErrorCode status = U_ZERO_ERROR;
    const std::unique_ptr<icu::StringEnumeration> all(icu::TimeZone::createEnumeration(status));
    require_success(status);
    std::vector<std::string> names;
    while (const char* name = all->next(nullptr, status)) {
        if (is_iana_name(name)) names.emplace_back(name);
    }
    require_success(status);
    return names;
}

UDate icu_date(Instant instant) {
    return static_cast<UDate>(floor<std::chrono::milliseconds>(instant).time_since_epoch().count());
}

}  // namespace

struct TimeZone::Rules {
    std::unique_ptr<const icu::BasicTimeZone> zone;
};

TimeZone::TimeZone(std::string_view name) {
    static const std::vector<std::string> names = iana_zone_names();
    const auto found = std::ranges::find_if(
        names, [name](const std::string& known) { return equal_ignoring_case(known, name); });
    if (found == names.end()) {
        const std::string hint =
            name.find('/') == std::string_view::npos ? "" : did_you_mean(name, names);
        throw Error(ErrorCode::invalid_argument, "{} is not a time zone", excerpt(name))
            .with_hint(hint.empty() ? "write its IANA name, such as 'Europe/Zurich' or 'UTC'"
                                    : hint);
    }
    // Every zone that ICU makes from its own data is a BasicTimeZone.
    std::unique_ptr<const icu::BasicTimeZone> zone(static_cast<icu::BasicTimeZone*>(
        icu::TimeZone::createTimeZone(icu::UnicodeString::fromUTF8(*found))));
    if (!zone) throw std::bad_alloc();
    rules_ = std::make_shared<const Rules>(Rules{std::move(zone)});
}

std::chrono::seconds TimeZone::offset_at(Instant instant) const {
    if (!rules_) return {};
    std::int32_t standard = 0;
    std::int32_t daylight = 0;
    UErrorCode status = U_ZERO_ERROR;
    rules_->zone->getOffset(icu_date(instant), /*local=*/0, standard, daylight, status);
    require_success(status);
    return std::chrono::seconds((standard + daylight) / 1000);
}

Instant TimeZone::instant_at(Instant local) const {
    if (!rules_) return local;
    std::int32_t standard = 0;
    std::int32_t daylight = 0;
    UErrorCode status = U_ZERO_ERROR;
    rules_->zone->getOffsetFromLocal(icu_date(local), UCAL_TZ_LOCAL_FORMER, UCAL_TZ_LOCAL_LATTER,
                                     standard, daylight, status);
    require_success(status);
    return local - std::chrono::milliseconds(standard + daylight);
}

}  // namespace vicinity
