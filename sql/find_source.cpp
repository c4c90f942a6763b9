#include "sql/find_source.h"

#include "core/json.h"
#include "index/row_reader.h"
#include "sql/lexer.h"

namespace vicinity::sql {
namespace {

using storage::Author;
using storage::Rewind;
using storage::Statement;

/// Reading a row by its id costs about as much as scanning this many: in a B-tree, and in a log.
constexpr std::size_t look_up_in_rows = 12;
constexpr std::size_t look_up_in_log = 1000;

constexpr std::size_t sample_size = 32;

/// Of a row of an unindexed source, which is read with its id last.
std::int64_t id_of(const Row& row) {
    return std::get<std::int64_t>(row.back());
}

/// The parameter for the id in a statement that reads one row: the first that no argument uses.
int id_parameter(const std::vector<Argument>& inner_arguments) {
    return inner_arguments.empty() ? 1 : static_cast<int>(inner_arguments.back()) + 2;
}

}  // namespace

const Value& argument_at(Arguments arguments, Argument place) {
    if (place >= arguments.size()) {
        throw Error(ErrorCode::invalid_argument, "a stored FIND lacks an argument");
    }
    return arguments[place];
}

FindSource::FindSource(Context& context, SourceSpec spec)
    : context_(context), spec_(std::move(spec)), look_up_cost_(look_up_in_rows) {
    for (const std::string* sql : {&spec_.with, &spec_.where, &spec_.scale, &spec_.plus}) {
        for (const Token& token : tokenize(*sql)) {
            if (token.kind == TokenKind::parameter) inner_arguments_.push_back(token.link - 1);
        }
    }
    std::ranges::sort(inner_arguments_);
    if (!spec_.is_common_table) {
        const auto table =
            storage::require_table(context.connection(), spec_.table, spec_.database);
        id_ = table.rowid;
        key_ = table.key;
        if (table.holder != table.name) look_up_cost_ = look_up_in_log;
        if (table.database == "main" && !id_.empty()) indexed_table_ = table.name;
    }
    columns_ = context.connection()
                   .prepare(spec_.with + "SELECT * FROM " + spec_.from(), Author::user)
                   .columns();
    const auto geometry = storage::find_geometry(columns_);
    if (id_.empty()) key_ = storage::find_column(columns_, "id");
    if (!geometry || (id_.empty() && !key_)) {
        throw Error(ErrorCode::invalid_argument, "FIND cannot search {}, which has no column {}",
                    spec_.table, geometry ? "id" : "geom");
    }
    geometry_ = *geometry;
    if (id_.empty()) id_ = "id";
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

Statement& FindSource::statement(std::optional<Statement>& cache, std::string_view columns,
                                 std::string_view condition) {
    if (!cache) {
        cache.emplace(
            context_.connection().prepare(fmt::format("{}SELECT {} FROM {} WHERE {}", spec_.with,
                                                      columns, spec_.from(), condition),
                                          Author::user));
        if (cache->writes()) throw Error(ErrorCode::forbidden, "a FIND cannot write");
    }
    for (std::size_t i = 0; i < inner_arguments_.size(); ++i) {
        cache->bind(static_cast<int>(inner_arguments_[i]) + 1, opened_->inner_arguments[i]);
    }
    return *cache;
}

void FindSource::open(Arguments arguments) {
    if (!opened_) {
        opened_.emplace();
        context_.at_statement_end([this] { opened_.reset(); });
    }
    Row inner;
    for (const Argument place : inner_arguments_) inner.push_back(argument_at(arguments, place));
    if (inner != opened_->inner_arguments) {
        opened_->inner_arguments = std::move(inner);
        opened_->tested.clear();
        opened_->passes.clear();
    }
    if (opened_->state.snapshot) return;
    if (indexed_table_.empty()) return read_unindexed();
    opened_->state = context_.table_state(indexed_table_);
}

void FindSource::read_unindexed() {
    std::vector<Row>& rows = opened_->rows;
    const Rewind all{statement(read_all_, "*, " + id_, "1")};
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
    for (const Row& row : rows) {
        context_.cancellation.poll();
        if (const index::IndexedRow* indexed = indexer.index({id_of(row)}, row)) {
            builder.add(*indexed);
        }
    }
    opened_->state.snapshot = std::make_shared<const index::TableSnapshot>(
        std::make_shared<const index::TableIndex>(std::move(builder).finish()));
}

std::optional<Space> FindSource::space() const {
    const ColumnType type = columns_[geometry_].type;
    const auto held = snapshot().space();
    return held || !is_geometry(type) ? held : space_of(type);
}

const std::shared_ptr<const index::PlacedRows>& FindSource::placed(const Context::Network& network,
                                                                   std::string_view fate) {
    if (opened_->placed) return opened_->placed;
    const index::RoadNetwork& roads = *network.roads;
    require_same_space(space().value_or(roads.space()), roads.space());
    if (indexed_table_.empty()) {
        auto placement = std::make_shared<const index::Placement>(
            index::Placement::build(snapshot().base(), roads, context_.cancellation));
        opened_->placed = std::make_shared<const index::PlacedRows>(
            opened_->state.snapshot, network.roads, std::move(placement));
    } else {
        opened_->placed = context_.indexes.placed_rows(context_.catalog, opened_->state, network.id,
                                                       context_.cancellation);
    }
    if (const std::size_t count = opened_->placed->off_network_count(); count > 0) {
        context_.warn(
            fmt::format("{} {} of {} {}: farther from the network than its max_snap of {}{}", count,
                        count == 1 ? "row" : "rows", spec_.table, fate, roads.header().max_snap,
                        roads.space() == Space::sphere ? " m" : ""));
    }
    return opened_->placed;
}

std::unique_ptr<search::Matching> FindSource::matching(Arguments arguments,
                                                       std::vector<std::string>& texts) {
    std::vector<search::Matching::Term> terms;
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
        context_.limits.keywords.require(terms.size() + listed->size());
        for (const std::string& text : *listed) {
            texts.push_back(text);
            terms.push_back({Keyword::parse(text, context_.splitter), weight});
            if (terms.back().keyword.pattern.words.empty() && !is_null(value)) {
                context_.warn(
                    fmt::format("the keyword {} has no words, and matches nothing", excerpt(text)));
            }
        }
    }
    using Mode = search::Matching::Mode;
    return std::make_unique<search::Matching>(snapshot(), spec_.matches_any ? Mode::any : Mode::all,
                                              std::move(terms));
}

std::function<bool(Slot)> FindSource::condition() {
    if (spec_.where.empty()) return {};
    return [this](Slot slot) { return passes(slot); };
}

// Rows are tested as the search meets them, until that has cost as much as one scan would.
bool FindSource::passes(Slot slot) {
    Opened& opened = *opened_;
    if (!opened.passes.empty()) return opened.passes[slot];
    if (const auto known = opened.tested.find(slot); known != opened.tested.end()) {
        return known->second;
    }
    if (!indexed_table_.empty() && opened.tested.size() * look_up_cost_ < snapshot().slot_count()) {
        return opened.tested[slot] = test_one(snapshot().id(slot));
    }
    test_every_row();
    return opened.passes[slot];
}

std::function<bool(RowId)> FindSource::condition_by_id() {
    if (spec_.where.empty()) return {};
    return [this](RowId id) {
        if (const auto slot = snapshot().find(id)) return passes(*slot);
        if (opened_->passes.empty() && !indexed_table_.empty()) return test_one(id);
        if (opened_->passes.empty()) test_every_row();
        return std::ranges::binary_search(opened_->passing_unplaced, id);
    };
}

bool FindSource::test_one(RowId id) {
    const int parameter = id_parameter(inner_arguments_);
    const Rewind one{
        statement(test_one_, "1",
                  test_one_ ? "" : fmt::format("{} = ?{} AND {}", id_, parameter, where_clause()))};
    one.statement.bind(parameter, id.value);
    return one.statement.step();
}

void FindSource::test_every_row() {
    std::vector<Slot>& passing = opened_->passing;
    passing.clear();
    opened_->passing_unplaced.clear();
    for (const Rewind all{statement(test_all_, id_, where_clause())}; all.statement.step();) {
        const RowId id{all.statement.integer(0)};
        if (const auto found = snapshot().find(id)) {
            passing.push_back(*found);
        } else {
            opened_->passing_unplaced.push_back(id);
        }
    }
    std::ranges::sort(passing);
    std::ranges::sort(opened_->passing_unplaced);
    opened_->passes.assign(snapshot().slot_count() + 1, false);
    for (const Slot slot : passing) opened_->passes[slot] = true;
    where_share_ =
        static_cast<double>(passing.size()) / static_cast<double>(opened_->passes.size());
}

double FindSource::where_share() {
    if (spec_.where.empty()) return 1;
    if (where_share_) return *where_share_;
    const std::size_t samples = std::min<std::size_t>(snapshot().slot_count(), sample_size);
    double passed = 0.5;  // So that a sample without any does not claim that there are none.
    for (std::size_t i = 0; i < samples; ++i) {
        const auto slot = static_cast<Slot>(i * snapshot().slot_count() / samples);
        if (!snapshot().is_dead(slot) && passes(slot)) ++passed;
    }
    return *(where_share_ = where_share_.value_or(passed / (static_cast<double>(samples) + 0.5)));
}

bool FindSource::where_has_index() {
    if (where_has_index_) return *where_has_index_;
    Statement plan =
        context_.connection().prepare(fmt::format("EXPLAIN QUERY PLAN {}SELECT {} FROM {} WHERE {}",
                                                  spec_.with, id_, spec_.from(), where_clause()),
                                      Author::user);
    where_has_index_ = plan.step() && (plan.text(3).starts_with("SEARCH") ||
                                       plan.text(3).starts_with("MULTI-INDEX"));
    return *where_has_index_;
}

const std::vector<Slot>* FindSource::passing_rows(double tests) {
    if (spec_.where.empty()) return nullptr;
    const double share = where_share();
    // A B-tree reads only the rows that pass, and if the sample held none, those are few.
    const bool is_cheap = tests * static_cast<double>(look_up_cost_) >= snapshot().slot_count() ||
                          (share * sample_size < 1 && where_has_index());
    if (opened_->passes.empty() && is_cheap) test_every_row();
    return opened_->passes.empty() ? nullptr : &opened_->passing;
}

search::Criterion FindSource::select(Arguments arguments) {
    std::vector<std::string> texts;
    search::Criterion criterion{&snapshot(), matching(arguments, texts)->rows()};
    if (!spec_.where.empty()) {
        passing_rows(static_cast<double>(criterion.slots.size()));
        std::erase_if(criterion.slots, [this](Slot slot) { return !passes(slot); });
    }
    if (!spec_.scale.empty() || !spec_.plus.empty()) read_terms(criterion);
    return criterion;
}

void FindSource::read_terms(search::Criterion& criterion) {
    criterion.scales.assign(criterion.slots.size(), 1);
    criterion.pluses.assign(criterion.slots.size(), 0);
    const std::string list =
        fmt::format("{}, ({}), ({})", id_, spec_.scale.empty() ? "1" : spec_.scale,
                    spec_.plus.empty() ? "0" : spec_.plus);
    const auto take = [&](const Statement& row, std::size_t site) {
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
            error.message += fmt::format(", for row {} of {}", row.integer(0), spec_.name());
            error.hint = "WHERE can leave such rows out, and coalesce() can give them a value";
            throw;
        }
    };
    if (!indexed_table_.empty() &&
        criterion.slots.size() * look_up_cost_ < snapshot().slot_count()) {
        const int parameter = id_parameter(inner_arguments_);
        const Rewind one{statement(terms_of_one_, list, fmt::format("{} = ?{}", id_, parameter))};
        for (std::uint32_t site = 0; site < criterion.size(); ++site) {
            one.statement.reset();
            one.statement.bind(parameter, criterion.id(site).value);
            if (one.statement.step()) take(one.statement, site);
        }
        return;
    }
    const Rewind all{statement(terms_of_all_, list, where_clause())};
    while (all.statement.step()) {
        const auto slot = snapshot().find({all.statement.integer(0)});
        const auto site =
            slot ? std::ranges::lower_bound(criterion.slots, *slot) : criterion.slots.end();
        if (site != criterion.slots.end() && *site == *slot) {
            take(all.statement, site - criterion.slots.begin());
        }
    }
}

