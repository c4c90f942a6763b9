#pragma once

#include "sql/print/printer.h"
#include "sql/resolve/resolution.h"

namespace vicinity::sql {

/// What a FIND DISTANCES is to aggregate for each origin. See OriginSummary.
struct PairSummary {
    /// In their programs, `?N` is the Nth of `constants`. The first counts the pairs.
    std::vector<std::string> aggregates;
    std::vector<Sql> constants;
    std::vector<Sql> terms;  ///< On the destination's row.
};

/// Compiles expressions on the rows of a FIND DISTANCES into PairPrograms, where those are sure to
/// compute what SQLite would. Otherwise each function gives nothing.
///
/// An operand is an expression that SQLite still evaluates, but not for each pair: a constant once,
/// and a term once for each destination.
class PairCompiler {
public:
    using Program = std::optional<std::string>;

    /// `destinations` is the source that is joined to the pairs' destinations, or null.
    PairCompiler(const Resolution& names, const Source& pairs, const Source* destinations,
                 PairSummary& summary)
        : names_(names), pairs_(pairs), destinations_(destinations), summary_(summary) {}

    /// For an expression that is a real number or NULL because `distance` or `length` is in it.
    Program number(const Expression& expression);

    /// For a number, or an operand as arithmetic takes it.
    Program arithmetic(const Expression& expression);

    /// For an expression that is 1, 0 or NULL, and is no operand.
    Program comparison(const Expression& expression);

    /// For a comparison, or the truth of an operand.
    Program condition(const Expression& expression);

    bool is_operand(const Expression& expression) const;

    /// Whether `number` would give a program.
    bool is_number(const Expression& expression) const;

    /// Adds a term, and gives its word.
    std::string term(Sql sql);

    /// Which of the FIND's columns the expression is, if any.
    std::optional<std::size_t> pair_column(const Expression& expression) const;

private:
    Program operand(const Expression& expression, Sql converted);
    Program call(const Call& call);
    Program compared(const Expression& value, const Expression& other);
    Program ordering(const Expression& left, const Expression& right, std::string_view sign);

    const Resolution& names_;
    const Source& pairs_;
    const Source* destinations_;
    PairSummary& summary_;
};

/// The program that applies the operation to both, if there are both.
PairCompiler::Program combined(const PairCompiler::Program& left,
                               const PairCompiler::Program& right, std::string_view operation);

}  // namespace vicinity::sql
