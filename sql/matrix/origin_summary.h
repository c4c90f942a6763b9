#pragma once

#include "sql/matrix/pair_program.h"

namespace vicinity::sql {

/// Aggregates the pairs of one origin, so that SQLite sees one row in place of them all. It is
/// immutable, and shared by all threads.
///
/// An aggregate's text is a function, and then a PairProgram. Stored FINDs hold it.
///
///   count, sum, min, max        of the program's values that are not NULL
///   sum#N, min#N, max#N         of the destination's term N, whatever its type, over the pairs for
///                               which the program is not NULL
class OriginSummary {
public:
    /// `terms` has a value for each destination, for each term.
    /// @throws Error as PairProgram does.
    OriginSummary(std::span<const std::string> aggregates, std::span<const Value> arguments,
                  std::vector<Row> terms, const search::MatrixSide& destinations);

    bool reads_lengths() const;

    struct Result {
        Row values;  ///< One for each aggregate.

        /// The first pair that gave the last `min` or `max` of a program its value, or else 0.
        std::size_t pair = 0;
    };

    /// @throws Error `invalid_argument` if a sum of integers overflows.
    Result summarize(const search::MatrixRow& row, RowId origin,
                     PairProgram::Registers& registers) const;

private:
    enum class Function : std::uint8_t { count, sum, min, max };

    struct Aggregate {
        Function function;
        std::optional<std::size_t> term;
        PairProgram program;
        std::vector<std::uint32_t> ranks;  // For the least or greatest term, by destination.
    };

    Aggregate parse(std::string_view text, std::size_t arguments) const;

    std::vector<Row> terms_;
    PairProgram::Inputs inputs_;
    std::vector<Aggregate> aggregates_;
};

}  // namespace vicinity::sql
