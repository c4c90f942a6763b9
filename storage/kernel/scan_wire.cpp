#include "storage/kernel/scan_wire.h"

#include "core/types/geometry_blob.h"
#include "storage/format/integer_encoding.h"
#include "storage/kernel/scan_functions.h"

namespace vicinity::storage {
namespace {

using Kind = ScanSpec::Kind;

// These enumerators are sent by number, so a new one can only go at the end. An older node takes
// it for a malformed call, unless the version of every ScanFunction is raised too.
static_assert(sizeof(Filter::Test) == 1 && static_cast<int>(Filter::Test::related) == 12);
static_assert(sizeof(Aggregate::Function) == 1 && static_cast<int>(Aggregate::Function::max) == 4);

/// A default may be repeated for each row of a partition, so a node declines longer ones. A free
/// choice.
constexpr std::size_t max_bytes_of_defaults = 512;

/// Bounds what a damaged reply can allocate. A term's positions are distinct, so they are
/// bit-packed, and each group of 64 takes at least two bytes.
constexpr std::size_t max_positions_in_byte = 32;

constexpr std::array work_counters{&ScanWork::partitions, &ScanWork::blocks_read,
                                   &ScanWork::blocks_cached, &ScanWork::bytes_read,
                                   &ScanWork::bytes_scanned};

void put_list(std::string& out, const auto& items, const auto& put) {
    put_number(out, items.size());
    for (const auto& item : items) put(item);
}

void put_row(std::string& out, const Row& row) {
    put_list(out, row, [&out](const Value& value) { put_value(out, value); });
}

void put_integers(std::string& out, std::span<const std::int64_t> integers) {
    put_number(out, integers.size());
    if (!integers.empty()) encode_integers(out, integers, IntegerKind::plain, false);
}

std::vector<std::int64_t> read_integers(ByteReader& in, std::size_t max_count) {
    const std::size_t count = in.number_up_to(max_count);
    return count == 0 ? std::vector<std::int64_t>() : decode_integers(in, count);
}

template <class Read>
auto read_list(ByteReader& in, std::size_t max_count, const Read& read) {
    std::vector<std::invoke_result_t<Read>> items;
    const std::size_t count = in.count();
    if (count > max_count) throw Error(ErrorCode::too_large, "a list in a scan's call is too long");
    while (items.size() < count) items.push_back(read());
    return items;
}

Row read_row(ByteReader& in) {
    return read_list(in, max_call_bytes, [&in] { return in.value(); });
}

Filter read_filter(ByteReader& in) {
    Filter filter{in.number(), in.one_up_to(Filter::Test::related), read_row(in)};
    // Geometries must come as blobs, so that no node has to parse WKT or GeoJSON.
    if (filter.is_spatial() && !filter.operands.empty() &&
        std::holds_alternative<std::string>(filter.operands.front())) {
        ByteReader::fail();
    }
    return filter;
}

void read_program(ByteReader& in, CallArguments& call) {
    call.types = read_types(in);
    const std::size_t before = in.rest().size();
    call.defaults = read_row(in);
    if (before - in.rest().size() > max_bytes_of_defaults) {
        throw Error(ErrorCode::too_large, "the columns' defaults are too long");
    }
    if (call.defaults.size() >= call.types.size()) ByteReader::fail();
    ScanSpec& spec = call.spec;
    spec.filters = read_list(in, max_in_list, [&in] { return read_filter(in); });
    spec.columns = read_list(in, max_in_list, [&in]() -> std::size_t { return in.number(); });
    spec.aggregates = read_list(in, max_in_list, [&in] {
        return Aggregate{in.one_up_to(Aggregate::Function::max), in.number_up_to(max_columns)};
    });
    spec.order = read_list(in, max_in_list, [&in] {
        return SortKey{in.number(), in.one_up_to(true)};
    });
    spec.searched.columns = read_list(in, max_in_list, [&in] {
        const std::size_t column = in.number();
        return std::pair(column, std::string(in.text()));
    });
    spec.searched.are_chosen = in.one_up_to(true);
    spec.limit = in.number() - 1;
    spec.fills_cache = in.one_up_to(true);
}

CallArguments::ShardPartitions read_shard_partitions(ByteReader& in) {
    CallArguments::ShardPartitions wanted{std::string(in.text()), in.plain<std::uint64_t>()};
    std::int64_t last = 0;
    wanted.partitions = read_list(
        in, max_call_bytes, [&]() -> std::size_t { return last = plus(last, in.signed_number()); });
    return wanted;
}

/// A long double is sent as an exponent and two doubles, since its bytes differ between machines.
void put_accumulator(std::string& out, const Accumulator& own, Aggregate::Function function) {
    put_signed(out, own.count);
    if (function >= Aggregate::Function::min) return put_value(out, own.extreme);
    if (function == Aggregate::Function::count) return;
    const auto low = static_cast<std::int64_t>(own.integers);
    put_signed(out, low);
    put_signed(out, static_cast<std::int64_t>((own.integers - low) >> 64));
    put_number(out, own.has_reals ? 1 : 0);
    if (!own.has_reals) return;
    int exponent = 0;
    const long double fraction =
        std::isfinite(own.reals) ? std::frexp(own.reals, &exponent) : own.reals;
    const auto leading = static_cast<double>(fraction);
    put_signed(out, exponent);
    put_plain(out, leading);
    put_plain(out, std::isfinite(leading) ? static_cast<double>(fraction - leading) : 0.0);
}

Accumulator read_accumulator(ByteReader& in, Aggregate::Function function) {
    Accumulator own{.count = in.signed_number()};
    if (function >= Aggregate::Function::min) own.extreme = in.value();
    if (function >= Aggregate::Function::min || function == Aggregate::Function::count) return own;
    const std::int64_t low = in.signed_number();
    const __int128 high = static_cast<__int128>(in.signed_number()) << 64;
    if (__builtin_add_overflow(high, low, &own.integers)) ByteReader::fail();
    own.has_reals = in.one_up_to(true);
    if (!own.has_reals) return own;
    const auto exponent = static_cast<int>(in.signed_number());
    own.reals = in.plain<double>();
    own.reals = std::ldexp(own.reals + in.plain<double>(), exponent);
    return own;
}

/// The columns in a reply, ascending and distinct. One that is only searched for terms is not sent.
std::vector<std::size_t> columns_sent(const ScanProgram& program) {
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < program.types.size(); ++column) {
        if (program.spec.streams() ? std::ranges::count(program.spec.columns, column) > 0
                                   : program.is_output[column]) {
            columns.push_back(column);
        }
    }
    return columns;
}

void put_selected(std::string& out, const ScanProgram& program, const ScanChunk& chunk) {
    put_number(out, chunk.selection.size());
    if (chunk.selection.empty()) return;
    for (const std::size_t column : columns_sent(program)) {
        SharedVector vector = chunk.batch[column];
        if (chunk.selection.size() < vector->size()) {
            VectorBuilder builder(program.types[column]);
            builder.add(*vector, chunk.selection);
            vector = builder.finish();
        }
        put_text(out, encode_vector(*vector, Codec::lz4));
    }
    if (program.spec.kind != Kind::postings) return;
    put_integers(out, chunk.postings.lengths);
    put_list(out, chunk.postings.entries, [&out](const Postings::Entry& entry) {
        put_text(out, entry.term);
        put_integers(out, entry.positions);
    });
}

Postings read_postings(ByteReader& in, std::size_t rows) {
    Postings postings{.lengths = read_integers(in, rows)};
    const std::size_t max_count = in.rest().size() * max_positions_in_byte;
    std::size_t total = 0;
    for (const std::size_t length : postings.lengths) {
        if (length > max_count - total) ByteReader::fail();
        total += length;
    }
    std::size_t left = total;
    postings.entries = read_list(in, in.rest().size(), [&] {
        Postings::Entry entry{std::string(in.text()), read_integers(in, left)};
        left -= entry.positions.size();
        for (const std::size_t position : entry.positions) {
            if (position >= total) ByteReader::fail();
        }
        return entry;
    });
    if (postings.lengths.size() != rows || left != 0) ByteReader::fail();
    return postings;
}

ScanChunk read_selected(ByteReader& in, const ScanProgram& program) {
    const std::size_t rows = in.number_up_to(max_partition_rows);
    if (rows == 0) return {};
    ScanChunk chunk{Batch(program.types.size()), Selection(rows)};
    for (const std::size_t column : columns_sent(program)) {
        chunk.batch[column] =
            decode_column(in.text(), rows, [](std::size_t) -> SharedVector { ByteReader::fail(); });
    }
    if (program.spec.kind == Kind::postings) chunk.postings = read_postings(in, rows);
    return chunk;
}

ScanChunk read_chunk(ByteReader& in, const ScanProgram& program) {
    const ScanSpec& spec = program.spec;
    if (spec.streams()) return read_selected(in, program);
    ScanChunk chunk;
    // The bytes that are left bound the count. A group with neither keys nor aggregates takes none,
    // but it is then the only group, and the reply's counters follow it.
    const std::size_t count = in.number_up_to(in.rest().size());
    if (spec.kind == Kind::top_k) {
        if (count > spec.limit) ByteReader::fail();
        const std::vector<std::size_t> columns = columns_sent(program);
        while (chunk.rows.size() < count) {
            Row& row = chunk.rows.emplace_back(program.types.size());
            for (const std::size_t column : columns) row[column] = in.value();
        }
        return chunk;
    }
    while (chunk.groups.size() < count) {
        Group& group = chunk.groups.emplace_back();
        for (std::size_t i = 0; i < spec.columns.size(); ++i) group.key.push_back(in.value());
        for (const Aggregate aggregate : spec.aggregates) {
            group.accumulators.push_back(read_accumulator(in, aggregate.function));
        }
    }
    return chunk;
}

}  // namespace

