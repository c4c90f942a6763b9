// The quick ways of reading a cell, against the general ones.
#include "datasets/cells.h"

#include <gmock/gmock.h>

#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

TEST(Cells, APlainNumberIsRoundedAsTheLibraryRoundsIt) {
    Dice dice(1);
    for (int round = 0; round < 100'000; ++round) {
        std::string cell = dice.one_of("|-") +
                           std::to_string(dice.between(0, dice.one_in(2) ? 200 : 999'999'999)) +
                           ".";
        for (int places = dice.between(1, 16); places > 0; --places) {
            cell += static_cast<char>('0' + dice.between(0, 9));
        }
        ASSERT_EQ(read_number(cell, datasets::DecimalMark::point), Value(std::stod(cell))) << cell;
        ASSERT_EQ(datasets::read_coordinate(cell, "EW"), std::stod(cell)) << cell;
    }
    for (const char* cell : {"-", ".", "007", "-01.5", "1.2.3", "1-2", "--1"}) {
        EXPECT_EQ(read_number(cell, datasets::DecimalMark::point), Value()) << cell;
    }
}

TEST(Cells, AnyOneByteOfATimestampIsJudgedAsByTheGeneralReader) {
    for (std::size_t place = 0; place < 20; ++place) {
        for (int byte = 0; byte < 256; ++byte) {
            std::string text = "2024-02-20T21:30:45Z";
            text[place] = static_cast<char>(byte);
            ASSERT_EQ(parse_instant(text), parse_instant(" " + text)) << place << ' ' << byte;
        }
    }
}

}  // namespace
}  // namespace vicinity::tests
