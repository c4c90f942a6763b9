#pragma once

#include "search/sites/sites.h"

namespace vicinity::search {

/// Each demand's nearest few candidates, which stand in for the full matrix. A list that is cut
/// short is capped at the distance of the first candidate that it leaves out. So the problem that
/// they make never overstates a cost, and its lower bounds hold. It gives a solution's true cost if
/// each short list has an open site; otherwise it understates it, and `extend` mends that.
class Shortlists {
public:
    /// @throws Error `too_large`
    Shortlists(const SitesQuery& query, std::size_t length, Parallel parallel, SearchStats& stats);

    /// Its demands are those that have some weight and can reach a site.
    const MedianProblem& problem() const { return problem_; }

    /// As ProofSettings::penalty_of.
    std::optional<double> penalty_of(const SiteSet& solution) const;

    /// Lengthens the lists until the solution's cost is not understated.
    void extend(const SiteSet& solution);

    /// Whether the demand has a way to any candidate or existing site.
    bool is_reachable(std::uint32_t demand) const { return demands_[demand].is_reachable; }

    /// The distance to its nearest existing site; infinite if it has none.
    double to_existing(std::uint32_t demand) const { return demands_[demand].to_existing; }

private:
    enum class Cap : std::uint8_t {
        exact,
        cut_short,
        penalty,  ///< It may be that no open site is reached.
    };

    struct Demand {
        double to_existing = infinity;
        double farthest = 0;  // Of the candidates that it can reach.
        bool is_reachable = false;
        Cap kind = Cap::exact;
        double cap = 0;  // Not yet weighted, and not yet set for a penalty.
        std::size_t length = 0;
        std::vector<MedianProblem::Offer> offers;  // Until they are moved into the problem.
    };

    void measure_existing();
    void find_reachable();
    void measure(std::vector<std::uint32_t> demands, const SiteSet& wanted);
    void list_nearest(const MatrixRow& row, const std::vector<std::uint8_t>& is_wanted,
                      std::vector<MedianProblem::Offer>& scratch);
    void list_covering(const MatrixRow& row);
    void make_problem();
    double penalty() const;

    const SitesQuery& query_;
    Parallel parallel_;
    SearchStats& stats_;
    std::vector<Demand> demands_;
    std::unique_ptr<DistanceMatrix> matrix_;
    std::vector<std::uint32_t> members_;  // The demands of the problem.
    MedianProblem problem_;
};

}  // namespace vicinity::search
