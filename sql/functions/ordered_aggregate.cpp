// `name([DISTINCT] argument... ORDER BY key...)`, which SQLite 3.40 lacks, is translated into
//
//   _vicinity_ordered('name', 'spec', argument..., key...)
//
// That collects a group's rows, sorts them stably, and runs the named aggregate over them.
//
// The spec is words separated by spaces. The first is `all`, or `distinct:` and a collation. Then
// each key has one: `a` or `d` for its direction, `f` or `l` for NULLs first or last, a colon and a
// collation, as in `all df:instant al:BINARY`. SQL views store it, so its meaning can never change.
#include <sqlite3.h>

#include <unordered_set>

#include "core/base/at_exit.h"
#include "sql/functions/functions.h"
#include "sql/functions/last_parsed.h"
#include "sql/functions/sort_keys.h"

namespace vicinity::sql {
namespace {

struct OrderSpec {
    std::optional<KeyCollation> distinct;
    std::vector<KeyOrder> keys;
};

KeyCollation key_collation_named(std::string_view name) {
    if (equal_ignoring_case(name, "BINARY")) return KeyCollation::binary;
    if (equal_ignoring_case(name, "NOCASE")) return KeyCollation::nocase;
    if (equal_ignoring_case(name, "RTRIM")) return KeyCollation::rtrim;
    if (equal_ignoring_case(name, "instant")) return KeyCollation::instant;
    throw Error(ErrorCode::not_found, "no such collation sequence: {}", name);
}

Error malformed_order(const Value& spec) {
    return {ErrorCode::invalid_argument, "{} does not describe the order of this aggregate's rows",
            excerpt(to_text(spec))};
}

OrderSpec parse_order_spec(const Value& value) {
    constexpr std::string_view distinct = "distinct:";
    const std::string text = to_text(value);
    const std::vector<std::string_view> words = split(text, ' ');
    OrderSpec spec;
    if (text.starts_with(distinct)) {
        spec.distinct = key_collation_named(words.front().substr(distinct.size()));
    } else if (words.empty() || words.front() != "all") {
        throw malformed_order(value);
    }
    for (const std::string_view word : std::span(words).subspan(1)) {
        if (!is_one_of(word.substr(0, 3), "af: al: df: dl:")) throw malformed_order(value);
        spec.keys.push_back({key_collation_named(word.substr(3)), to_lower(word[0]) == 'd',
                             to_lower(word[1]) == 'l'});
    }
    return spec;
}

/// The arguments of a group's rows, one row after another.
struct GroupArguments {
    std::size_t width = 0;
    std::vector<Value> values;
    std::vector<bool> are_json;
    std::vector<std::size_t> sorted_rows;
};

/// None of SQLite's own aggregates takes more.
constexpr std::size_t max_builtin_arguments = 2;

/// Shows a group's sorted rows to a nested statement. Each argument has two columns: its value, and
/// whether that is JSON.
class GroupTable final : public TableFunction {
public:
    static constexpr const char* name = "_vicinity_ordered_rows";

    const std::vector<Column>& columns() const override { return columns_; }
    std::shared_ptr<Rows> call(Arguments /*arguments*/) override {
        return group == nullptr ? make_rows({}) : std::make_shared<SortedRows>(*group);
    }

    const GroupArguments* group = nullptr;  // Null unless a nested statement is running.

private:
    class SortedRows final : public Rows {
    public:
        explicit SortedRows(const GroupArguments& held) : held_(held) {}
        std::size_t size() const override { return held_.sorted_rows.size(); }
        Value value(std::size_t row, std::size_t column) override {
            const std::size_t at = held_.sorted_rows[row] * held_.width + column / 2;
            return column % 2 == 0 ? held_.values[at]
                                   : Value(std::int64_t{held_.are_json[at] ? 1 : 0});
        }

    private:
        const GroupArguments& held_;
    };

    std::vector<Column> columns_ = {{"value0"}, {"is_json0"}, {"value1"}, {"is_json1"}};
};

/// One of our aggregates, or else a statement that runs one of SQLite's over the GroupTable.
using NamedAggregate = std::variant<const FunctionDefinition*, storage::Statement>;

/// What the groups of a connection share.
class OrderedAggregates {
public:
    OrderedAggregates(FunctionRegistry& functions, GroupTable& table)
        : functions_(functions), table_(table) {}

    const OrderSpec& spec(const Value& text) { return spec_.of(text, parse_order_spec); }

    /// @throws Error `invalid_argument` unless an aggregate has that name and number of arguments.
    NamedAggregate& find(const std::string& name, std::size_t arguments) {
        const std::pair key(to_lower(name), arguments);
        if (const auto found = aggregates_.find(key); found != aggregates_.end())
            return found->second;
        return aggregates_.emplace(key, look_up(key.first, arguments)).first->second;
    }

    Value run(const FunctionDefinition& definition, GroupArguments& group) const {
        std::unique_ptr<Accumulator> accumulator;
        for (const std::size_t row : group.sorted_rows) {
            functions_.cancellation().poll();
            const auto arguments = std::span(group.values).subspan(row * group.width, group.width);
            if (!definition.traits.takes_null && std::ranges::any_of(arguments, is_null)) continue;
            if (!accumulator) accumulator = std::get<Aggregate>(definition.body).start();
            accumulator->add(arguments);
        }
        return accumulator ? accumulator->result() : Value();
    }

