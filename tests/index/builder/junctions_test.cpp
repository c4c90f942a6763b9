// Lines on a small grid of whole numbers, so that they often overlap, touch and meet three at once.
#include "index/builder/junctions.h"

#include <gtest/gtest.h>

#include <numeric>

#include "core/spatial/relation.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

/// For each line, the lowest line that it is linked to through those that `meet`.
std::vector<std::size_t> components(std::size_t count, const auto& meet) {
    std::vector<std::size_t> labels(count);
    std::iota(labels.begin(), labels.end(), 0);
    for (std::size_t round = 0; round < count; ++round) {
        for (std::size_t i = 0; i < count * count; ++i) {
            if (meet(i / count, i % count)) {
                labels[i / count] = std::min(labels[i / count], labels[i % count]);
            }
        }
    }
    return labels;
}

bool share_a_point(const std::vector<Point>& a, const std::vector<Point>& b) {
    return std::ranges::find_first_of(a, b) != a.end();
}

TEST(Junctions, LinesAreLinkedExactlyWhereTheyMeetAndKeepTheirCosts) {
    Dice dice(4);
    Cancellation never;
    for (int trial = 0; trial < 600; ++trial) {
        const auto joining = trial % 3 == 0 ? index::Joining::vertices : index::Joining::crossings;
        std::vector<InputEdge> lines(dice.between(1, 9));
        for (std::size_t i = 0; i < lines.size(); ++i) {
            lines[i] = {static_cast<std::int64_t>(i),
                        {{1.0 * dice.between(0, 12), 1.0 * dice.between(0, 12)}},
                        {},
                        {},
                        10,
                        InputEdge::closed};
            for (int steps = dice.between(1, 3); steps > 0; --steps) {
                const Point last = lines[i].shape.back();
                const Point next{last.x + dice.between(-4, 4), last.y + dice.between(-4, 4)};
                lines[i].shape.push_back(next == last ? Point{last.x + 1, last.y} : next);
            }
        }
        std::vector<std::vector<Point>> ends(lines.size());
        std::vector<double> costs(lines.size());
        index::cut_at_junctions(lines, joining, Space::plane, never, [&](const InputEdge& piece) {
            ends[piece.id].insert(ends[piece.id].end(), {piece.shape.front(), piece.shape.back()});
            costs[piece.id] += piece.cost;
            EXPECT_LT(piece.reverse_cost, 0);
        });
        const auto should_meet = [&](std::size_t a, std::size_t b) {
            if (joining == index::Joining::vertices) {
                return share_a_point(lines[a].shape, lines[b].shape);
            }
            return PreparedGeometry(make_line(lines[a].shape, Space::plane))
                .intersects(make_line(lines[b].shape, Space::plane));
        };
        ASSERT_EQ(components(lines.size(),
                             [&](std::size_t a, std::size_t b) {
                                 return share_a_point(ends[a], ends[b]);
                             }),
                  components(lines.size(), should_meet))
            << trial;
        for (const double cost : costs) ASSERT_NEAR(cost, 10, 1e-9) << trial;
    }
}

}  // namespace
}  // namespace vicinity::tests
