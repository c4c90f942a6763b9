// Swap-based local search (Resende and Werneck, "A Fast Swap-Based Local Search Procedure for
// Location Problems"). To open j and close r saves gain(j) - loss(r) + extra(j, r), where
//
// - gain(j) is what the demands would save if j were simply opened;
// - loss(r) is what those of r would lose if it were simply closed; and
// - extra(j, r) is the part of that loss that j makes good, which is 0 unless the two are close.
//
// Invariant: each demand knows its two cheapest open offers, and `gains_` is right for them. So are
// the loss and the extras of every open site that is not stale. A swap touches only the demands
// that list one of its sites. It ends because each swap that is kept lowers the cost.
#include "search/sites/swap_search.h"

#include <algorithm>

namespace vicinity::search {
namespace {

class SwapSearch {
public:
    SwapSearch(const MedianProblem& problem, const SiteSet& start)
        : problem_(problem),
          open_(start),
          is_open_(problem.flags_of(start)),
          gains_(problem.site_bound),
          closings_(problem.site_bound),
          extras_(problem.site_bound) {
        demands_ = Lists<std::uint32_t>::build(problem.site_bound, [&problem](const auto& add) {
            for (std::uint32_t demand = 0; demand < problem.demand_count(); ++demand) {
                for (const auto& offer : problem.offers[demand]) add(offer.site, demand);
            }
        });
        for (std::uint32_t demand = 0; demand < problem.demand_count(); ++demand) {
            services_.push_back(problem_.service_of(demand, is_open_));
            add_gains(demand, 1);
        }
    }

    void complete(Cancellation& cancellation) {
        while (open_.size() < problem_.count) {
            cancellation.check();
            open_.push_back(best_to_open());
            set_open(open_.back(), true);
        }
    }

    /// Makes the best swap. Returns false if there is none that helps.
    bool swap() {
        if (open_.empty() || open_.size() == problem_.sites.size()) return false;
        const std::uint32_t gainful = best_to_open();
        Swap best;
        for (std::uint32_t& site : open_) {
            const Closing& closing = closing_of(site);
            const auto consider = [&](std::uint32_t other, double extra) {
                const double profit = gains_[other] - closing.loss + extra;
                if (profit > best.profit) best = {profit, &site, other};
            };
            consider(gainful, 0);
            for (const auto& [other, extra] : closing.extras) consider(other, extra);
        }
        if (best.closed == nullptr) return false;
        // The gains drift with rounding, so the swap is judged by the cost itself.
        const double before = cost();
        set_open(best.opened, true);
        set_open(*best.closed, false);
        if (cost() >= before) return false;
        *best.closed = best.opened;
        return true;
    }

    /// Nothing else may be called once `swap` has returned false.
    SiteSet solution() && { return std::move(open_); }

private:
    using Service = MedianProblem::Service;
    static constexpr std::uint32_t no_site = Service::no_site;

    struct Closing {
        bool is_stale = true;
        double loss = 0;
        std::vector<std::pair<std::uint32_t, double>> extras;
    };

    struct Swap {
        double profit = 0;
        std::uint32_t* closed = nullptr;
        std::uint32_t opened = 0;
    };

    double cost() const {
        double sum = 0;
        for (const Service& service : services_) sum += service.first;
        return sum;
    }

    void add_gains(std::uint32_t demand, double sign) {
        const double present = services_[demand].first;
        for (const auto [cost, site] : problem_.offers[demand]) {
            if (cost >= present) break;
            gains_[site] += sign * (present - cost);
        }
    }

    void set_open(std::uint32_t site, bool is_open) {
        is_open_[site] = is_open ? 1 : 0;
        closings_[site] = {};
        for (const std::uint32_t demand : demands_[site]) {
            const Service before = services_[demand];
            const Service after = problem_.service_of(demand, is_open_);
            if (after == before) continue;
            for (const std::uint32_t server : {before.site, after.site}) {
                if (server != no_site) closings_[server].is_stale = true;
            }
            if (after.first != before.first) add_gains(demand, -1);
            services_[demand] = after;
            if (after.first != before.first) add_gains(demand, 1);
        }
    }

    std::uint32_t best_to_open() const {
        std::uint32_t best = no_site;
        for (const std::uint32_t site : problem_.sites) {
            if (is_open_[site] == 0 && (best == no_site || gains_[site] > gains_[best]))
                best = site;
        }
        return best;
    }

    const Closing& closing_of(std::uint32_t site) {
        Closing& closing = closings_[site];
        if (!closing.is_stale) return closing;
        closing = {.is_stale = false};
        for (const std::uint32_t demand : demands_[site]) {
            const Service service = services_[demand];
            if (service.site != site || service.first == service.second) continue;
            closing.loss += service.second - service.first;
            for (const auto [cost, other] : problem_.offers[demand]) {
                if (cost >= service.second) break;
                if (other == site) continue;
                if (extras_[other] == 0) closing.extras.emplace_back(other, 0);
                extras_[other] += service.second - std::max(cost, service.first);
            }
        }
        for (auto& [other, extra] : closing.extras) extra = std::exchange(extras_[other], 0);
        return closing;
    }

    const MedianProblem& problem_;
    SiteSet open_;
    std::vector<Service> services_;  // By demand.

    // By site.
    Lists<std::uint32_t> demands_;  // Those that list it.
    std::vector<std::uint8_t> is_open_;
    std::vector<double> gains_;
    std::vector<Closing> closings_;
    std::vector<double> extras_;  // Scratch space, which is all 0 between calls.
};

}  // namespace

SiteSet improve_by_swaps(const MedianProblem& problem, const SiteSet& start, Deadline deadline,
                         Cancellation& cancellation) {
    SwapSearch search(problem, start);
    search.complete(cancellation);
    while (!deadline.has_passed() && search.swap()) cancellation.check();
    return std::move(search).solution();
}

}  // namespace vicinity::search
