// A call of a scan function, as a worker or an OSD answers it on a sound shard. An input is a byte
// for the function, and its arguments. If a divider follows, the rest is instead taken as a store's
// reply to that call, and given its checksum. The call is given the function's present version, or
// a stored input would be declined unread once that is raised.
#include "storage/kernel/scan_functions.h"
#include "storage/kernel/scan_service.h"
#include "tests/fuzz/target.h"
#include "tests/support/calls.h"

namespace vicinity::fuzz {
namespace {

using namespace storage;

/// A few bytes can validly stand for a whole partition, which would only slow the search.
constexpr std::size_t max_rows_read = 300;

/// Does with a reply what the server does.
void take_reply(const ScanProgram& program, CallReply reply) {
    ChunkMerger merger(program);
    for (ScanChunk& chunk : reply.chunks) {
        chunk.selection.truncate(max_rows_read);
        chunk.selection.for_each([&](std::size_t row) {
            for (const std::size_t column : program.spec.columns) chunk.batch[column]->value(row);
        });
        chunk.postings.for_each_row([](std::size_t, Terms&) {});
        merger.add(chunk);  // As if two stores had said the same.
        merger.add(std::move(chunk));
    }
}

class ScanTarget final : public Target {
public:
    std::vector<std::string> seeds() const override {
        std::vector<std::string> all;
        for (const auto& [function, arguments] : samples_.calls) {
            const std::string call =
                static_cast<char>(function - scan_functions().data()) + arguments;
            std::string reply = answer(*function, arguments);
            reply.resize(reply.size() - sizeof(std::uint64_t));
            all.push_back(call);
            all.push_back(call + std::string(divider) += reply);
        }
        return all;
    }

    void run(std::string_view input) override {
        const auto parts = parts_of(input, 1);
        ByteReader in(parts[0]);
        const ScanFunction& function =
            scan_functions().at(in.number_up_to(scan_function_count - 1));
        in.number();
        std::string arguments;
        put_number(arguments, function.version);
        arguments += in.rest();
        const CallArguments call = CallArguments::read(function, arguments);
        const ScanProgram program(call.spec, call.types);
        if (parts.size() == 1) {
            const std::string reply = answer(function, arguments);
            return require_success([&] { take_reply(program, CallReply::read(program, reply)); });
        }
        std::string reply(parts[1]);
        put_plain(reply, checksum_of(reply));
        take_reply(program, CallReply::read(program, reply));
    }

private:
    std::string answer(const ScanFunction& function, std::string_view arguments) const {
        ScanService service({.cache_bytes = 1 << 20, .reply_bytes = 1 << 16}, nullptr);
        Cancellation never;
        return service.answer(
            function, arguments,
            [this](const std::string& name) { return RunBytes::of_memory(name, samples_.bytes); },
            never);
    }

    const tests::SampleCalls samples_;
};

}  // namespace

std::unique_ptr<Target> scan_target() {
    return std::make_unique<ScanTarget>();
}

}  // namespace vicinity::fuzz
