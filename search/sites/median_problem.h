#pragma once

#include "core/base/cancellation.h"
#include "core/containers/lists.h"

namespace vicinity::search {

/// The numbers of the sites that are open.
using SiteSet = std::vector<std::uint32_t>;

/// The p-median problem with penalties: open `count` of the sites so that this is least,
///
///   cost = sum over demands of min(cap, its cheapest offer from an open site).
///
/// A cap stands for whatever else could serve the demand: a site that is open already, or all the
/// sites that are too far to be listed. Maximal covering is the case in which every offer is free,
/// and the cap is the demand's weight.
struct MedianProblem {
    struct Offer {
        double cost = 0;
        std::uint32_t site = 0;
    };

    std::uint32_t demand_count() const { return offers.size(); }

    /// A demand's two cheapest open offers, and the site of the first. Where it has fewer, its cap
    /// stands in.
    struct Service {
        static constexpr std::uint32_t no_site = ~0U;

        bool operator==(const Service&) const = default;

        std::uint32_t site = no_site;
        double first = 0;
        double second = 0;
    };

    /// `is_open` is as `flags_of` gives it.
    Service service_of(std::uint32_t demand, const std::vector<std::uint8_t>& is_open) const {
        Service service{Service::no_site, caps[demand], caps[demand]};
        for (const auto [cost, site] : offers[demand]) {
            if (is_open[site] == 0) continue;
            if (service.site != Service::no_site) return {service.site, service.first, cost};
            service = {site, cost, service.second};
        }
        return service;
    }

    double cost_of(const SiteSet& open) const;

    /// What is left once `opened` are open, and only `free` may still be chosen. Sites and demands
    /// keep their numbers, and a solution costs what it does here together with `opened`.
    MedianProblem restricted(const SiteSet& opened, SiteSet free) const;

    /// By site: 1 for those in the set.
    std::vector<std::uint8_t> flags_of(const SiteSet& set) const;

    std::uint32_t site_bound = 0;  ///< Above the number of every site.
    SiteSet sites;                 ///< Those that may be chosen.
    std::size_t count = 0;         ///< At most as many as there are of those.
    Lists<Offer> offers;           ///< By demand, cheapest first, and all below its cap.
    std::vector<double> caps;

    /// Positive. They are in the costs already, and give their scale.
    std::vector<double> weights;
};

/// When a search must settle for what it has.
struct Deadline {
    bool has_passed() const { return Cancellation::Clock::now() >= at; }

    Cancellation::Clock::time_point at;
};

/// The reference, which tries every subset.
SiteSet best_of_all_subsets(const MedianProblem& problem, Cancellation& cancellation);

inline std::vector<std::uint32_t> numbers_below(std::uint32_t end) {
    std::vector<std::uint32_t> numbers(end);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

}  // namespace vicinity::search
