#pragma once

#include "index/voronoi/voronoi_diagram.h"

namespace vicinity::index {

/// The domain that the diagrams of all these sets share.
Domain domain_around(std::span<const Sites> sets, Space space);

/// A minimum overlapped Voronoi diagram (MOVD), from Ji Zhang, "Context-Based File Systems and
/// Spatial Query Applications": the regions in which the nearest site of every set stays the same.
/// With one set it is that set's Voronoi diagram.
///
/// A region is stored as one piece of each set's diagram, and its shape, which is their
/// intersection, is computed on demand. Immutable, and shared by all threads.
class Movd {
public:
    /// It reuses the cells and regions of `old` that have not changed, so the geometric work
    /// follows the number of sites that differ. `old` may be null, and the regions are the same
    /// without it.
    static storage::Arrays build(std::span<const Sites> sets, Space space, const Movd* old,
                                 Cancellation& cancellation);

    explicit Movd(storage::Arrays arrays);

    const storage::Arrays& arrays() const { return arrays_; }
    bool has_sites(std::span<const Sites> sets) const;

    /// The fraction of its pieces that were cut when it was built, rather than reused.
    double novelty() const { return header_.front().novelty; }

    std::size_t set_count() const { return diagrams_.size(); }
    std::size_t size() const { return members_.size() / diagrams_.size(); }

    /// The number, in its set, of the region's nearest site.
    std::uint32_t site(std::size_t region, std::size_t set) const {
        return diagrams_[set].pieces()[members_[region * set_count() + set]].site;
    }
    RowId id(std::size_t region, std::size_t set) const {
        return diagrams_[set].ids()[site(region, set)];
    }

    /// The union of the regions. On the sphere, one choice of sites may have a region in several
    /// tiles.
    Geometry shape(std::span<const std::uint32_t> regions) const;

private:
    struct Header {
        static constexpr std::size_t stored_size = 48;

        Domain domain;
        std::uint64_t set_count = 0;
        double novelty = 1;
    };

    storage::Arrays arrays_;
    std::span<const Header> header_;
    std::vector<VoronoiDiagram> diagrams_;
    std::span<const std::uint32_t> members_;  // For each region, its piece in each set.
};

}  // namespace vicinity::index