std::string write_program(const ScanProgram& program, const ColumnDefaults& defaults) {
    const ScanSpec& spec = program.spec;
    std::string out;
    put_number(out, program.function.version);
    put_types(out, program.types);
    put_row(out, defaults.values());
    put_list(out, spec.filters, [&](Filter filter) {
        if (filter.is_spatial() && std::holds_alternative<std::string>(filter.operands.front())) {
            filter.operands.front() =
                std::ranges::any_of(filter.operands, is_null)
                    ? Value()
                    : canonical_value(filter.operands.front(), program.types[filter.column]);
        }
        put_number(out, filter.column);
        put_plain(out, filter.test);
        put_row(out, filter.operands);
    });
    put_list(out, spec.columns, [&out](std::size_t column) { put_number(out, column); });
    put_list(out, spec.aggregates, [&out](Aggregate aggregate) {
        put_plain(out, aggregate.function);
        put_number(out, aggregate.column);
    });
    put_list(out, spec.order, [&out](SortKey key) {
        put_number(out, key.column);
        put_plain(out, key.is_descending);
    });
    put_list(out, spec.searched.columns, [&out](const auto& searched) {
        put_number(out, searched.first);
        put_text(out, searched.second);
    });
    put_plain(out, spec.searched.are_chosen);
    put_number(out, spec.limit + 1);
    put_plain(out, spec.fills_cache);
    return out;
}

