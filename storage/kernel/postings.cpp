#include "storage/kernel/postings.h"

#include <numeric>

namespace vicinity::storage {

Postings Postings::of(const Batch& batch, const Selection& rows, const SearchedColumns& searched,
                      Cancellation& cancellation) {
    // For each term of a value, its index in `entries`.
    using EntryIndexes = std::optional<std::vector<std::size_t>>;
    Postings postings;
    std::unordered_map<std::string, std::size_t> index_of;
    WordSplitter splitter;
    const auto split_value = [&](const std::string& name, const Value& value) {
        Terms terms;
        add_terms_of(terms, name, value, searched.are_chosen, splitter);
        EntryIndexes indexes(std::in_place);
        for (const std::string& term : terms) {
            const auto [known, is_new] = index_of.try_emplace(term, postings.entries.size());
            if (is_new) postings.entries.push_back({term});
            indexes->push_back(known->second);
        }
        return indexes;
    };
    // A value that many rows share is split once.
    std::vector<std::vector<EntryIndexes>> known(searched.columns.size());
    std::int64_t position = 0;
    rows.for_each([&](std::size_t row) {
        cancellation.poll();
        const std::int64_t start = position;
        for (std::size_t i = 0; i < known.size(); ++i) {
            const auto& [column, name] = searched.columns[i];
            const ColumnVector& vector = *batch[column];
            if (vector.is_null(row)) continue;
            known[i].resize(vector.dictionary.size());
            EntryIndexes uncached;
            EntryIndexes& indexes = known[i].empty() ? uncached : known[i][vector.raw[row]];
            if (!indexes) indexes = split_value(name, vector.value(row));
            for (const std::size_t index : *indexes) {
                postings.entries[index].positions.push_back(position++);
            }
        }
        postings.lengths.push_back(position - start);
    });
    return postings;
}

void Postings::for_each_row(const std::function<void(std::size_t, Terms&)>& visit) const {
    std::vector<std::string_view> all(std::reduce(lengths.begin(), lengths.end()));
    for (const Entry& entry : entries) {
        for (const std::int64_t position : entry.positions) all.at(position) = entry.term;
    }
    Terms terms;
    auto next = all.begin();
    for (std::size_t row = 0; row < lengths.size(); next += lengths[row++]) {
        terms.assign(next, next + lengths[row]);
        visit(row, terms);
    }
}

}  // namespace vicinity::storage
