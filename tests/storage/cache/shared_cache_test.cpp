// Small reads through real memcached.
#include <gmock/gmock.h>

#include "tests/support/fixes.h"
#include "tests/support/servers.h"

namespace vicinity::tests {
namespace {

constexpr const char* small_read =
    "SELECT * FROM {} WHERE ST_DWithin(geom, 'POINT(0.1 0.1)', 9 km) AND at BETWEEN '2023-11-20' "
    "AND '2023-11-21'";

TEST(SharedCache, AnotherServerFindsWhatOneHasReadAndNoneNeedsIt) {
    Memcached memcached;
    Workers workers;
    Fixes db;
    const sql::DatabaseOptions options{.cache_bytes = 0, .memcached = {memcached.address}};
    const auto is_served = [&db] {
        return db.work(small_read, "blocks from memcached") > 0 &&
               db.work(small_read, "calls") == 0;
    };
    db.add_far_store(workers.settings(), options);
    db.run("ALTER STORAGE VIEW packed ON t SET (store = 'far')");
    EXPECT_GT(db.work(small_read, "calls"), 0);
    // One slow reply makes a server do without memcached for a while. Each try is a new server.
    EXPECT_TRUE(comes_true([&] {
        db.reopen(options);
        return is_served();
    }));
    EXPECT_EQ(db.work(Fixes::summary, "blocks from memcached"), 0);

    for (const int signal : {SIGKILL, SIGSTOP}) {
        memcached.signal(signal);
        EXPECT_THAT(db.expect_right(small_read), testing::IsEmpty());
        EXPECT_EQ(db.text("SELECT DISTINCT memcached_health FROM sys_cache"), "down");
        memcached.restart();
        EXPECT_TRUE(comes_true(is_served));
    }
}

TEST(SharedCache, EachTierHasItsPoolAndAWrongItemIsAMiss) {
    std::array<Memcached, 3> pools;
    Fixes db;
    const sql::DatabaseOptions options{
        .cache_bytes = 0, .memcached = {pools[0].address, pools[1].address, pools[2].address}};
    for (int i = 0; i < 4; ++i) {
        db.reopen(options);
        for (int again = 0; again < 3; ++again) db.expect_right(small_read);
    }
    EXPECT_EQ(db.text("SELECT tier FROM sys_cache WHERE memcached_hits > 0"), "permanent\nhigh");

    storage::SharedCache& cache = db.database().view_runtime().shared_cache;
    const storage::Run::Block block{{0, 5}, storage::checksum_of("right")};
    cache.insert(block, "wrong");
    EXPECT_EQ(cache.find({&block, 1}).front(), "");
    cache.insert(block, "right");
    EXPECT_EQ(cache.find({&block, 1}).front(), "right");
    EXPECT_EQ(error_of([&] {
                  db.reopen({.memcached = {pools[0].address, pools[1].address}});
              }).code,
              ErrorCode::invalid_argument);
}

TEST(SharedCache, PromotesABlockAfterAsManyHitsAsTheLocalCacheNeeds) {
    using Tier = storage::SharedCache::Tier;
    const std::array<Memcached, 3> pools;
    const storage::TieredCache local(0);
    // One slow reply makes a cache do without memcached for a while, so each try starts afresh.
    int attempt = 0;
    EXPECT_TRUE(comes_true([&] {
        storage::SharedCache cache({pools[0].address, pools[1].address, pools[2].address}, local);
        const std::string bytes = std::to_string(++attempt);
        const storage::Run::Block block{{0, bytes.size()}, storage::checksum_of(bytes)};
        cache.insert(block, bytes);
        for (unsigned i = 0; i <= local.threshold(); ++i) cache.find({&block, 1});
        return cache.stats(Tier::low).hits == local.threshold() &&
               cache.stats(Tier::high).hits == 1;
    }));
}

}  // namespace
}  // namespace vicinity::tests
