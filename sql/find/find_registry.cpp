#include "sql/find/find_registry.h"

#include "core/base/interruption.h"
#include "sql/find/spatial_index.h"
#include "sql/parser/find_syntax.h"
#include "sql/parser/lexer.h"

namespace vicinity::sql {
namespace {

/// Stands in for a stored FIND that cannot be defined: its table is gone, say, or a newer version
/// made it. Only a statement that uses it fails, so its view or trigger can still be dropped.
class BrokenFind final : public TableFunction {
public:
    explicit BrokenFind(const Error& cause) : code_(cause.code), message_(cause.message) {}
    const std::vector<Column>& columns() const override { throw Error(code_, message_); }
    std::shared_ptr<Rows> call(Arguments /*arguments*/) override { throw Error(code_, message_); }

private:
    ErrorCode code_;
    std::string message_;
};

/// The weak reference to a FIND that SQLite is given. A FIND that reaches itself through a view has
/// a statement that holds its own virtual table. If that table owned the FIND, the cycle would
/// leak.
class BorrowedFind final : public TableFunction {
public:
    explicit BorrowedFind(const std::shared_ptr<TableFunction>& function) : function_(function) {}
    const std::vector<Column>& columns() const override { return function().columns(); }
    std::shared_ptr<Rows> call(Arguments arguments) override { return function().call(arguments); }
    double expected_rows() const override { return function().expected_rows(); }
    bool can_find(std::size_t column) const override { return function().can_find(column); }
    void begin() override { function().begin(); }

private:
    TableFunction& function() const {
        if (const auto own = function_.lock()) return *own;
        throw Error(ErrorCode::internal, "a FIND was used after the schema had changed");
    }

    std::weak_ptr<TableFunction> function_;
};

std::vector<std::string> finds_named_in(std::string_view sql) {
    std::vector<std::string> names;
    if (sql.find(storage::reserved_prefix) == std::string_view::npos) return names;
    for (const Token& token : tokenize(sql)) {
        if (token.kind != TokenKind::quoted_name) continue;
        std::string name = token.name();
        if (name.starts_with(find_prefix) || is_index_function(name)) {
            names.push_back(std::move(name));
        }
    }
    return names;
}

}  // namespace

void FindRegistry::require_named_in(std::string_view sql) {
    for (const std::string& name : finds_named_in(sql)) require(name);
}

TableFunction& FindRegistry::require(const std::string& name) {
    if (const auto known = functions_.find(name); known != functions_.end()) return *known->second;
    const bool is_index = is_index_function(name);
    const auto function =
        is_index ? make_index_function(dependencies_.indexes, dependencies_.splitter,
                                       dependencies_.statement, dependencies_.warnings, name)
                 : make_find_function(name);
    functions_[name] = function;
    sql_functions_.define_table(name, std::make_shared<BorrowedFind>(function), !is_index);
    return *function;
}

std::shared_ptr<TableFunction> FindRegistry::make_find_function(const std::string& name) {
    FindSpec spec = FindSpec::from_name(name);
    for (const SourceSpec& source : spec.sources) {
        for (const std::string* sql : source.sql()) require_named_in(*sql);
    }
    switch (spec.kind) {
        case FindSpec::Kind::nearest: return make_nearest_function(dependencies_, std::move(spec));
        case FindSpec::Kind::location:
            return make_location_function(dependencies_, std::move(spec));
        case FindSpec::Kind::matches: return make_matches_function(dependencies_, std::move(spec));
        case FindSpec::Kind::distances:
            return make_distances_function(dependencies_, std::move(spec));
        case FindSpec::Kind::sites: return make_sites_function(dependencies_, std::move(spec));
    }
    fail_invalid_find_kind();
}

FindRegistry::~FindRegistry() {
    remove_all();
}

void FindRegistry::remove_all() {
    for (const auto& [name, function] : std::exchange(functions_, {})) {
        sql_functions_.remove_table(name);
    }
}

void FindRegistry::reset() {
    remove_all();
    std::vector<std::pair<std::string, Error>> pending;
    for (auto stored = sql_functions_.connection().cached(
             "SELECT sql FROM (SELECT type, sql FROM sqlite_schema "
             "UNION ALL SELECT type, sql FROM sqlite_temp_schema) "
             "WHERE type IN ('view', 'trigger')");
         stored.step();) {
        for (std::string& name : finds_named_in(stored.text(0))) {
            pending.emplace_back(std::move(name), Error(ErrorCode::internal, ""));
        }
    }
    // One FIND may search a view that holds another, so those that fail are tried again after the
    // rest. That ends with the first round that defines none.
    const auto try_to_define = [this](auto& entry) {
        try {
            require(entry.first);
            return true;
        } catch (const Error& error) {
            if (is_interruption(error)) throw;
            entry.second = error;
            return false;
        }
    };
    for (std::size_t before = 0; before != pending.size();) {
        before = pending.size();
        pending.erase(std::remove_if(pending.begin(), pending.end(), try_to_define), pending.end());
    }
    for (const auto& [name, error] : pending) {
        sql_functions_.define_table(name, functions_[name] = std::make_shared<BrokenFind>(error),
                                    true);
    }
}

}  // namespace vicinity::sql
