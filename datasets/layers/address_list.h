#pragma once

#include <unordered_set>

#include "datasets/layers/postal_areas.h"

namespace vicinity::datasets {

/// The kind of object that carries an address. Of several with the same address, the one whose
/// kind comes first here marks the house best, and gives the row.
enum class AddressSource : std::uint8_t {
    building,
    address_node,     ///< An entrance, or a node that is nothing but an address.
    shared_building,  ///< One that has several numbers.
    occupant,         ///< A shop, a site or an outbuilding.
    interpolation,
};

/// A text that is not known is empty.
struct Address {
    std::string_view number;
    std::string_view street;
    std::string_view postcode;
    std::string_view city;
    Point point;
    OsmId id = 0;
    OsmType type = OsmType::node;
    AddressSource source = AddressSource::occupant;
};

/// Collects addresses, and reduces those that are the same to one.
class AddressList {
public:
    /// It copies the texts. The result's texts last as long as the list.
    Address add(Address address);

    /// Removes duplicates. The one that stays takes a postcode and a city from them if it has none.
    void merge_duplicates(const PostalAreas& areas, Cancellation& cancellation);

    /// In the order in which they were added.
    const std::vector<Address>& addresses() const { return addresses_; }

private:
    std::unordered_set<std::string> texts_;  // Each once, since most repeat.
    std::vector<Address> addresses_;
};

}  // namespace vicinity::datasets