    Value run(storage::Statement& statement, const GroupArguments& group, bool& gave_json) const {
        table_.group = &group;
        const AtExit forget([this] { table_.group = nullptr; });
        const storage::ResetGuard reset{statement};
        statement.step();
        gave_json =
            sqlite3_value_subtype(sqlite3_column_value(statement.handle(), 0)) == json_subtype;
        return statement.value(0);
    }

private:
    NamedAggregate look_up(const std::string& name, std::size_t arguments) const {
        for (const FunctionRegistry::Function& function : functions_.all()) {
            const FunctionDefinition& definition = function.definition;
            if (function.topic != internal_topic && equal_ignoring_case(definition.name, name) &&
                std::holds_alternative<Aggregate>(definition.body) &&
                !definition.traits.sees_whole_partition && function.arity.allows(arguments)) {
                return &definition;
            }
        }
        storage::Connection& connection = functions_.connection();
        if (arguments > max_builtin_arguments || functions_.traits_of(name) != nullptr ||
            !connection
                 .cached("SELECT 1 FROM pragma_function_list() WHERE name = ? AND narg = ? AND "
                         "type <> 's'")
                 .with(name, static_cast<std::int64_t>(arguments))
                 .step()) {
            throw Error(ErrorCode::invalid_argument,
                        "ORDER BY needs an aggregate, and {}() with {} argument{} is not one", name,
                        arguments, arguments == 1 ? "" : "s");
        }
        std::vector<std::string> list(arguments);
        for (std::size_t i = 0; i < arguments; ++i) {
            list[i] = fmt::format("CASE WHEN is_json{0} THEN json(value{0}) ELSE value{0} END", i);
        }
        return connection.prepare(fmt::format("SELECT {}({}) FROM {}", storage::quote_name(name),
                                              join(list, ", "), GroupTable::name),
                                  storage::Author::engine);
    }

    FunctionRegistry& functions_;
    GroupTable& table_;
    LastParsed<OrderSpec> spec_;
    std::map<std::pair<std::string, std::size_t>, NamedAggregate>
        aggregates_;  // By name and arity.
};

class OrderedGroup final : public Accumulator {
public:
    explicit OrderedGroup(OrderedAggregates& shared) : shared_(shared) {}

    void add(std::span<Value> in) override {
        if (aggregate_ == nullptr) start(in);
        const std::span<Value> arguments = in.subspan(first_argument, group_.width);
        was_last_kept_ = is_new(arguments);
        if (!was_last_kept_) return;
        keys_.add_row(in.subspan(first_argument + group_.width), spec_.keys);
        std::ranges::move(arguments, std::back_inserter(group_.values));
        group_.are_json.resize(group_.values.size());
    }

    void mark_as_json(std::size_t argument) override {
        if (was_last_kept_ && argument >= first_argument &&
            argument < first_argument + group_.width) {
            group_.are_json[group_.values.size() - group_.width + argument - first_argument] = true;
        }
    }

    Value result() override {
        // Either happens only when SQLite cleans up after a failure in `add`.
        if (aggregate_ == nullptr) return {};
        group_.sorted_rows = std::exchange(keys_, {}).sorted_rows();
        if (group_.are_json.size() != group_.sorted_rows.size() * group_.width) return {};

        if (const auto* const* own = std::get_if<const FunctionDefinition*>(aggregate_))
            return shared_.run(**own, group_);
        return shared_.run(std::get<storage::Statement>(*aggregate_), group_, gave_json_);
    }

    bool gave_json() const override { return gave_json_; }

private:
    static constexpr std::size_t first_argument = 2;  // After the name and the spec.

    void start(Arguments in) {
        spec_ = shared_.spec(in[1]);
        if (in.size() < first_argument + spec_.keys.size()) throw malformed_order(in[1]);
        group_.width = in.size() - first_argument - spec_.keys.size();
        aggregate_ = &shared_.find(to_text(in[0]), group_.width);
    }

    /// Under DISTINCT, only the first row with these arguments is new.
    bool is_new(Arguments arguments) {
        if (!spec_.distinct) return true;
        const KeyOrder order{*spec_.distinct};
        std::string key;
        for (const Value& argument : arguments) append_sort_key(key, argument, order);
        return seen_.insert(std::move(key)).second;
    }

    OrderedAggregates& shared_;
    NamedAggregate* aggregate_ = nullptr;
    OrderSpec spec_;
    GroupArguments group_;
    SortKeys keys_;
    std::unordered_set<std::string> seen_;
    bool was_last_kept_ = false;
    bool gave_json_ = false;
};

}  // namespace

void define_ordered_aggregate(FunctionRegistry& functions) {
    const auto rows = std::make_shared<GroupTable>();
    functions.define_table(GroupTable::name, rows, false);
    const auto start = [shared = std::make_shared<OrderedAggregates>(functions, *rows)] {
        return std::make_unique<OrderedGroup>(*shared);
    };
    FunctionTable table = {
        {"_vicinity_ordered",
         "name, spec, value...",
         "The named aggregate of rows that are first sorted.",
         Aggregate{start},
         {.takes_null = true, .passes_json = true}},
    };
    functions.define(internal_topic, std::move(table));
}

}  // namespace vicinity::sql
