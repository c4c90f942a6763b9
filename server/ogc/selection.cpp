#include "server/ogc/selection.h"

#include "core/types/geometry_blob.h"
#include "server/ogc/projected_box.h"
#include "storage/sqlite/schema.h"

namespace vicinity::server::ogc {
namespace {

using storage::quote_name;

/// Up to this many rows are read in about a millisecond, so they need no index and can be counted.
constexpr std::int64_t few_rows = 2000;

/// A page waits no longer than this for its collection to be counted, and then plans as if that had
/// so many rows. Free choices.
constexpr std::chrono::seconds max_count_time{1};
constexpr std::int64_t uncounted_rows = 100'000'000;

/// A scan of storage views takes an ORDER BY only with a LIMIT up to this (docs/storage.md).
constexpr std::int64_t max_pushed_limit = 10'000;

/// Reading a row and testing its geometry takes about this many times as long as taking an id from
/// the spatial index. It is an estimate, and decides only how fast an answer comes.
constexpr double scan_cost_per_index_cost = 3;

/// The SQL for a feature's id, among the columns of `source_of`.
std::string id_of(const Collection& collection) {
    if (collection.id) return quote_name(collection.id->name);
    std::vector<Column> columns = collection.properties;
    columns.insert(columns.end(), {collection.geometry, {"position"}});
    storage::make_names_distinct(columns);
    return quote_name(columns.back().name);
}

/// Rows are numbered before they are filtered, so that a feature has one id in every response.
std::string source_of(const Collection& collection) {
    std::string table = quote_name(collection.name);
    if (collection.id) return table;
    return fmt::format("(SELECT row_number() OVER () AS {}, * FROM {})", id_of(collection), table);
}

std::string where(std::span<const std::string> conditions) {
    return conditions.empty() ? "" : " WHERE " + join(conditions, " AND ");
}

/// The names of the properties, in the order that they are written.
std::vector<std::string> property_names(const Collection& collection) {
    std::vector<std::string> names = storage::names_of(collection.properties);
    // GDAL 3.6 adds a field `id` to those of the schema if that is the first property.
    if (!names.empty() && names.front() == "id") std::ranges::rotate(names, names.begin() + 1);
    return names;
}

/// Its results are the properties, the geometry, and then the id unless that is a property.
std::string select_features(const Collection& collection, std::span<const std::string> conditions) {
    std::vector<std::string> results;
    for (const std::string& name : property_names(collection)) {
        results.push_back(fmt::format("{0} AS {0}", quote_name(name)));
    }
    results.push_back(collection.served_geometry());
    if (feature_columns(collection).id == results.size()) results.push_back(id_of(collection));
    return fmt::format("SELECT {} FROM {}{}", join(results, ", "), source_of(collection),
                       where(conditions));
}

std::int64_t only_integer(const sql::Result& result) {
    return std::get<std::int64_t>(result.rows.at(0).at(0));
}

Value envelope_of(const Box& box, Space space) {
    return encode_geometry(make_envelope(box.low, box.high, space));
}

}  // namespace

sql::FeatureColumns feature_columns(const Collection& collection) {
    const std::vector<std::string> names = property_names(collection);
    const auto id = collection.id ? std::ranges::find(names, collection.id->name) : names.end();
    if (id == names.end()) return {.id = names.size() + 1, .geometry = names.size(), .hidden = 2};
    return {.id = id - names.begin(), .geometry = names.size(), .hidden = 1};
}

Query select_feature(const Collection& collection, Value id) {
    Query query;
    const std::array condition{id_of(collection) + " = " + query.bind("id", std::move(id))};
    query.sql = select_features(collection, condition) + " LIMIT 1";
    return query;
}

Selection::Selection(const Engine& engine, const Collection& collection, const ItemFilter& filter)
    : engine_(engine), collection_(collection), filter_(filter), id_(id_of(collection)) {
    if (filter.bbox) add_bbox(*filter.bbox);
    if (collection.time && (filter.earliest || filter.latest)) add_datetime();
    for (const auto& [name, value] : filter.equalities) {
        const std::string parameter = fmt::format("value_{}", equalities_.size());
        equalities_.push_back(quote_name(name) + " = " + values_.bind(parameter, value));
    }
}

void Selection::add_bbox(const Box& bbox) {
    using Coordinates = Collection::Coordinates;
    const Coordinates coordinates = collection_.coordinates;
    const std::string column = quote_name(collection_.geometry.name);
    const Space space = coordinates == Coordinates::unplaced ? Space::plane : Space::sphere;
    std::string condition = fmt::format("ST_Intersects({}, {})", collection_.served_geometry(),
                                        values_.bind("bbox", envelope_of(bbox, space)));
    if (coordinates == Coordinates::geographic || coordinates == Coordinates::unplaced) {
        indexed_condition_ = condition;
    } else if (coordinates == Coordinates::projected) {
        if (const auto box = projected_box(engine_, bbox, collection_.geometry.plane_srid)) {
            indexed_condition_ =
                column + " && " + values_.bind("projected", envelope_of(*box, Space::plane));
            condition = indexed_condition_ + " AND " + condition;
        }
    }
    nullable_tests_.push_back(
        {coordinates == Coordinates::labelled ? collection_.served_geometry() : column, condition});
}

void Selection::add_datetime() {
    const std::string column = quote_name(*collection_.time);
    std::vector<std::string> bounds;
    if (filter_.earliest) {
        bounds.push_back(column +
                         " >= " + values_.bind("earliest", format_instant(*filter_.earliest)));
    }
    if (filter_.latest) {
        bounds.push_back(column + " <= " + values_.bind("latest", format_instant(*filter_.latest)));
    }
    nullable_tests_.push_back({column, join(bounds, " AND ")});
}

std::int64_t Selection::page_size() const {
    const bool is_partitioned = collection_.kind == Collection::Kind::partitioned;
    return is_partitioned ? std::min(filter_.limit, max_pushed_limit - 1) : filter_.limit;
}

Selection::Count Selection::kept_count(const std::string& name, bool is_wanted_exact,
                                       const std::function<std::int64_t()>& compute) const {
    // A view's rows can change without a write, if it reads the clock.
    const bool is_view = collection_.kind == Collection::Kind::view;
    return engine_.caches.counts.get(name, is_view ? "" : engine_.data_version,
                                     is_wanted_exact ? Freshness::current : Freshness::estimate,
                                     compute);
}

Selection::Count Selection::count_where(std::span<const std::string> conditions,
                                        bool is_wanted_exact) const {
    const std::string sql =
        fmt::format("SELECT count(*) FROM {}{}", quote_name(collection_.name), where(conditions));
    std::string name = sql;
    for (const auto& [parameter, given] : values_.parameters.by_name) {
        if (sql.find(":" + parameter) == std::string::npos) continue;
        name += quote_name(to_text(given.value));
    }
    return kept_count(name, is_wanted_exact,
                      [&] { return only_integer(engine_.result_of(values_.with(sql))); });
}

Selection::Count Selection::count_rows(bool is_wanted_exact) const {
    constexpr std::int64_t unknown = -1;
    const std::string sql = "SELECT count(*) FROM " + quote_name(collection_.name);
    const Count rows = kept_count(sql, is_wanted_exact, [&] {
        sql::Result result;
        return engine_.run_within(max_count_time, {sql}, result) ? only_integer(result) : unknown;
    });
    return rows.value == unknown ? Count{uncounted_rows, false} : rows;
}

/// The spatial index knows the rows that have no geometry or an empty one, and gives them before
/// all others when it orders rows by distance. A scan for them would read the whole table.
std::string Selection::unlocated_first(std::string_view count) const {
    const bool is_geographic = collection_.coordinates == Collection::Coordinates::geographic;
    return fmt::format(
        "(SELECT {0} AS id, {1} AS geom FROM {2} AS t "
        "ORDER BY t.{1} <-> ST_Point(0, 0, {3}) LIMIT {4})",
        id_, quote_name(collection_.geometry.name), quote_name(collection_.name),
        is_geographic ? sphere_srid : 0, count);
}

// It asks for ever more rows, until not all of them are unlocated.
std::optional<Selection::Unlocated> Selection::count_unlocated(double most) const {
    constexpr std::int64_t growth = 16;
    Query query{
        "SELECT count(*) FILTER (WHERE geom IS NULL OR ST_IsEmpty(geom)), "
        "count(*) - count(geom) FROM " +
        unlocated_first(":sought")};
    for (std::int64_t sought = 1;; sought *= growth) {
        query.bind("sought", sought);
        const Row counts = engine_.result_of(query).rows.at(0);
        const auto rows = std::get<std::int64_t>(counts.at(0));
        if (rows < sought) return Unlocated{rows, std::get<std::int64_t>(counts.at(1))};
        if (static_cast<double>(rows) > most) return std::nullopt;
    }
}

std::vector<std::string> Selection::all_conditions() const {
    std::vector<std::string> conditions = equalities_;
    for (const auto& [column, condition] : nullable_tests_) {
        conditions.push_back(fmt::format("({} IS NULL OR {})", column, condition));
    }
    return conditions;
}

// The index finds a box's ids in no order, so each page must find all m of them, and reading every
// page takes m * m / page_size. A scan in order of id resumes where the last page stopped, and so
// takes the table's n rows for all the pages together. This picks the cheaper.
std::optional<std::string> Selection::search_index() {
    if (!collection_.is_indexed || indexed_condition_.empty()) return std::nullopt;
    const std::int64_t rows = count_rows(false).value;
    if (rows <= few_rows) return std::nullopt;
    const double most_ids = std::sqrt(scan_cost_per_index_cost * static_cast<double>(rows) *
                                      static_cast<double>(page_size()));
    const Count found = count_where({&indexed_condition_, 1}, !filter_.after);
    const std::optional<Unlocated> unlocated = count_unlocated(most_ids);
    if (!unlocated) return std::nullopt;
    if (collection_.coordinates != Collection::Coordinates::projected) {
        in_bbox_ = {found.value + unlocated->without_geometry, found.is_current};
    }
    if (static_cast<double>(found.value + unlocated->rows) > most_ids) return std::nullopt;

    // Only as a subquery of its own does the search give ids without reading their rows. The unary
    // plus keeps SQLite from using the rowid's B-tree in its place.
    const bool is_only_test = all_conditions().size() == 1 && in_bbox_;
    std::string ids = fmt::format("SELECT * FROM (SELECT {} FROM {} WHERE {}{}{})", id_,
                                  quote_name(collection_.name), indexed_condition_,
                                  filter_.after ? fmt::format(" AND +{} > :after", id_) : "",
                                  is_only_test ? " ORDER BY 1 LIMIT :rows" : "");
    if (unlocated->without_geometry > 0) {
        ids += fmt::format(" UNION ALL SELECT id FROM {} WHERE geom IS NULL",
                           unlocated_first(values_.bind("unlocated", unlocated->rows)));
    }
    return fmt::format("{} IN ({})", id_, ids);
}

std::string Selection::ordered(std::span<const std::string> conditions) const {
    // Positions come in order already, and an ORDER BY would have SQLite number every row first.
    return fmt::format(
        "{}{} LIMIT :rows", select_features(collection_, conditions),
        collection_.id ? fmt::format(" ORDER BY {}.{}", quote_name(collection_.name), id_) : "");
}

/// A scan skips partitions only by conditions that are joined by AND. So there is a scan for each
/// way to pass the tests, with a NULL or with a value, and their results are merged.
std::string Selection::scan_partitions(const std::vector<std::string>& conditions) const {
    std::vector<std::string> scans;
    for (std::size_t nulls = 0; nulls < std::size_t{1} << nullable_tests_.size(); ++nulls) {
        std::vector<std::string> own = conditions;
        for (std::size_t i = 0; i < nullable_tests_.size(); ++i) {
            const NullableTest& test = nullable_tests_[i];
            own.push_back((nulls >> i & 1) != 0 ? test.column + " IS NULL" : test.condition);
        }
        scans.push_back(fmt::format("SELECT * FROM ({})", ordered(own)));
    }
    return fmt::format("{} ORDER BY {} LIMIT :rows", join(scans, " UNION ALL "),
                       *feature_columns(collection_).id + 1);
}

Query Selection::page() {
    values_.bind("rows", page_size() + 1);
    const bool is_partitioned = collection_.kind == Collection::Kind::partitioned;
    const std::optional<std::string> in_index = search_index();
    std::vector<std::string> conditions = is_partitioned ? equalities_ : all_conditions();
    if (in_index) {
        // The test of the bbox follows the equalities. The index has made it, unless it is only the
        // projected box that it searched.
        if (nullable_tests_.front().condition == indexed_condition_) {
            conditions.erase(conditions.begin() + std::ssize(equalities_));
        }
        conditions.push_back(*in_index);
    }
    if (filter_.after) {
        conditions.push_back(fmt::format("{}{} > {}", in_index ? "+" : "", id_,
                                         values_.bind("after", *filter_.after)));
    }
    return values_.with(is_partitioned ? scan_partitions(conditions) : ordered(conditions));
}

// Only a first page waits for a count. A later one gives it if it is still at hand.
std::optional<std::int64_t> Selection::number_matched() const {
    const bool is_first_page = !filter_.after;
    const std::vector<std::string> conditions = all_conditions();
    std::optional<Count> matched;
    if (conditions.empty()) {
        matched = count_rows(is_first_page);
    } else if (conditions.size() == 1 && in_bbox_) {
        matched = in_bbox_;
    } else if (count_rows(false).value <= few_rows) {
        matched = count_where(conditions, is_first_page);
    }
    return matched && matched->is_current ? std::optional(matched->value) : std::nullopt;
}

}  // namespace vicinity::server::ogc
