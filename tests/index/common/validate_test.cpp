// A file that passes its checksum can still be another kind's.
#include <gtest/gtest.h>

#include "index/hierarchy/hierarchy.h"
#include "index/network/road_tile_index.h"
#include "index/snapped/network_voronoi.h"
#include "index/table/value_index.h"
#include "index/voronoi/movd.h"

namespace vicinity::tests {
namespace {

using namespace index;
using Numbers = std::vector<std::uint32_t>;

template <class Index>
bool opens(const std::vector<Numbers>& contents) {
    storage::Arrays arrays;
    for (const Numbers& numbers : contents) arrays.add(numbers);
    try {
        const Index opened(arrays);
        return true;
    } catch (const Error& error) {
        EXPECT_EQ(error.code, ErrorCode::corrupt);
        return false;
    }
}

TEST(IndexValidation, EmptyArraysAreNoIndex) {
    for (const auto open :
         {opens<RoadNetwork>, opens<NodeOrder>, opens<Hierarchy>, opens<RoadTileIndex>,
          opens<TableIndex>, opens<WordIndex>, opens<ValueIndex>, opens<SnapIndex>,
          opens<NetworkVoronoi>, opens<Movd>}) {
        EXPECT_FALSE(open(std::vector<Numbers>(12)));
    }
}

TEST(IndexValidation, ListsLieEndToEnd) {
    const Numbers cells{0, 0};
    const Numbers revision{word_rules_revision};
    const Numbers one_step(sizeof(NetworkVoronoi::Step) / 4);
    EXPECT_TRUE(opens<NetworkVoronoi>({cells, {0, 0, 1}, one_step, revision}));
    EXPECT_FALSE(opens<NetworkVoronoi>({cells, {0, 0, 1}, one_step}));  // As format 4 wrote it.
    EXPECT_FALSE(opens<NetworkVoronoi>({cells, {0, 0, 1}, one_step, {2}}));  // As format 5 did.
    for (const Numbers& starts : {Numbers{0, 1}, {1, 1, 1}, {0, 2, 1}, {0, 1, 2}}) {
        EXPECT_FALSE(opens<NetworkVoronoi>({cells, starts, one_step, revision}));
    }
}

TEST(IndexValidation, ATreeHasTheNodesThatItsItemsNeed) {
    const Numbers nine_entries(9 * sizeof(RoadTileIndex::Entry) / 4);
    for (std::size_t nodes = 0; nodes < 5; ++nodes) {
        EXPECT_EQ(opens<RoadTileIndex>({nine_entries, Numbers(nodes * sizeof(BoundingBox) / 4)}),
                  nodes == 3);
    }
}

}  // namespace
}  // namespace vicinity::tests
