#include "cli/target.h"

#include "cli/terminal.h"
#include "sql/database.h"
#include "sql/session.h"

namespace vicinity::cli {
namespace {

class EmbeddedTarget final : public Target {
public:
    EmbeddedTarget(const std::string& directory, TargetOptions options)
        : database_(directory, {false, print_background_error}),
          session_(database_),
          options_(std::move(options)) {}

    sql::Outcome execute(std::string_view statement, sql::ResultSink& sink) override {
        return session_.execute({statement, {}, false, options_.abandoned, options_.on_progress},
                                sink);
    }

    sql::Outcome load(const sql::LoadJob& job, sql::ResultSink& sink) override {
        return execute(job.script({}), sink);
    }

    bool in_transaction() const override { return session_.in_transaction(); }

private:
    sql::Database database_;
    sql::Session session_;
    TargetOptions options_;
};

}  // namespace

std::unique_ptr<Target> Target::open(const std::string& target, TargetOptions options) {
    if (target.find("://") != std::string::npos) return open_server(target, std::move(options));
    return std::make_unique<EmbeddedTarget>(target, std::move(options));
}

std::vector<std::string> Target::texts(std::string_view query) {
    sql::Result result;
    execute(query, result);
    std::vector<std::string> texts(result.rows.size());
    std::ranges::transform(result.rows, texts.begin(),
                           [](const Row& row) { return to_text(row.at(0)); });
    return texts;
}

}  // namespace vicinity::cli
