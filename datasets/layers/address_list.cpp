#include "datasets/layers/address_list.h"

#include <map>

#include "core/base/text.h"

namespace vicinity::datasets {
namespace {

// How far apart, in metres, two objects with one address may be. These are free choices.

/// If they are known to be in one town: the gates of a hospital or a factory.
constexpr double reach_in_town = 1000;

/// If that is not known. It is less than the distance between the centres of two villages.
constexpr double reach_in_street = 200;

/// If they name different towns, or one has only a number.
constexpr double reach_in_house = 20;

/// Makes `12 A` the same as `12a`.
std::string comparable(std::string_view text) {
    std::string folded = to_lower(text);
    std::erase_if(folded, is_space);
    return folded;
}

enum class Agreement : std::uint8_t { unknown, same, different };

Agreement agreement_of(std::string_view a, std::string_view b) {
    if (a.empty() || b.empty()) return Agreement::unknown;
    return equal_ignoring_case(a, b) ? Agreement::same : Agreement::different;
}

/// How far apart two addresses with the same street and number may be, and still be one.
double reach_between(const Address& a, const Address& b, const PostalAreas& areas) {
    // A tag is never compared with an area, since a postal town need not be a municipality.
    Agreement city = agreement_of(a.city, b.city);
    if (city == Agreement::unknown) {
        city = agreement_of(areas.municipality_at(a.point), areas.municipality_at(b.point));
    }
    Agreement postcode = agreement_of(a.postcode, b.postcode);
    if (postcode == Agreement::unknown) {
        postcode = agreement_of(areas.postcode_at(a.point), areas.postcode_at(b.point));
    }
    // Of two cities with one postcode, one is a district. A firm may have its own postcode.
    if (city == Agreement::different) {
        return postcode == Agreement::same ? reach_in_street : reach_in_house;
    }
    if (postcode == Agreement::different) return reach_in_street;
    return city == Agreement::same || postcode == Agreement::same ? reach_in_town : reach_in_street;
}

using ByLatitude = std::multimap<double, Address*>;

/// The nearest of those kept that is the same address, or null.
Address* original_of(const Address& address, const ByLatitude& kept, const PostalAreas& areas) {
    const double reach = address.street.empty() ? reach_in_house : reach_in_town;
    const double degrees = reach / (earth_radius * radians_per_degree);
    Address* nearest = nullptr;
    double least = infinity;
    const auto end = kept.upper_bound(address.point.y + degrees);
    for (auto other = kept.lower_bound(address.point.y - degrees); other != end; ++other) {
        const double apart = distance(other->second->point, address.point, Space::sphere);
        if (apart < least && apart <= reach &&
            (apart <= reach_in_house || apart <= reach_between(*other->second, address, areas))) {
            nearest = other->second;
            least = apart;
        }
    }
    return nearest;
}

/// Merges the addresses that have one number. It empties the number of each duplicate.
void merge_same_number(std::vector<Address*>& addresses, const PostalAreas& areas,
                       Cancellation& cancellation) {
    std::ranges::stable_sort(addresses, {}, [](const Address* address) {
        return std::pair(address->street.empty(), address->source);
    });
    ByLatitude all;
    std::map<std::string, ByLatitude> by_street;
    for (Address* address : addresses) {
        cancellation.poll();
        ByLatitude& same_street = by_street[comparable(address->street)];
        Address* original =
            original_of(*address, address->street.empty() ? all : same_street, areas);
        if (original == nullptr) {
            all.emplace(address->point.y, address);
            same_street.emplace(address->point.y, address);
            continue;
        }
        if (original->postcode.empty()) original->postcode = address->postcode;
        if (original->city.empty()) original->city = address->city;
        address->number = {};
    }
}

}  // namespace

Address AddressList::add(Address address) {
    for (auto* text : {&address.number, &address.street, &address.postcode, &address.city}) {
        *text = *texts_.emplace(trim(*text)).first;
    }
    return addresses_.emplace_back(address);
}

void AddressList::merge_duplicates(const PostalAreas& areas, Cancellation& cancellation) {
    std::unordered_map<std::string, std::vector<Address*>> by_number;
    for (Address& address : addresses_) by_number[comparable(address.number)].push_back(&address);
    for (auto& [number, same] : by_number) merge_same_number(same, areas, cancellation);
    std::erase_if(addresses_, [](const Address& address) { return address.number.empty(); });
}

}  // namespace vicinity::datasets
