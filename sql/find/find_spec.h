// A FIND becomes a call of a table function with one packed argument:
//
//   "_vicinity FIND 1a2b... [...]"(_vicinity_pack(5, h.geom, 'pizza'))
//
// The function's name is its whole definition: a hash, which tells apart names that differ only in
// case, and a JSON array of keys and values. The first pair is the kind and the method. The clauses
// follow, and then each source, starting with its "table".
//
// An SQL view or a trigger that holds a FIND therefore needs nothing beyond SQLite's schema, and
// the name is part of the disk format. Kinds and keys are only ever added, and a reader refuses a
// FIND with one that it does not know.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "planner/find/plan.h"

namespace vicinity::sql {

inline constexpr std::string_view find_prefix = "_vicinity FIND ";

/// The index of a value among the call's arguments, from 0.
using Argument = std::size_t;

struct SourceSpec {
    struct Keyword {
        Argument text;
        std::optional<Argument> weight;
    };

    std::string database;
    std::string table;
    std::string alias;
    std::string with;  ///< The CTEs that it needs, as `WITH ... `.
    bool is_cte = false;
    bool is_among = false;
    bool matches_any = false;
    std::vector<Keyword> keywords;
    std::optional<Argument> weight;

    /// SQL on the row, or empty. In it and in `with`, `?N` is argument N - 1.
    std::string where;
    std::string scale;
    std::string plus;

    /// SERVING's WEIGHT, or what aggregates read of a destination.
    std::vector<std::string> terms;

    /// All of those.
    std::vector<const std::string*> sql() const;

    /// What follows FROM to read the source.
    std::string from() const;
    const std::string& name() const { return alias.empty() ? table : alias; }
};

struct FindSpec {
    std::string to_name() const;

    /// @throws Error `unsupported` for a kind or a key that only a newer version knows, and
    /// `invalid_argument` for a name that no version would make.
    static FindSpec from_name(std::string_view name);

    /// A range query is a `nearest` without a count. The values must stay consecutive from 0.
    enum class Kind { nearest, location, matches, distances, sites };

    Kind kind = Kind::nearest;
    planner::Method method = planner::Method::automatic;
    std::string network;
    bool is_reversed = false;
    std::vector<SourceSpec> sources;

    /// By the clause's name: count, origin, within, relevance, distance, inside, outside, apart,
    /// tolerance, step, for, covering, time.
    std::map<std::string, Argument, std::less<>> clauses;

    /// Each column of ABOUT, with its value.
    std::vector<std::pair<std::string, Argument>> about;

    /// If there are any, DISTANCES gives these for each origin. See OriginSummary.
    std::vector<std::string> aggregates;

    /// FINDs of the same name share one function, and with it the rows that it has read. This text
    /// sets apart one that must not share; it has no other meaning. Earlier versions put an SQL
    /// comment in each source's `with` for that, and the triggers that they stored still have it.
    std::string instance;
};

}  // namespace vicinity::sql
