// The syntax tree of a FIND. A null expression is a clause that is absent.
#pragma once

#include <array>
#include <optional>

#include "planner/find/plan.h"
#include "sql/parser/tree.h"

namespace vicinity::sql {

class Parser;

struct DistanceSyntax {
    const Expression* amount = nullptr;
    std::string_view unit;  ///< Empty for a bare number.
};

struct KeywordSyntax {
    const Expression* text = nullptr;  ///< A keyword, or a list of them.
    const Expression* weight = nullptr;
    const Select* query = nullptr;  ///< In place of `text`. Each of its rows is a keyword.
};

/// A table with the clauses that choose its rows: the table searched, a criterion, or AMONG.
struct SourceSyntax {
    TableName table;
    bool has_matching = false;
    bool matches_any = false;
    std::vector<KeywordSyntax> keywords;
    const Expression* where = nullptr;
    std::string alias;
    const Expression* weight = nullptr;
    const Expression* scale = nullptr;
    const Expression* plus = nullptr;
    const Expression* row_weight = nullptr;  ///< The WEIGHT of SERVING.

    /// Those that are evaluated on its rows. Some may be null.
    std::array<const Expression*, 4> row_clauses() const {
        return {where, scale, plus, row_weight};
    }
};

/// A term of RANK BY, of which the word `relevance` or `distance` is a factor.
struct RankTerm {
    const Expression* term = nullptr;
    const Expression* word = nullptr;
    bool is_subtracted = false;
};

struct FindSyntax : Node {
    /// Code that depends on the kind uses a `switch` with no `default`, here and for
    /// FindSpec::Kind. The compiler then lists every place that a new kind has yet to reach.
    enum class Kind { nearest, range, location, matches, distances, sites };

    Kind kind = Kind::nearest;
    const Expression* count = nullptr;
    /// One table; the criteria of BEST LOCATIONS; the FROM and TO of DISTANCES; or the SERVING of
    /// BEST SITES.
    std::vector<SourceSyntax> sources;
    const Token* network = nullptr;  ///< Its name, or a parameter.
    planner::Method method = planner::Method::automatic;

    const Expression* origin = nullptr;
    DistanceSyntax within;
    bool is_reversed = false;
    bool has_rank = false;
    RankTerm relevance;
    RankTerm distance;

    const Expression* text = nullptr;
    std::vector<std::pair<std::string, const Expression*>> about;

    const Expression* inside = nullptr;
    const Expression* outside = nullptr;
    std::optional<SourceSyntax> among;
    DistanceSyntax apart;
    const Expression* tolerance = nullptr;
    DistanceSyntax step;

    std::optional<SourceSyntax> besides;
    DistanceSyntax covering;
    DistanceSyntax time_limit;

    /// In the order of a FindSpec's sources.
    std::vector<const SourceSyntax*> all_sources() const;
};

/// Follows a `switch` on a kind of FIND in which every case returns.
[[noreturn]] inline void fail_invalid_find_kind() {
    throw Error(ErrorCode::internal, "a FIND has an invalid kind");
}

/// Whether a FIND starts that many tokens ahead, at a place where `find` could also be a name.
bool is_at_find(const TokenReader& in, std::size_t ahead = 0);

/// Reads from the word FIND to the end of its statement or its parentheses.
const FindSyntax* parse_find(Parser& in);

/// Parses what follows the method in CREATE INDEX ... USING, into the sources and network of a
/// FindSyntax. With a `table` that is its MATCHING and ALONG; without one, a list of criteria.
const FindSyntax* parse_index_sources(Parser& in, const std::optional<TableName>& table);

}  // namespace vicinity::sql
