#pragma once

#include "sql/pairs/pair_compiler.h"

namespace vicinity::sql {

/// Splits a query's aggregates into partial ones for each origin of a FIND DISTANCES, and the SQL
/// that combines those. What it cannot split exactly, it refuses.
class PartialAggregates {
public:
    /// `destinations` is as for PairCompiler.
    PartialAggregates(const Resolution& names, const Source& pairs, const Source* destinations)
        : names_(names), pairs_(pairs), compiler_(names, pairs, destinations, summary_) {}

    const PairSummary& summary() const { return summary_; }
    const PairCompiler& compiler() const { return compiler_; }

    /// Leaves out the pairs for which the condition is not true. Returns false if it cannot.
    /// REQUIRES: `start` has not been called.
    bool keep_only(const Expression& condition);

    /// Adds the count of the pairs that are kept, which must be the first partial aggregate.
    void start() { pair_count_ = partial("count", "distance", std::nullopt); }

    /// The SQL that is to replace the call.
    std::optional<std::string> split(const Call& call);

private:
    using Program = PairCompiler::Program;

    /// An aggregate's argument, as a value that counts only if a condition holds.
    struct Argument {
        const Expression* value = nullptr;  // Null for `count(*)`.
        const Expression* condition = nullptr;
        bool is_else_zero = false;
    };

    Argument argument_of(const Call& call) const;
    bool add_condition(Program& all, const Expression* condition);
    std::optional<std::string> split_count(const Expression* value, const Program& filter);
    std::optional<std::string> split_mean(std::string_view function, const Expression& value,
                                          const Program& filter);
    std::optional<std::string> split_sum_or_extreme(const std::string& function,
                                                    const Argument& argument,
                                                    const Program& filter);
    std::optional<std::string> partial_of_term(const std::string& function, const Expression& value,
                                               const Program& filter);
    Program numeric(const Expression& value);

    /// The FIND's column that has this aggregate, of the pairs that are kept and pass the filter.
    std::string partial(std::string_view function, std::string program, const Program& filter);

    const Resolution& names_;
    const Source& pairs_;
    PairSummary summary_;
    PairCompiler compiler_;
    Program kept_;  // The conditions that every pair must meet, if there are any.
    std::string pair_count_;
};

}  // namespace vicinity::sql
