// A matrix by RPHAST (Delling, Goldberg and Werneck, "Faster Batched Shortest Paths in Road
// Networks"). The destinations' part of the hierarchy is selected once. Each batch of origins then
// searches upward, and sweeps that part from the top down, with a vector lane for each origin.
//
// Invariant: when the sweep comes to a step, the labels of its ancestors are exact wherever the
// true cost is within the limit, and above the limit elsewhere. A cheapest path goes up and then
// down, so the step's own label is the least of its upward one and those by the arcs down to it.
//
// A path from outside enters a cell only through its boundary. So a cell that holds no origin, and
// whose boundary is beyond the limit in every lane, is skipped whole.
#include "core/containers/ordered_set.h"
#include "search/matrix/lanes.h"
#include "search/matrix/row_buffer.h"
#include "search/matrix/target_selection.h"

namespace vicinity::search {
namespace {

using index::Rank;

/// What the threads of a matrix share.
struct SweepInput {
    MatrixEnds ends;
    std::shared_ptr<const index::Hierarchy> hierarchy;
    std::shared_ptr<const index::ShortcutLengths> lengths;
    TargetSelection selection;
    Instructions instructions;
};

template <bool HasLengths>
class Sweeper final : public DistanceMatrix::Searcher {
public:
    explicit Sweeper(const SweepInput& input)
        : input_(input),
          ancestors_(input.hierarchy->size()),
          path_(input.selection.height),
          is_within_(input.selection.height),
          reached_(input.ends.query().destinations.size()),
          places_(input.ends.query().destinations.size()) {}

    void measure(std::span<const std::uint32_t> origins, Cancellation& /*cancellation*/,
                 const Emit& emit) override {
        start(origins);
#ifdef __x86_64__
        if (input_.instructions == Instructions::widest && __builtin_cpu_supports("avx2")) {
            search_with_avx2();
        } else {
            search_with_baseline();
        }
#else
        search_with_baseline();
#endif
        for (std::size_t lane = 0; lane < origins.size(); ++lane) {
            emit(rows_[lane].finish(origins[lane], input_.ends, units_));
        }
    }

private:
    using Label = Lanes<HasLengths>;

    /// Lists the origins' ancestors, and gives the labels that need no arc.
    void start(std::span<const std::uint32_t> origins) {
        const index::Hierarchy& hierarchy = *input_.hierarchy;
        departures_.clear();
        arrivals_.clear();
        for (std::size_t lane = 0; lane < origins.size(); ++lane) {
            input_.ends.for_each_departure(origins[lane], [&](NodeId node, Trip trip) {
                Rank rank = hierarchy.rank(node);
                departures_.push_back({rank, lane, trip});
                while (rank != index::no_rank && ancestors_.insert(rank)) {
                    rank = hierarchy.parent(rank);
                }
            });
            input_.ends.for_each_direct_trip(origins[lane], [&](std::uint32_t to, Trip trip) {
                arrival_at(to).lower(lane, trip);
            });
        }
        up_ranks_.clear();
        up_places_.reset(hierarchy.size());
        ancestors_.drain([this](Rank rank) {
            up_places_.set(rank, static_cast<std::uint32_t>(up_ranks_.size()));
            up_ranks_.push_back(rank);
        });
        up_labels_.assign(up_ranks_.size(), Label());
        for (const auto& [rank, lane, trip] : departures_) {
            up_labels_[up_places_[rank]].lower(lane, trip);
        }
        lanes_ = origins.size();
    }

    // The same code, compiled for two sets of instructions.
#ifdef __x86_64__
    [[gnu::target("avx2"), gnu::flatten]] void search_with_avx2() { search(); }
#endif
    [[gnu::flatten]] void search_with_baseline() { search(); }

    [[gnu::always_inline]] void search() {
        search_upward();
        sweep();
        fill_rows();
    }

    [[gnu::always_inline]] void search_upward() {
        const Cost limit = input_.ends.limit();
        for (std::size_t i = 0; i < up_ranks_.size(); ++i) {
            const Label label = up_labels_[i];
            if (!label.any_within(limit)) continue;
            for_each_upward_trip(*input_.hierarchy, input_.lengths.get(), up_ranks_[i],
                                 index::Direction::forward, [&](Rank higher, Trip trip) {
                                     if (trip.cost > limit) return;
                                     up_labels_[up_places_[higher]].relax(label, trip);
                                 });
        }
        stats.vertices += up_ranks_.size();
    }

