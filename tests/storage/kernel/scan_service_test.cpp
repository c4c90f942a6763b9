#include "storage/kernel/scan_service.h"

#include <gmock/gmock.h>

#include "storage/kernel/scan_functions.h"
#include "tests/support/calls.h"
#include "tests/support/scratch.h"

namespace vicinity::tests {
namespace {

using namespace storage;

class Service : public testing::Test {
protected:
    CallReply call(const ScanFunction& function, const std::string& arguments,
                   ScanService::Limits limits = {}) {
        Cancellation never;
        const std::string reply = ScanService(limits, nullptr)
                                      .answer(
                                          function, arguments,
                                          [this](const std::string& name) {
                                              return RunBytes::of_memory(name, samples.bytes);
                                          },
                                          never);
        const CallArguments given = CallArguments::read(function, arguments);
        return CallReply::read({given.spec, given.types}, reply);
    }

    SampleCalls samples;
};

TEST_F(Service, EachFunctionTakesOnlyItsOwnArgumentsAndVersion) {
    ASSERT_EQ(samples.calls.size(), scan_functions().size());
    for (const auto& [own, given] : samples.calls) {
        const ScanFunction& function = *own;
        std::string arguments = given;
        EXPECT_EQ(&function_named(function.name), own);
        EXPECT_EQ(call(function, arguments).work.partitions, 3U);
        if (function.kind != ScanSpec::Kind::top_k) {
            const ScanFunction& top = function_named("top");
            const std::string for_top = static_cast<char>(top.version) + arguments.substr(1);
            EXPECT_EQ(error_of([&] { call(top, for_top); }).code, ErrorCode::invalid_argument);
        }
        ++arguments.front();
        EXPECT_EQ(error_of([&] { call(function, arguments); }).code, ErrorCode::unsupported);
    }
}

TEST_F(Service, ALimitShortensTheReplyOrRefusesTheCall) {
    const auto& sample = samples.calls.front();
    std::string twice = sample.second;
    const CallArguments::ShardPartitions wanted{"sample", samples.shard.fingerprint, {0, 2, 1}};
    const RowRange dead{{50}, {120}};
    twice.resize(twice.size() - write_shards({&dead, 1}, {&wanted, 1}).size());
    twice += write_shards({}, std::array{wanted, wanted});
    EXPECT_EQ(call(*sample.first, twice).work.partitions, 6U);
    EXPECT_EQ(call(*sample.first, twice, {.reply_bytes = 1}).work.partitions, 3U);
    EXPECT_EQ(call(*sample.first, twice, {.slice = {}}).work.partitions, 3U);
    EXPECT_EQ(error_of([&] { call(*sample.first, twice, {.values = 100}); }).code,
              ErrorCode::too_large);
}

TEST_F(Service, MalformedArgumentsAreErrors) {
    std::map<ErrorCode, int> refusals;
    for (const auto& [function, arguments] : samples.calls) {
        for (int i = 0; i < 4000; ++i) {
            try {
                call(*function, samples.mutated(arguments));
            } catch (const Error& error) {
                ++refusals[error.code];
            }
        }
    }
    EXPECT_GT(refusals[ErrorCode::invalid_argument], 10'000);
    EXPECT_EQ(refusals[ErrorCode::internal], 0);
}

TEST(ScanWire, SumsKeepEveryBit) {
    const ScanProgram program(
        {.kind = ScanSpec::Kind::groups, .aggregates = {{Aggregate::Function::sum, 0}}},
        {ColumnType::integer});
    const __int128 large = __int128{3} << 70;
    for (const __int128 integers :
         {__int128{0}, __int128{-1}, large + 5, -large - 5, __int128{1} << 63}) {
        for (const long double reals :
             {0.0L, 1.0L / 3, -3e308L, 1e-320L, std::numeric_limits<long double>::infinity()}) {
            const ScanChunk chunk{.groups = {{{}, {{integers, reals, 2, true}}}}};
            const CallReply reply = CallReply::read(
                program, CallReply::write(std::array{write_chunk(program, chunk)}, {}));
            const Accumulator& found = reply.chunks.at(0).groups.at(0).accumulators.at(0);
            EXPECT_TRUE(found.integers == integers);
            EXPECT_EQ(found.reals, reals);
        }
    }
}

}  // namespace
}  // namespace vicinity::tests
