#include "sql/find/spatial_index.h"

#include "sql/find/shape_warning.h"

namespace vicinity::sql {
namespace {

using search::KeywordFilter;

bool has_all_of(std::span<const KeywordFilter::Term> held,
                std::span<const KeywordFilter::Term> wanted) {
    return std::ranges::all_of(wanted, [held](const KeywordFilter::Term& term) {
        return std::ranges::any_of(held, [&term](const KeywordFilter::Term& own) {
            return own.keyword.key == term.keyword.key;
        });
    });
}

/// Whether every row that the first clause admits, the second does too, whatever the rows.
bool implies(KeywordFilter::Mode mode, std::span<const KeywordFilter::Term> terms,
             KeywordFilter::Mode other_mode, std::span<const KeywordFilter::Term> others) {
    const bool needs_each = mode == KeywordFilter::Mode::all || terms.size() == 1;
    if (other_mode == KeywordFilter::Mode::all) {
        return others.empty() || (needs_each && has_all_of(terms, others));
    }
    if (!needs_each) return has_all_of(others, terms);
    return std::ranges::any_of(terms, [others](const KeywordFilter::Term& term) {
        return has_all_of(others, {&term, 1});
    });
}

}  // namespace

SpatialIndex::SpatialIndex(IndexAccess& indexes, WordSplitter& splitter,
                           storage::IndexRecord record)
    : indexes_(indexes), record_(std::move(record)) {
    const auto tables = indexes.catalog().tables();
    for (const storage::IndexRecord::Source& stored : record_.sources) {
        const auto table = std::ranges::find(tables, stored.table, &storage::TableRecord::id);
        if (table == tables.end()) {
            throw Error(ErrorCode::corrupt, "the index {} has lost its table", record_.name);
        }
        Source& source = sources_.emplace_back(Source{
            table->name, stored.matches_any ? KeywordFilter::Mode::any : KeywordFilter::Mode::all});
        for (const std::string& text : stored.keywords) {
            source.terms.push_back({Keyword::parse(text, splitter)});
        }
    }
}

bool SpatialIndex::covers(std::size_t source, std::string_view table,
                          const KeywordFilter& matching) const {
    const Source& own = sources_[source];
    return own.table == table && implies(matching.mode(), matching.terms(), own.mode, own.terms);
}

bool SpatialIndex::equals(std::size_t source, std::string_view table,
                          const KeywordFilter& matching) const {
    const Source& own = sources_[source];
    return covers(source, table, matching) &&
           implies(own.mode, own.terms, matching.mode(), matching.terms());
}

search::Criterion SpatialIndex::rows(std::size_t source, const index::TableState& state) const {
    return {state.snapshot.get(),
            KeywordFilter(*state.snapshot, sources_[source].mode, sources_[source].terms).rows()};
}

void SpatialIndex::warn_of_shapes(Warnings& warnings) const {
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        const index::TableState state = indexes_.table_state(table(i));
        if (!state.snapshot->has_shapes()) continue;
        sql::warn_of_shapes(warnings, "the index " + record_.name, table(i), *state.snapshot,
                            rows(i, state).slots);
    }
}

std::shared_ptr<const index::Movd> SpatialIndex::overlay(
    std::span<const search::Criterion* const> criteria, Space space) const {
    std::vector<index::Sites> sets;
    for (const search::Criterion* criterion : criteria) sets.push_back(criterion->sites());
    return indexes_.movd(record_.id, sets, space);
}

std::shared_ptr<const index::Movd> SpatialIndex::overlay() const {
    std::vector<index::TableState> states(sources_.size());
    std::vector<search::Criterion> criteria(sources_.size());
    std::vector<const search::Criterion*> listed(sources_.size());
    std::optional<Space> space;
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        states[i] = indexes_.table_state(table(i));
        if (const auto own = states[i].snapshot->space()) {
            require_same_space(*(space = space.value_or(*own)), *own);
        }
        criteria[i] = rows(i, states[i]);
        criteria[i].drop_repeated_sites();
        listed[i] = &criteria[i];
    }
    return overlay(listed, space.value_or(Space::sphere));
}

}  // namespace vicinity::sql
