#pragma once

#include "sql/parser/parameters.h"
#include "sql/result/result.h"
#include "sql/rewrite/translator.h"

namespace vicinity::sql {

/// Some of a script's SQL, translated and compiled. The script must outlive it.
class Query {
public:
    Query(const Compiler& compiler, const Script& script, Translated translated);

    /// Named as the user wrote them, and typed where they come straight from a table or are known
    /// to be timestamps.
    const std::vector<Column>& columns() const { return columns_; }
    bool writes() const { return statement_->writes(); }
    const Findings& findings() const { return findings_; }

    /// Whether it can be run with these parameters and for the present caller, which need not be
    /// those that it was translated for.
    bool is_good_for(const Parameters& parameters) const;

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
    Warnings& warnings_;
    const Privileges& privileges_;
    std::vector<Translated::ParameterSlot> parameter_slots_;
    Findings findings_;
    std::optional<storage::Statement> statement_;
    std::vector<Column> columns_;
};

}  // namespace vicinity::sql
