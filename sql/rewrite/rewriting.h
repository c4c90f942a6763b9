// What the rewrites of one statement share.
#pragma once

#include <set>

#include "sql/connection/table_access.h"
#include "sql/connection/warnings.h"
#include "sql/find/find_registry.h"
#include "sql/parser/parameters.h"
#include "sql/print/printer.h"
#include "sql/resolve/resolution.h"
#include "sql/resolve/schema_cache.h"

namespace vicinity::sql {

/// The parts of a connection that compiling a statement needs.
struct Compiler {
    TableAccess& tables;
    FindRegistry& finds;
    SchemaCache& schema;
    Warnings& warnings;
    const Privileges& privileges;
};

/// What is found out about a statement, besides its text in SQLite's dialect.
struct Findings {
    /// Something to tell the user each time that it runs.
    struct Warning {
        std::string text;
        std::optional<std::size_t> if_date_at;  ///< Only if the parameter at that token is a date.
    };

    std::vector<Warning> warnings;

    /// The parameters that named a network or an index, by token. It is good only while they have
    /// these values.
    std::vector<std::pair<std::size_t, Value>> fixed_parameters;

    /// Set if it names a view that hides rows. It is then good only for callers of the same kind.
    std::optional<bool> is_for_limited_key;

    bool has_barriers = false;  ///< See sql/rewrite/security_barrier.h.
    bool has_finds = false;
    bool has_scans = false;   ///< Some table is read through its storage views.
    bool has_probes = false;  ///< Some table is searched through a spatial index.
};

struct Rewriting {
    enum class Purpose {
        run,

        /// SQLite will keep the text, as a view, a trigger or a table's definition. So it may not
        /// depend on storage views or indexes, which can be dropped.
        store,

        /// It is the stored query of a view, which is to be put in place of the view's name.
        expand_view,
    };

    Rewriting(const Compiler& given, const Tokens& own_tokens, const Parameters& given_parameters)
        : compiler(given), tokens(own_tokens), parameters(given_parameters) {}

    /// The source's alias as SQL. If it was made up, the source is now given it.
    std::string name_of(const Source& source);

    /// The parameter's value, on which the translation now depends.
    const Value& fix_parameter(const Token& parameter);

    /// Puts `sql` in the place of the source's table, which keeps its name.
    void replace_table(const Source& source, Sql sql);

    /// The same for the call of a table function.
    void replace_table_with_call(const Source& source, std::string_view function,
                                 const Sql& arguments);

    const Compiler& compiler;
    const Tokens& tokens;
    const Parameters& parameters;
    Purpose purpose = Purpose::run;

    /// The outermost; null if there is only a part of one.
    const SqlStatement* statement = nullptr;

    Resolution names{tokens};
    Printer printer{tokens};
    Findings findings;

    /// The parameters that may be lists of keywords, by token.
    std::set<std::size_t> list_parameters;

private:
    std::set<const Source*> named_;
};

}  // namespace vicinity::sql
