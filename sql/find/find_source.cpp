#include "sql/find/find_source.h"

#include "core/types/json.h"
#include "index/table/row_reader.h"
#include "search/fuzzy/near_keyword.h"
#include "sql/connection/trip_ends.h"
#include "sql/parser/lexer.h"

namespace vicinity::sql {
namespace {

using storage::Author;
using storage::ResetGuard;
using storage::Statement;

/// The cost of reading one row by its id, in rows scanned: from a B-tree, and from a log or packed
/// view, where a block must be decoded. They are rough estimates, which decide when RowFilter
/// scans.
constexpr std::size_t look_up_in_rows = 12;
constexpr std::size_t look_up_in_log = 1000;

/// A statement looks for a near keyword for at most this many, since each takes a pass over part of
/// the dictionary. A free choice.
constexpr std::size_t max_missed_keywords = 16;

/// The id of a whole row, which SourceQueries reads with its id last.
std::int64_t id_of(const Row& row) {
    return std::get<std::int64_t>(row.back());
}

bool reads_tables(std::string_view expression) {
    const Tokens tokens = tokenize(expression);
    return std::ranges::adjacent_find(tokens, [](const Token& token, const Token& next) {
               return token.is("SELECT") || (token.is("IN") && !next.is("("));
           }) != tokens.end();
}

}  // namespace

FindSource::FindSource(const Dependencies& dependencies, SourceSpec spec)
    : uses_(dependencies), spec_(std::move(spec)), facts_{look_up_in_rows} {
    storage::Connection& connection = uses_.indexes.catalog().connection();
    std::string id;
    if (!spec_.is_cte) {
        const auto table = storage::require_table(connection, spec_.table, spec_.database);
        id = table.rowid;
        key_ = table.key;
        if (!reads_tables(spec_.where)) watched_ = table.backing_table;
        if (table.backing_table != table.name) facts_.look_up_cost = look_up_in_log;
        if (table.database == "main" && !id.empty()) indexed_table_ = table.name;
    }
    columns_ =
        connection.prepare(spec_.with + "SELECT * FROM " + spec_.from(), Author::user).columns();
    const auto geometry = storage::find_geometry(columns_);
    if (id.empty()) key_ = storage::find_column(columns_, "id");
    if (!geometry || (id.empty() && !key_)) {
        throw Error(ErrorCode::invalid_argument, "FIND cannot search {}, which has no column {}",
                    spec_.table, geometry ? "id" : "geom");
    }
    geometry_ = *geometry;
    queries_.emplace(connection, spec_, id.empty() ? "id" : id);
}

std::vector<Column> FindSource::columns_beside(std::span<const Column> computed) const {
    std::vector<Column> columns = columns_;
    for (Column& column : columns) {
        if (storage::find_column(computed, column.name)) {
            column.name = spec_.table + "_" + column.name;
        }
    }
    return columns;
}

void FindSource::open(Arguments arguments) {
    if (!opened_) {
        opened_.emplace();
        uses_.statement.at_end([this] { close(); });
    }
    const bool is_changed = queries_->take(arguments);
    if (!opened_->state.snapshot && indexed_table_.empty()) read_unindexed();
    if (!opened_->state.snapshot) {
        opened_->state = uses_.indexes.table_state(indexed_table_);
        // Inside another FIND's WHERE, the cursor is opened again for each row that is tested. That
        // looks like a trigger's firing, so such a source must never become outdated.
        if (uses_.statement.call_depth() <= 1) {
            opened_->writes = uses_.changes.write_count(watched_);
        }
    }
    if (!spec_.where.empty() && (is_changed || !opened_->filter)) {
        opened_->filter.emplace(*queries_, snapshot(), facts_, !indexed_table_.empty());
    }
}

void FindSource::close() {
    opened_.reset();
    queries_->release();
}

void FindSource::read_unindexed() {
    std::vector<Row>& rows = opened_->rows;
    const ResetGuard all{queries_->every_row()};
    while (all.statement.step()) {
        all.statement.read(rows.emplace_back());
        if (!std::holds_alternative<std::int64_t>(rows.back().back())) {
            throw Error(ErrorCode::invalid_argument,
                        "FIND needs the id of {} to be an integer in every row", spec_.table);
        }
    }
    std::ranges::sort(rows, {}, id_of);
    if (const auto twin = std::ranges::adjacent_find(rows, {}, id_of); twin != rows.end()) {
        throw Error(ErrorCode::invalid_argument,
                    "FIND needs the ids of {} to differ, but {} comes twice", spec_.table,
                    id_of(*twin));
    }
    index::RowIndexer indexer(columns_, std::nullopt);
    index::TableIndex::Builder builder;
    std::vector<index::IndexedRow> omitted;
    for (const Row& row : rows) {
        uses_.indexes.cancellation().poll();
        const index::IndexedRow* indexed = indexer.index({id_of(row)}, row);
        if (indexed != nullptr && !builder.add(*indexed)) omitted.push_back(*indexed);
    }
    const index::TableSnapshot base(
        std::make_shared<const index::TableIndex>(std::move(builder).finish()));
    opened_->state.snapshot =
        std::make_shared<const index::TableSnapshot>(base.advanced({}, std::move(omitted)));
}

std::optional<Space> FindSource::space() const {
    const ColumnType type = columns_[geometry_].type;
    const auto held = snapshot().space();
    return held || !is_geometry(type) ? held : space_of(type);
}

const std::shared_ptr<const index::SnappedRows>& FindSource::snapped(const Network& network,
                                                                     std::string_view consequence) {
    if (opened_->snapped) return opened_->snapped;
    snap_to(network);
    warn_if_off_network(opened_->snapped->off_network_count(), consequence);
    return opened_->snapped;
}

void FindSource::snap_to(const Network& network) {
    const index::RoadNetwork& roads = *network.roads;
    require_same_space(space().value_or(roads.space()), roads.space());
    if (indexed_table_.empty()) {
        Cancellation& cancellation = uses_.indexes.cancellation();
        auto snap_index = std::make_shared<const index::SnapIndex>(
            index::SnapIndex::build(snapshot().base(), roads, network.parallel(cancellation)));
        opened_->snapped = std::make_shared<const index::SnappedRows>(
            opened_->state.snapshot, network.roads, std::move(snap_index), nullptr, cancellation);
    } else {
        opened_->snapped = uses_.indexes.snapped_rows(opened_->state, network);
    }
}

void FindSource::warn_if_off_network(std::size_t count, std::string_view consequence) {
    if (count == 0) return;
    uses_.warnings.add(
        fmt::format("{} {} of {} {}: farther from the network than its max_snap of {}", count,
                    count == 1 ? "row" : "rows", spec_.table, consequence,
                    describe_max_snap(opened_->snapped->network())));
}

std::unique_ptr<search::KeywordFilter> FindSource::matching(Arguments arguments,
                                                            std::vector<std::string>& texts) {
    std::vector<search::KeywordFilter::Term> terms;
    for (const SourceSpec::Keyword& keyword : spec_.keywords) {
        const double weight = keyword.weight ? to_number(argument_at(arguments, *keyword.weight),
                                                         "a keyword's WEIGHT")
                                             : 1;
        if (weight < 0 || weight > 1e100) {
            throw Error(ErrorCode::invalid_argument,
                        "a keyword's WEIGHT must be between 0 and 1e100, not {}", weight);
        }
        const Value& value = argument_at(arguments, keyword.text);
        const auto* list = std::get_if<Blob>(&value);
        const auto listed =
            list != nullptr ? parse_json_texts(list->bytes) : std::vector{to_text(value)};
        if (!listed) {
            throw Error(ErrorCode::invalid_argument, "MATCHING takes text, or an array of texts");
        }
        uses_.max_keywords.require(terms.size() + listed->size());
        for (const std::string& text : *listed) {
            texts.push_back(text);
            terms.push_back({Keyword::parse(text, uses_.splitter), weight});
            if (terms.back().keyword.pattern.words.empty() && !is_null(value)) {
                uses_.warnings.add(
                    fmt::format("the keyword {} has no words, and matches nothing", excerpt(text)));
            }
        }
    }
    using Mode = search::KeywordFilter::Mode;
    auto filter = std::make_unique<search::KeywordFilter>(
        snapshot(), spec_.matches_any ? Mode::any : Mode::all, std::move(terms));
    const auto own_texts = std::span(texts).last(filter->terms().size());
    for (std::size_t i = 0; i < own_texts.size(); ++i) {
        if (filter->frequency(i) <= snapshot().dead_slots().size()) {
            warn_if_mistyped(filter->terms()[i].keyword, own_texts[i]);
        }
    }
    return filter;
}

void FindSource::warn_if_mistyped(const Keyword& keyword, std::string_view text) {
    std::vector<std::string>& missed = opened_->missed_keywords;
    if (missed.size() == max_missed_keywords || std::ranges::count(missed, keyword.key) > 0 ||
        keyword.pattern.words.empty() || snapshot().count(keyword) > 0) {
        return;
    }
    missed.push_back(keyword.key);
    if (const auto near = search::near_keyword(snapshot(), keyword, uses_.splitter)) {
        uses_.warnings.add(fmt::format("the keyword {} matches no row of {}; did you mean {}?",
                                       excerpt(text), spec_.table, excerpt(*near)));
    }
}

std::vector<Slot> FindSource::passing_rows(Arguments arguments) {
    std::vector<std::string> texts;
    std::vector<Slot> slots = matching(arguments, texts)->rows();
    if (RowFilter* where = filter()) {
        where->passing_rows(static_cast<double>(slots.size()));
        std::erase_if(slots, [where](Slot slot) { return !where->passes(slot); });
    }
    return slots;
}

search::Criterion FindSource::select(Arguments arguments) {
    search::Criterion criterion{&snapshot(), passing_rows(arguments)};
    if (!spec_.scale.empty() || !spec_.plus.empty()) read_scales_and_pluses(criterion);
    return criterion;
}

search::MatrixSide FindSource::matrix_side(Arguments arguments, const Network* network) {
    search::MatrixSide side{opened_->state.snapshot, nullptr, passing_rows(arguments)};
    if (network != nullptr) {
        if (!opened_->snapped) snap_to(*network);
        side.snapped = opened_->snapped;
        const auto is_off = [&side](Slot slot) { return !side.snapped->is_on_network(slot); };
        warn_if_off_network(std::erase_if(side.slots, is_off), "left out");
    }
    std::vector<std::pair<RowId, Slot>> by_id;
    by_id.reserve(side.slots.size());
    for (const Slot slot : side.slots) by_id.emplace_back(snapshot().id(slot), slot);
    std::ranges::sort(by_id, {}, [](const auto& entry) { return entry.first.value; });
    std::ranges::copy(by_id | std::views::values, side.slots.begin());
    return side;
}

std::vector<Row> FindSource::terms_of(std::span<const Slot> slots) {
    constexpr int first_term = 3;
    std::vector<Row> terms(spec_.terms.size(), Row(slots.size()));
    if (terms.empty()) return terms;
    for_each_terms(slots, [&terms](const Statement& row, std::size_t place) {
        for (int column = first_term; Row & term : terms) term[place] = row.value(column++);
    });
    return terms;
}

void blame_row(Error& error, RowId row, const SourceSpec& source) {
    error.message += fmt::format(", for row {} of {}", row.value, source.name());
    error.hint = "WHERE can leave such rows out, and coalesce() can give them a value";
}

void FindSource::read_scales_and_pluses(search::Criterion& criterion) {
    criterion.scales.assign(criterion.slots.size(), 1);
    criterion.pluses.assign(criterion.slots.size(), 0);
    for_each_terms(criterion.slots, [&](const Statement& row, std::size_t site) {
        try {
            const double scale = criterion.scales[site] = to_number(row.value(1), "SCALED BY");
            const double plus = criterion.pluses[site] = to_number(row.value(2), "PLUS");
            if (scale < 1e-50 || scale > 1e50) {
                throw Error(ErrorCode::invalid_argument,
                            "SCALED BY must be positive, from 1e-50 to 1e50, not {}", scale);
            }
            if (plus < 0 || plus > 1e50) {
                throw Error(ErrorCode::invalid_argument,
                            "PLUS must not be negative or above 1e50, but is {}", plus);
            }
        } catch (Error& error) {
            blame_row(error, criterion.id(static_cast<std::uint32_t>(site)), spec_);
            throw;
        }
    });
}

void FindSource::for_each_terms(std::span<const Slot> slots,
                                const std::function<void(const Statement&, std::size_t)>& take) {
    if (!indexed_table_.empty() && slots.size() * facts_.look_up_cost < snapshot().slot_count()) {
        for (std::size_t i = 0; i < slots.size(); ++i) {
            const ResetGuard one{queries_->terms_of(snapshot().id(slots[i]))};
            if (one.statement.step()) take(one.statement, i);
        }
        return;
    }
    StampedArray<std::size_t> places;
    places.reset(snapshot().slot_count());
    for (std::size_t i = 0; i < slots.size(); ++i) places.set(slots[i], i);
    for (const ResetGuard all{queries_->terms_of_passing()}; all.statement.step();) {
        const auto slot = snapshot().find({all.statement.integer(0)});
        if (slot && places.contains(*slot)) take(all.statement, places[*slot]);
    }
}

void FindSource::read_rows(std::span<const storage::RowRange> ranges,
                           const std::function<void(RowId, const Row&)>& take) {
    for (const Row& row : opened_->rows) {
        uses_.indexes.cancellation().poll();
        if (!storage::ranges_meeting(ranges, id_of(row), id_of(row)).empty()) {
            take({id_of(row)}, row);
        }
    }
    if (indexed_table_.empty()) return;
    for (Row row; const storage::RowRange range : ranges) {
        for (const ResetGuard some{queries_->rows_in(range)}; some.statement.step();) {
            some.statement.read(row);
            take({id_of(row)}, row);
        }
    }
}

Value FindSource::value(RowId row, std::size_t column) {
    const std::int64_t id = row.value;
    if (column == key_) return id;
    Opened& opened = *opened_;
    if (indexed_table_.empty()) {
        return (*std::ranges::lower_bound(opened.rows, id, {}, id_of))[column];
    }
    if (opened.fetched_id != row) {
        const ResetGuard one{queries_->row(row)};
        if (!one.statement.step()) return {};  // The statement itself has deleted it.
        one.statement.read(opened.fetched);
        opened.fetched_id = row;
    }
    return opened.fetched[column];
}

}  // namespace vicinity::sql