std::string write_shards(std::span<const RowRange> dead,
                         std::span<const CallArguments::ShardPartitions> shards) {
    std::string out;
    put_ranges(out, dead);
    put_list(out, shards, [&out](const CallArguments::ShardPartitions& wanted) {
        put_text(out, wanted.shard);
        put_plain(out, wanted.fingerprint);
        std::int64_t last = 0;
        put_list(out, wanted.partitions, [&](std::int64_t partition) {
            put_signed(out, partition - std::exchange(last, partition));
        });
    });
    return out;
}

CallArguments CallArguments::read(const ScanFunction& function, std::string_view bytes) {
    if (bytes.size() > max_call_bytes) {
        throw Error(ErrorCode::too_large, "a scan's call is too long");
    }
    try {
        ByteReader in(bytes);
        if (const std::uint64_t version = in.number(); version != function.version) {
            throw Error(ErrorCode::unsupported, "this store has version {} of {}, not {}",
                        function.version, function.name, version);
        }
        CallArguments call{{function.kind}};
        read_program(in, call);
        call.dead = read_ranges(in);
        call.shards = read_list(in, max_in_list, [&in] { return read_shard_partitions(in); });
        if (!in.rest().empty() || !function.takes(call.spec)) ByteReader::fail();
        return call;
    } catch (const Error& error) {
        if (error.code != ErrorCode::corrupt) throw;
        throw Error(ErrorCode::invalid_argument, "the arguments of {} are malformed",
                    function.name);
    }
}

std::string write_chunk(const ScanProgram& program, const ScanChunk& chunk) {
    std::string out;
    if (program.spec.streams()) {
        put_selected(out, program, chunk);
    } else if (program.spec.kind == Kind::top_k) {
        put_list(out, chunk.rows, [&out, columns = columns_sent(program)](const Row& row) {
            for (const std::size_t column : columns) put_value(out, row[column]);
        });
    } else {
        put_list(out, chunk.groups, [&](const Group& group) {
            for (const Value& value : group.key) put_value(out, value);
            for (std::size_t i = 0; i < group.accumulators.size(); ++i) {
                put_accumulator(out, group.accumulators[i], program.spec.aggregates[i].function);
            }
        });
    }
    return out;
}

std::string CallReply::write(std::span<const std::string> chunks, const ScanWork& work) {
    std::string out;
    put_list(out, chunks, [&out](const std::string& chunk) { out += chunk; });
    for (const auto counter : work_counters) put_number(out, work.*counter);
    put_plain(out, checksum_of(out));
    return out;
}

CallReply CallReply::read(const ScanProgram& program, std::string_view bytes) {
    ByteReader whole(bytes);
    ByteReader in(whole.take(bytes.size() - sizeof(std::uint64_t)));
    if (whole.plain<std::uint64_t>() != checksum_of(in.rest())) ByteReader::fail();
    CallReply reply{read_list(in, bytes.size(), [&] { return read_chunk(in, program); })};
    for (const auto counter : work_counters) reply.work.*counter = in.number();
    if (reply.chunks.size() != (program.spec.streams() ? reply.work.partitions : 1)) {
        ByteReader::fail();
    }
    return reply;
}

}  // namespace vicinity::storage
