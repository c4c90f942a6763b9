// The indexes of FIND MATCHES. Each is filed under a base's journal position, but is built on first
// use, perhaps long after. So it leaves out the rows that have been written since that position,
// and what it does contain is true of the base.
#include "index/registry/indexes.h"
#include "storage/catalog/prominence_catalog.h"
#include "storage/format/row_range.h"

namespace vicinity::index {
namespace {

using storage::Catalog;

/// Calls `take`, in order of id, with the values of some SQL expressions for each row that has not
/// been written since the base. Returns the ids that have been written.
std::vector<storage::RowRange> read_untouched(
    Catalog& catalog, const storage::TableSchema& schema, const TableState& state,
    std::span<const std::string> expressions, Cancellation& cancellation,
    const std::function<void(RowId, const Row& values)>& take) {
    const Cancellation::Stage stage(cancellation, "indexing " + schema.name);
    std::vector<storage::RowRange> touched =
        catalog.journal().changes_since(state.table, state.base_position).value();
    std::string list = schema.rowid;
    for (const std::string& expression : expressions) list += ", (" + expression + ")";
    Row values(expressions.size());
    for (auto rows = catalog.connection().prepare(
             fmt::format("SELECT {} FROM {} ORDER BY 1", list, schema.quoted()),
             storage::Author::engine);
         rows.step();) {
        cancellation.poll();
        const std::int64_t id = rows.integer(0);
        if (!storage::ranges_meeting(touched, id, id).empty()) continue;
        for (int column = 0; Value & value : values) value = rows.value(++column);
        take({id}, values);
    }
    return touched;
}

}  // namespace

IndexedValues IndexedValues::of_column(const std::string& name, ValueKind kind) {
    return {fmt::format("{} of {}", storage::word_for(kind, value_kind_names), name),
            storage::quote_name(name), kind};
}

std::optional<IndexedValues> IndexedValues::of_prominence(Catalog& catalog, storage::Serial table) {
    const auto expression = storage::ProminenceCatalog(catalog.connection()).find(table);
    if (!expression) return std::nullopt;
    return IndexedValues{kind::prominence + expression->sql(), expression->sql(),
                         ValueKind::numbers};
}

/// An index that a writing transaction builds beside a long delta is not cached. It omits the
/// delta's rows, and after a rollback no new base would come to bring them back.
template <class Index>
std::shared_ptr<const Index> Indexes::for_matches(Catalog& catalog,
                                                  const storage::IndexFileKey& key,
                                                  const TableState& state,
                                                  Cancellation& cancellation,
                                                  const IndexCache::Build& build) {
    if (state.snapshot->lag() > max_delta_rows && catalog.connection().is_writing() &&
        std::ranges::count(known_keys(catalog), key) == 0) {
        const Cancellation::Pause pause(cancellation);
        return std::make_shared<const Index>(build());
    }
    return cache_.obtain<Index>(catalog, key, cancellation, build);
}

std::shared_ptr<const WordIndex> Indexes::words(Catalog& catalog, const std::string& table,
                                                const TableState& state,
                                                Cancellation& cancellation) {
    return for_matches<WordIndex>(
        catalog, {kind::words, state.table, state.base_position}, state, cancellation, [&] {
            const auto schema = storage::require_table(catalog.connection(), table, "main");
            SearchedColumns searched =
                RowIndexer(schema.columns, catalog.keywords(state.table)).searched();
            std::vector<std::string> expressions;
            for (auto& [column, name] : searched.columns) {
                column = expressions.size();
                expressions.push_back(storage::quote_name(name));
            }
            WordIndex::Builder builder(std::move(searched));
            auto stale =
                read_untouched(catalog, schema, state, expressions, cancellation,
                               [&](RowId id, const Row& values) { builder.add(id, values); });
            return std::move(builder).finish(std::move(stale), cancellation);
        });
}

std::shared_ptr<const ValueIndex> Indexes::values(Catalog& catalog, const std::string& table,
                                                  const TableState& state, const WordIndex& rows,
                                                  const IndexedValues& wanted,
                                                  Cancellation& cancellation) {
    const auto build = [&] {
        const auto schema = storage::require_table(catalog.connection(), table, "main");
        Row by_slot(rows.ids().size());
        auto stale = read_untouched(
            catalog, schema, state, {&wanted.sql, 1}, cancellation, [&](RowId id, const Row& own) {
                const auto found = std::ranges::lower_bound(rows.ids(), id);
                if (found != rows.ids().end() && *found == id) {
                    by_slot[found - rows.ids().begin()] = comparable_form(own.front(), wanted.kind);
                }
            });
        return ValueIndex::build(rows, by_slot, std::move(stale));
    };
    auto index = for_matches<ValueIndex>(
        catalog, {wanted.file_kind, state.table, state.base_position}, state, cancellation, build);
    // The numberings differ only if the word index's file was lost, and rebuilt after a write.
    if (index->numbering() == rows.numbering()) return index;
    const Cancellation::Pause pause(cancellation);
    return std::make_shared<const ValueIndex>(build());
}

void Indexes::renew_for_matches(Catalog& catalog, const std::string& table, const TableState& state,
                                const std::string& old_kind, Cancellation& cancellation) {
    if (old_kind == kind::words) words(catalog, table, state, cancellation);
    const auto renew = [&](const IndexedValues& wanted) {
        if (wanted.file_kind != old_kind) return;
        values(catalog, table, state, *words(catalog, table, state, cancellation), wanted,
               cancellation);
    };
    for (const Column& column :
         storage::require_table(catalog.connection(), table, "main").columns) {
        for (const ValueKind kind : {ValueKind::numbers, ValueKind::dates, ValueKind::paths}) {
            renew(IndexedValues::of_column(column.name, kind));
        }
    }
    try {
        if (const auto prominence = IndexedValues::of_prominence(catalog, state.table))
            renew(*prominence);
    } catch (const Error& error) {
        // The user's expression may fail on a new row. The next search reports that.
        if (error.code != ErrorCode::invalid_argument) throw;
    }
}

}  // namespace vicinity::index
