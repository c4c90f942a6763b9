#include "sql/load/row_matching.h"

#include <algorithm>

namespace vicinity::sql {
namespace {

/// A sort-merge join on key and content, one to one. It records each pair with that kind of fate,
/// and leaves in the two lists the rows that found no partner.
void pair_off(std::vector<RowDigest>& stored, std::vector<RowDigest>& given, RowFate::Kind kind,
              std::span<RowFate> fates, Cancellation& cancellation) {
    for (auto* rows : {&stored, &given}) {
        std::ranges::sort(*rows);
        cancellation.check();
    }
    const auto joined_on = [](const RowDigest& row) { return std::tie(row.key, row.content); };
    auto old = stored.begin();
    auto stored_left = stored.begin();
    auto given_left = given.begin();
    for (const RowDigest& row : given) {
        while (old != stored.end() && joined_on(*old) < joined_on(row)) *stored_left++ = *old++;
        if (old != stored.end() && joined_on(*old) == joined_on(row)) {
            fates[row.number].kind = kind;
            fates[row.number].id = old++->number;
        } else {
            *given_left++ = row;
        }
    }
    stored.erase(stored_left, old);
    given.erase(given_left, given.end());
}

}  // namespace

RowMatching match_rows(std::vector<RowDigest> stored, std::vector<RowDigest> given,
                       Cancellation& cancellation) {
    RowMatching matching{std::vector<RowFate>(given.size())};
    for (const RowDigest& row : given) matching.fates[row.number].content = row.content;
    pair_off(stored, given, RowFate::Kind::unchanged, matching.fates, cancellation);
    for (auto* rows : {&stored, &given}) {
        for (RowDigest& row : *rows) row.content = 0;
    }
    pair_off(stored, given, RowFate::Kind::changed, matching.fates, cancellation);
    for (const RowDigest& row : stored) matching.removed.push_back(row.number);
    std::ranges::sort(matching.removed);
    return matching;
}

}  // namespace vicinity::sql