void FindSource::read_rows(std::span<const storage::RowRange> ranges,
                           const std::function<void(RowId, const Row&)>& take) {
    for (const Row& row : opened_->rows) {
        context_.cancellation.poll();
        if (!storage::ranges_meeting(ranges, id_of(row), id_of(row)).empty()) {
            take({id_of(row)}, row);
        }
    }
    if (indexed_table_.empty()) return;
    if (!read_range_) {
        read_range_.emplace(context_.connection().prepare(
            fmt::format("SELECT *, {0} FROM {1} WHERE {0} BETWEEN ? AND ?", id_, spec_.from()),
            Author::engine));
    }
    for (Row row; const storage::RowRange range : ranges) {
        for (const Rewind some{read_range_->with(range.first.value, range.last.value)};
             some.statement.step();) {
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
        if (!read_one_) {
            read_one_.emplace(context_.connection().prepare(
                fmt::format("SELECT * FROM {} WHERE {} = ?", spec_.from(), id_), Author::user));
        }
        const Rewind one{read_one_->with(id)};
        if (!one.statement.step()) {
            return {};  // The statement itself has deleted it.
        }
        one.statement.read(opened.fetched);
        opened.fetched_id = row;
    }
    return opened.fetched[column];
}

}  // namespace vicinity::sql
