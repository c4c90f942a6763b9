#include "datasets/layers/addresses.h"

#include "core/base/text.h"
#include "core/spatial/measure.h"
#include "core/types/geometry_blob.h"
#include "datasets/layers/address_list.h"
#include "datasets/layers/associated_streets.h"
#include "datasets/layers/house_numbers.h"
#include "datasets/layers/layer_reader.h"
#include "datasets/layers/outline_reader.h"
#include "datasets/osm/osm_place.h"

namespace vicinity::datasets {
namespace {

std::string_view first_known(std::string_view text, std::string_view fallback) {
    return text.empty() ? fallback : text;
}

/// On a single object, `addr:interpolation` says that its number is a range, such as `10-16`.
std::vector<std::string> house_numbers_of(const OsmTags& tags) {
    const std::string_view written = tags["addr:housenumber"];
    const std::string_view rule = tags["addr:interpolation"];
    const std::vector<std::string_view> ends = split(written, '-');
    const auto is_a_number = [](std::string_view end) {
        return !trim(end).empty() && is_digit(trim(end).front());
    };
    if (rule.empty() || ends.size() != 2 || !std::ranges::all_of(ends, is_a_number)) {
        return split_house_numbers(written);
    }
    std::vector<std::string> numbers = house_numbers_between(trim(ends[0]), trim(ends[1]), rule);
    numbers.emplace(numbers.begin(), trim(ends[0]));
    numbers.emplace_back(trim(ends[1]));
    return numbers;
}

AddressSource source_of(OsmType type, const OsmTags& tags, std::size_t numbers) {
    if (type == OsmType::node) {
        return is_point_of_interest(tags) ? AddressSource::occupant : AddressSource::address_node;
    }
    if (!is_building(tags) || is_one_of(tags["building"], "garage garages carport shed roof")) {
        return AddressSource::occupant;
    }
    return numbers == 1 ? AddressSource::building : AddressSource::shared_building;
}

/// The point that lies `fraction` of the way along the line.
Point point_along(std::span<const Point> line, double fraction) {
    double left = fraction * length(line, Space::sphere);
    for (std::size_t i = 1; i < line.size(); ++i) {
        const double step = distance(line[i - 1], line[i], Space::sphere);
        if (left < step) {
            return to_point(
                interpolate(to_vector(line[i - 1], Space::sphere),
                            to_vector(line[i], Space::sphere), left / step, Space::sphere),
                Space::sphere);
        }
        left -= step;
    }
    return line.back();
}

/// Adds every address that the objects of a file carry to a list, duplicates included.
class AddressCollector {
public:
    AddressCollector(const OsmFiles& files, AddressList& list)
        : list_(list), outlines_(files, [this](OsmType type, const OsmObject& object) {
              streets_.note(type, object);
              return has_addresses(type, object.tags);
          }) {}

    /// Returns how many objects had an address but no location.
    std::size_t collect() {
        outlines_.stream(
            [this](const OsmObject& node, bool is_on_outline) {
                if (node.tags["addr:housenumber"].empty()) return;
                const auto added = add(OsmType::node, node.id, node.tags, node.point);
                if (added && is_on_outline) numbered_nodes_.emplace(node.id, *added);
            },
            [this](const DrawnFeature& drawn) {
                const OsmFeature& feature = drawn.feature;
                const OsmTags tags = feature.tags();
                if (tags["addr:housenumber"].empty()) return add_interpolated(feature.id(), tags);
                add(feature.type(), feature.id(), tags, outlines_.builder().point(drawn.outline));
            });
        return unlocated_;
    }

private:
    static bool has_addresses(OsmType type, const OsmTags& tags) {
        if (tags["addr:housenumber"].empty()) {
            return type == OsmType::way && !tags["addr:interpolation"].empty();
        }
        return type == OsmType::way || is_one_of(tags["type"], "multipolygon building site");
    }

