#include "server/http/busy_poll.h"

#include <gtest/gtest.h>

namespace vicinity::tests {
namespace {

using server::BusyPoll;

/// How many waits are skipped before one polls. That one finds the input ready or not, as given.
int skips_before_polling(BusyPoll& poll, bool is_ready) {
    for (int skips = 0;; ++skips) {
        bool has_polled = false;
        const bool result = poll.until([&] {
            has_polled = true;
            return is_ready;
        });
        EXPECT_EQ(result, has_polled && is_ready);
        if (has_polled) return skips;
    }
}

TEST(BusyPoll, IsSeldomTriedForASlowClient) {
    BusyPoll poll;
    EXPECT_EQ(skips_before_polling(poll, false), 1);
    for (int i = 0; i < 3; ++i) EXPECT_EQ(skips_before_polling(poll, false), BusyPoll::max_backoff);
}

TEST(BusyPoll, GoesOnWhileItPaysAndThenBacksOffExponentially) {
    BusyPoll poll;
    skips_before_polling(poll, true);
    for (const int skips : {0, 1, 2, 4}) EXPECT_EQ(skips_before_polling(poll, false), skips);
    EXPECT_EQ(skips_before_polling(poll, true), 8);
    EXPECT_EQ(skips_before_polling(poll, true), 0);
}

}  // namespace
}  // namespace vicinity::tests
