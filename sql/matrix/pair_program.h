#pragma once

#include <functional>
#include <string_view>

#include "core/types/value.h"
#include "search/matrix/distance_matrix.h"

namespace vicinity::sql {

/// An expression on the pairs of a matrix, which is evaluated for many pairs at a time. Its values
/// are real numbers as SQLite computes them, with NaN for NULL, and 1 and 0 for true and false.
///
/// Stored FINDs hold its text, so words are only ever added. It is postfix, with a space between
/// words:
///
///   distance, length   the pair's
///   apart              whether the two ids differ
///   ?N                 the FIND's argument N, from 0
///   #N                 the destination's term N, from 0
///   neg abs exp ln sqrt not
///   + - * / pow < <= > >= and or
///   when               its first operand if the second is true, and else NULL
class PairProgram {
public:
    /// What is the same for every origin. The numbers of the terms are by destination.
    struct Inputs {
        std::vector<double> arguments;
        std::vector<std::vector<double>> terms;
        std::vector<RowId> destination_ids;
    };

    /// One thread's scratch space.
    using Registers = std::vector<std::vector<double>>;

    /// @throws Error `unsupported` for a word that only a newer version knows, and
    /// `invalid_argument` if it is malformed.
    PairProgram(std::string_view text, std::size_t arguments, std::size_t terms);

    bool reads_lengths() const;

    /// A value for each pair of the row. It lasts until the registers are used again.
    std::span<const double> run(const search::MatrixRow& row, RowId origin, const Inputs& inputs,
                                Registers& registers) const;

    enum class Operation : std::uint8_t;

private:
    struct Instruction {
        Operation operation;
        std::size_t operands = 0;
        std::size_t number = 0;  // Of an argument or a term.
    };

    std::vector<Instruction> instructions_;
    std::size_t depth_ = 0;
};

/// NaN unless it is a number.
double as_pair_operand(const Value& value);

}  // namespace vicinity::sql