    /// All but its number and its point.
    Address address_of(OsmType type, OsmId id, const OsmTags& tags) const {
        Address address{.street = tags["addr:street"],
                        .postcode = tags["addr:postcode"],
                        .city = tags["addr:city"],
                        .id = id,
                        .type = type};
        if (const auto* street = streets_.street_of(type, id)) {
            address.street = first_known(address.street, street->name);
            address.postcode = first_known(address.postcode, street->postcode);
            address.city = first_known(address.city, street->city);
        }
        // Where streets have no names, houses are numbered within a hamlet or an estate.
        address.street = first_known(address.street, tags["addr:place"]);
        return address;
    }

    /// Returns the last address that it added.
    std::optional<Address> add(OsmType type, OsmId id, const OsmTags& tags,
                               std::optional<Point> point) {
        if (!point) {
            ++unlocated_;
            return std::nullopt;
        }
        const std::vector<std::string> numbers = house_numbers_of(tags);
        Address address = address_of(type, id, tags);
        address.point = *point;
        address.source = source_of(type, tags, numbers.size());
        std::optional<Address> added;
        for (const std::string& number : numbers) {
            address.number = number;
            added = list_.add(address);
        }
        return added;
    }

    /// Spaces houses evenly along the way, between each two of its nodes that have a number.
    void add_interpolated(OsmId way, const OsmTags& tags) {
        const Address own = address_of(OsmType::way, way, tags);
        const Address* previous = nullptr;
        std::vector<Point> line;
        for (const OsmId node : outlines_.nodes_of(way)) {
            const auto point = outlines_.location(node);
            if (!point) {
                previous = nullptr;
                continue;
            }
            line.push_back(*point);
            const auto numbered = numbered_nodes_.find(node);
            if (numbered == numbered_nodes_.end()) continue;
            if (previous != nullptr) {
                add_between(own, *previous, numbered->second, line, tags["addr:interpolation"]);
            }
            previous = &numbered->second;
            line = {*point};
        }
    }

    void add_between(Address house, const Address& first, const Address& last,
                     std::span<const Point> line, std::string_view rule) {
        for (const auto text : {&Address::street, &Address::postcode, &Address::city}) {
            house.*text = first_known(house.*text, first_known(first.*text, last.*text));
        }
        house.source = AddressSource::interpolation;
        const auto numbers = house_numbers_between(first.number, last.number, rule);
        for (std::size_t i = 0; i < numbers.size(); ++i) {
            house.number = numbers[i];
            house.point = point_along(
                line, static_cast<double>(i + 1) / static_cast<double>(numbers.size() + 1));
            list_.add(house);
        }
    }

    AddressList& list_;
    AssociatedStreets streets_;
    OutlineReader outlines_;
    std::unordered_map<OsmId, Address> numbered_nodes_;  // Those that an interpolation may pass.
    std::size_t unlocated_ = 0;
};

class AddressesReader final : public LayerReader {
public:
    AddressesReader(std::vector<File> files, Load& load)
        : LayerReader(std::move(files), load,
                      {{"housenumber", ColumnType::text},
                       {"street", ColumnType::text},
                       {"postcode", ColumnType::text},
                       {"city", ColumnType::text}}) {}

    void read(const RowSink& sink) override {
        AddressList list;
        const std::size_t unlocated = AddressCollector(files(), list).collect();
        const PostalAreas areas(files());
        list.merge_duplicates(areas, load().cancellation);
        for (Address address : list.addresses()) {
            if (address.postcode.empty()) address.postcode = areas.postcode_at(address.point);
            if (address.city.empty()) address.city = areas.municipality_at(address.point);
            emit(address.type, address.id,
                 {std::string(address.number), text_or_null(address.street),
                  text_or_null(address.postcode), text_or_null(address.city),
                  encode_point(address.point, Space::sphere)},
                 sink);
        }
        warn_of_incomplete(unlocated, "address", "addresses");
    }
};

}  // namespace

std::unique_ptr<TableReader> open_osm_addresses(std::vector<File> files, Load& load) {
    return std::make_unique<AddressesReader>(std::move(files), load);
}

}  // namespace vicinity::datasets
