#pragma once

#include "sql/parser/parameters.h"
#include "sql/result/result.h"
#include "sql/rewrite/translator.h"

namespace vicinity::sql {

/// Some of a script's SQL, translated and compiled. The script must outlive it.
class Query {
public:
    /// `prefix` is put before it: "SELECT " makes an expression a query.
    Query(TableAccess& tables, FindRegistry& registry, const Script& script, Span span,
          std::string_view prefix = {});

    /// For a statement of Vicinity's own, from which `translate` makes a query.
    Query(TableAccess& tables, FindRegistry& registry, const Script& script, Span span,
          const std::function<MappedText(Translator&)>& translate);

    /// Named as the user wrote them, and typed where they come straight from a table.
    const std::vector<Column>& columns() const { return columns_; }
    bool writes() const { return statement_->writes(); }
    bool has_scans() const { return has_scans_; }

    /// One execution. Only one may be under way at a time.
    class Run {
    public:
        Run(Query& query, const Parameters& parameters);
        ~Run();
        Run(const Run&) = delete;
        Run& operator=(const Run&) = delete;

        bool next(Row& row);

        /// Sends the rest of the rows. A column without a declared type takes that of its first
        /// values.
        void send_to(ResultSink& sink);

    private:
        const Query& query_;
        storage::Statement& statement_;
        bool is_done_ = false;
    };

private:
    const Script& script_;
    std::vector<Translator::ParameterSlot> parameter_slots_;
    std::optional<storage::Statement> statement_;
    std::vector<Column> columns_;
    bool has_scans_ = false;
};

}  // namespace vicinity::sql
