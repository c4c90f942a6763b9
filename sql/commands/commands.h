// The statements that Vicinity runs itself, not SQLite. Each runs inside its request's transaction.
#pragma once

#include "core/types/options.h"
#include "datasets/common/file_access.h"
#include "sql/commands/connection_state.h"
#include "sql/rewrite/query.h"

namespace vicinity::sql {

/// One statement of a request, and the means to run it.
struct Command {
    Translator translator() const { return {compiler, script, parameters}; }
    Query compile(Translated translated) const { return {compiler, script, std::move(translated)}; }
    Query compile(const Select& query) const { return compile(translator().query(query)); }
    Query compile(const SqlStatement& statement) const {
        return compile(translator().statement(statement, statement.span));
    }

    Value evaluate(const Expression& expression) const;

    /// A bare word counts as its text: `profile = foot`.
    Options evaluate(const OptionsSyntax& options) const;

    std::vector<datasets::File> files_named(const Expression& expression) const;

    ConnectionState& state;
    const Compiler& compiler;
    const Script& script;
    Span span;
    const Parameters& parameters;
    const datasets::FileAccess& files;

    /// Brings the catalog, the journal and typed columns up to date with what the command has done.
    /// No Query may be alive.
    std::function<void()> finish_schema_change;
};

Result run(const Command& command, const CreateTableAs& create);
Result run(const Command& command, const SetKeywords& set);
Result run(const Command& command, const SetProminence& set);
Result run(const Command& command, const MakeNetwork& make);
Result run(const Command& command, const RefreshNetwork& refresh);
Result run(const Command& command, const ChangeNetwork& change);
Result run(const Command& command, const DropNetwork& drop);
Result run(const Command& command, const CreateSpatialIndex& create);
Result run(const Command& command, const CreateTreeIndex& create);
Result run(const Command& command, const DropIndex& drop);
Result run(const Command& command, const CreateTableWith& create);
Result run(const Command& command, const ChangeStorageView& change);
Result run(const Command& command, const AdviseViews& advise);
Result run(const Command& command, const AdvisePlacement& advise);
Result run(const Command& command, const Checkpoint& checkpoint);
Result run(const Command& command, const CreateKey& create);
Result run(const Command& command, const DropKey& drop);
Result run(const Command& command, const ShowTables& show);
Result run(const Command& command, const ShowNetworks& show);
Result run(const Command& command, const Describe& describe);
Result run(const Command& command, const Explain& explain);

/// @throws Error unless the table can have storage views.
storage::TableSchema require_storable(ConnectionState& state, const TableName& name);

inline constexpr std::string_view view_options = "views time store copies availability";

/// Gives a table the storage views that those options ask for. If it `is_new`, it loses its `rows`
/// view unless the options list it.
void add_storage_views(const Command& command, const TableName& table, const Options& options,
                       bool is_new);

/// Call it outside any transaction. Unlike SQLite's own VACUUM, it preserves every rowid.
void vacuum(ConnectionState& state);

}  // namespace vicinity::sql
