#include "sql/matrix/matrix_rows.h"

#include "core/base/text.h"

namespace vicinity::sql {
namespace {

/// A block has room for about this many pairs, of 20 bytes at most, or for this many summaries.
/// Both are free choices.
constexpr std::size_t pairs_in_block = std::size_t{1} << 21;
constexpr std::size_t summaries_in_block = std::size_t{1} << 16;

/// The id that equals the value, if there can be one.
std::optional<RowId> id_equal_to(const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) return RowId{*integer};
    const auto* text = std::get_if<std::string>(&value);
    if (const auto whole = text != nullptr ? parse_integer(trim(*text)) : std::nullopt) {
        return RowId{*whole};
    }
    const double number =
        text != nullptr ? parse_number(trim(*text)).value_or(infinity) : as_pair_operand(value);
    if (number >= -0x1p63 && number < 0x1p63) return RowId{static_cast<std::int64_t>(number)};
    return std::nullopt;
}

}  // namespace

MatrixRows::MatrixRows(Definition definition, Parallel parallel)
    : definition_(std::move(definition)),
      parallel_(parallel),
      has_lengths_(definition_.summary && definition_.summary->reads_lengths()) {}

std::size_t MatrixRows::max_block() const {
    if (definition_.summary) return summaries_in_block;
    const std::size_t one_round = search::DistanceMatrix::batch_size * parallel_.pool.width();
    const std::size_t round_pairs = one_round * std::max(definition_.destinations.size(), 1U);
    return one_round * std::clamp<std::size_t>(pairs_in_block / round_pairs, 1, 1024);
}

void MatrixRows::rewind() {
    if (first_ == 0) return;
    first_ = 0;
    starts_.resize(1);
}

// Blocks of pairs start small and grow, so that a query with a LIMIT does little more than it
// needs.
bool MatrixRows::next_batch() {
    if (end() == definition_.origins.size()) return false;
    const std::size_t grown =
        std::max(4 * (starts_.size() - 1), search::DistanceMatrix::batch_size);
    load(end(), definition_.summary ? max_block() : grown);
    return true;
}

// A join asks for one origin after another. While they come in order, the blocks grow.
std::optional<std::vector<std::size_t>> MatrixRows::find(std::size_t /*column*/,
                                                         const Value& value) {
    const search::MatrixSide& origins = definition_.origins;
    const std::optional<RowId> id = id_equal_to(value);
    if (!id) return std::vector<std::size_t>();
    const auto id_of = [&origins](index::Slot slot) { return origins.table->id(slot); };
    const auto origin = static_cast<std::uint32_t>(
        std::ranges::lower_bound(origins.slots, *id, {}, id_of) - origins.slots.begin());
    if (origin == origins.size() || origins.id(origin) != *id) return std::vector<std::size_t>();
    if (origin < first_ || origin >= end()) {
        const std::size_t count = starts_.size() - 1;
        load(origin, origin >= end() && origin < end() + count ? 4 * count : 1);
    }
    std::vector<std::size_t> rows(starts_[origin - first_ + 1] - starts_[origin - first_]);
    std::iota(rows.begin(), rows.end(), starts_[origin - first_]);
    return rows;
}

void MatrixRows::load(std::uint32_t first, std::size_t count) {
    std::vector<std::uint32_t> origins(
        std::min<std::size_t>({count, max_block(), definition_.origins.size() - first}));
    std::iota(origins.begin(), origins.end(), first);
    first_ = first;
    located_ = 0;
    starts_.resize(1);
    block_.resize(origins.size());
    definition_.run_block([&](search::SearchStats& stats) {
        if (!matrix_) {
            matrix_ = definition_.make_matrix(
                {definition_.origins, definition_.destinations, definition_.within, has_lengths_});
        }
        std::vector<PairProgram::Registers> registers(parallel_.pool.width());
        matrix_->for_each_row(std::move(origins), parallel_, stats,
                              [&](const search::MatrixRow& row, std::size_t worker) {
                                  keep(row, registers[worker]);
                              });
        for (const OriginRows& own : block_) starts_.push_back(size() + own.destinations.size());
        return size();
    });
}

void MatrixRows::keep(const search::MatrixRow& row, PairProgram::Registers& registers) {
    OriginRows& own = block_[row.origin - first_];
    std::size_t first = 0;
    std::size_t count = row.destinations.size();
    if (definition_.summary && count > 0) {
        auto result =
            definition_.summary->summarize(row, definition_.origins.id(row.origin), registers);
        first = result.pair;
        count = result.values.front() == Value(std::int64_t{0}) ? 0 : 1;
        own.aggregates = std::move(result.values);
    }
    const auto copy = [&](auto& kept, auto all) {
        const auto part = all.subspan(first, count);
        kept.assign(part.begin(), part.end());
    };
    copy(own.destinations, row.destinations);
    copy(own.distances, row.distances);
    if (has_lengths_) copy(own.lengths, row.lengths);
}

std::size_t MatrixRows::locate(std::size_t row) const {
    if (row < starts_[located_] || row >= starts_[located_ + 1]) {
        located_ = std::ranges::upper_bound(starts_, row) - starts_.begin() - 1;
    }
    return located_;
}

std::int64_t MatrixRows::rowid(std::size_t row) const {
    const std::size_t place = locate(row);
    return static_cast<std::int64_t>((first_ + place) * definition_.destinations.size() +
                                     block_[place].destinations[row - starts_[place]] + 1);
}

Value MatrixRows::value(std::size_t row, std::size_t column) {
    if (column == length && !has_lengths_) {
        has_lengths_ = true;
        matrix_.reset();
        load(first_, starts_.size() - 1);
    }
    if (column <= destination_id && definition_.on_reading_ids[column]) {
        std::exchange(definition_.on_reading_ids[column], {})();
    }
    const std::size_t place = locate(row);
    const OriginRows& own = block_[place];
    const std::size_t pair = row - starts_[place];
    switch (column) {
        case origin_id:
            return definition_.origins.id(first_ + static_cast<std::uint32_t>(place)).value;
        case destination_id: return definition_.destinations.id(own.destinations[pair]).value;
        case distance: return own.distances[pair];
        case length: return own.lengths[pair];
        default: return own.aggregates[column - first_aggregate];
    }
}

}  // namespace vicinity::sql