    [[gnu::always_inline]] void sweep() {
        const TargetSelection& selection = input_.selection;
        const Cost limit = input_.ends.limit();
        const auto is_within = [this](std::uint32_t depth) { return is_within_[depth] != 0; };
        std::size_t up = up_ranks_.size();  // Those from here on are above the present step.
        std::size_t gate = 0;
        for (std::uint32_t step = 0; step < selection.steps.size();) {
            const auto [rank, depth] = selection.steps[step];
            while (up > 0 && up_ranks_[up - 1] > rank) --up;
            const bool holds_an_origin = up > 0 && up_ranks_[up - 1] == rank;
            if (gate < selection.gates.size() && selection.gates[gate].step == step) {
                if (!holds_an_origin &&
                    std::ranges::none_of(selection.boundaries[gate], is_within)) {
                    step = selection.gates[gate].end;
                    gate = selection.gates[gate].next_gate;
                    continue;
                }
                ++gate;
            }
            Label label;
            if (holds_an_origin) label = up_labels_[up - 1];
            for (auto i = selection.arcs.starts[step]; i < selection.arcs.starts[step + 1]; ++i) {
                const TargetSelection::Arc& arc = selection.arcs.elements[i];
                label.relax(path_[arc.depth],
                            {arc.cost.get(), HasLengths ? selection.arc_lengths[i] : 0});
            }
            path_[depth] = label;
            is_within_[depth] = label.any_within(limit) ? 1 : 0;
            if (is_within(depth)) {
                for (const TargetSelection::Link& link : selection.links[step]) {
                    arrival_at(link.destination).relax(path_[depth], link.trip);
                }
            }
            ++stats.vertices;
            ++step;
        }
    }

    [[gnu::always_inline]] Label& arrival_at(std::uint32_t destination) {
        if (!reached_.insert(destination)) return arrivals_[places_[destination]];
        places_[destination] = static_cast<std::uint32_t>(arrivals_.size());
        return arrivals_.emplace_back();
    }

    [[gnu::always_inline]] void fill_rows() {
        const Cost limit = input_.ends.limit();
        const std::size_t lanes = lanes_;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            rows_[lane].start(arrivals_.size(), HasLengths);
        }
        reached_.drain([&](std::uint32_t destination) {
            const Label& label = arrivals_[places_[destination]];
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                rows_[lane].template add<HasLengths>(destination, label[lane], limit);
            }
        });
        stats.rows += arrivals_.size() * lanes;
    }

    struct Departure {
        Rank rank;
        std::size_t lane;
        Trip trip;
    };

    const SweepInput& input_;
    std::size_t lanes_ = 0;
    std::vector<Departure> departures_;

    // The upward search, on the origins' ancestors in ascending order.
    OrderedSet ancestors_;
    std::vector<Rank> up_ranks_;
    std::vector<Label> up_labels_;
    StampedArray<std::uint32_t> up_places_;

    // The sweep, by depth.
    std::vector<Label> path_;
    std::vector<std::uint32_t> is_within_;

    // The destinations that some lane has come to, and where their labels are in `arrivals_`.
    OrderedSet reached_;
    std::vector<std::uint32_t> places_;
    std::vector<Label> arrivals_;

    std::array<RowBuffer, DistanceMatrix::batch_size> rows_;
    RowBuffer::Units units_;
};

class SweepMatrix final : public DistanceMatrix {
public:
    explicit SweepMatrix(SweepInput input)
        : DistanceMatrix(input.ends.query()), input_(std::move(input)) {}

private:
    std::unique_ptr<Searcher> make_searcher() const override {
        if (input_.lengths) return std::make_unique<Sweeper<true>>(input_);
        return std::make_unique<Sweeper<false>>(input_);
    }

    SweepInput input_;
};

}  // namespace

std::unique_ptr<DistanceMatrix> sweep_for_pairs(
    const MatrixQuery& query, std::shared_ptr<const index::Hierarchy> hierarchy,
    std::shared_ptr<const index::ShortcutLengths> lengths, Parallel parallel,
    Instructions instructions) {
    VICINITY_ASSERT(query.has_lengths == (lengths != nullptr));
    VICINITY_ASSERT(!query.has_lengths || !hierarchy->is_pruned());
    MatrixEnds ends(query, parallel);
    TargetSelection selection(ends, *hierarchy, lengths.get(), parallel.cancellation);
    return std::make_unique<SweepMatrix>(SweepInput{std::move(ends), std::move(hierarchy),
                                                    std::move(lengths), std::move(selection),
                                                    instructions});
}

}  // namespace vicinity::search
