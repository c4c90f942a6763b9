#pragma once

#include "sql/connection/table_function.h"
#include "sql/matrix/origin_summary.h"

namespace vicinity::sql {

/// The rows of a FIND DISTANCES, by origin and then by destination. They are worked out for a block
/// of origins at a time, and only the present block is kept.
///
/// With a summary, an origin has one row, or none if its first aggregate is a count of 0. That row
/// has the pair that the summary names, and then the aggregates.
class MatrixRows final : public Rows {
public:
    enum Column : std::uint8_t { origin_id, destination_id, distance, length, first_aggregate };

    /// Makes the matrix, with or without lengths.
    using MakeMatrix =
        std::function<std::unique_ptr<search::DistanceMatrix>(const search::MatrixQuery&)>;

    /// Runs the work for a block, which returns its number of rows.
    using RunBlock = std::function<void(const std::function<std::size_t(search::SearchStats&)>&)>;

    struct Definition {
        search::MatrixSide origins;  ///< Both are in the order of their ids.
        search::MatrixSide destinations;
        double within = infinity;
        std::optional<OriginSummary> summary;
        MakeMatrix make_matrix;
        RunBlock run_block;

        /// By column. Each is called, unless it is empty, when its ids are first read.
        std::array<std::function<void()>, 2> on_reading_ids;
    };

    MatrixRows(Definition definition, Parallel parallel);

    std::size_t size() const override { return starts_.back(); }
    Value value(std::size_t row, std::size_t column) override;
    std::int64_t rowid(std::size_t row) const override;
    void rewind() override;
    bool next_batch() override;

    /// By `origin_id`.
    std::optional<std::vector<std::size_t>> find(std::size_t column, const Value& value) override;

private:
    struct OriginRows {
        std::vector<std::uint32_t> destinations;
        std::vector<double> distances;
        std::vector<double> lengths;
        Row aggregates;
    };

    void load(std::uint32_t first, std::size_t count);
    void keep(const search::MatrixRow& row, PairProgram::Registers& registers);
    std::size_t max_block() const;
    std::uint32_t end() const { return first_ + static_cast<std::uint32_t>(starts_.size() - 1); }

    /// The place in the block of the origin that has the row.
    std::size_t locate(std::size_t row) const;

    Definition definition_;
    Parallel parallel_;
    bool has_lengths_;
    std::unique_ptr<search::DistanceMatrix> matrix_;
    std::uint32_t first_ = 0;  // The block's first origin.
    std::vector<OriginRows> block_;
    std::vector<std::size_t> starts_{0};  // Each origin's first row, and then the number of rows.
    mutable std::size_t located_ = 0;
};

}  // namespace vicinity::sql
