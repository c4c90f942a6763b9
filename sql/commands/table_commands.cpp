#include "sql/commands/commands.h"
#include "sql/commands/table_writer.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// CREATE TABLE AS holds rows back until each untyped column has had a value other than NULL, which
/// shows whether it is a geometry. It holds back at most this many.
constexpr std::size_t rows_for_types = 10'000;

std::vector<Row> read_until_typed(Query::Run& rows, std::vector<Column>& columns) {
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].type == ColumnType::any) open.push_back(i);
    }
    std::vector<Row> first_rows;
    for (Row row; !open.empty() && first_rows.size() < rows_for_types && rows.next(row);) {
        std::erase_if(open, [&](std::size_t i) {
            if (is_geometry(type_of(row[i]))) columns[i].type = type_of(row[i]);
            return !is_null(row[i]);
        });
        first_rows.push_back(row);
    }
    return first_rows;
}

/// Rows that wait in a private database, which SQLite moves to a temporary file once it is large.
class RowSpool {
public:
    RowSpool(Query::Run& rows, std::size_t width) {
        std::vector<std::string> names;
        for (std::size_t i = 0; i < width; ++i) names.push_back(fmt::format("c{}", i));
        file_.execute("BEGIN");
        file_.execute(fmt::format("CREATE TABLE spool ({})", join(names, ", ")));
        storage::Statement insert =
            file_.prepare(fmt::format("INSERT INTO spool VALUES (:{})", join(names, ", :")),
                          storage::Author::engine);
        for (Row row; rows.next(row); insert.reset()) {
            int parameter = 0;
            for (const Value& value : row) insert.bind(++parameter, value);
            insert.step();
        }
    }

    void send_to(TableWriter& writer) {
        Row row;
        for (auto rows = file_.prepare("SELECT * FROM spool", storage::Author::engine);
             rows.step();) {
            rows.read(row);
            writer.insert(row);
        }
    }

private:
    storage::Connection file_{"", storage::Connection::Mode::read_write};
};

void copy_into_new_table(const Command& command, const Select& source, const TableName& name) {
    Query query = command.compile(source);
    std::vector<Column> columns = query.columns();
    storage::make_names_distinct(columns);
    Query::Run rows(query, command.parameters);
    const std::vector<Row> first_rows = read_until_typed(rows, columns);
    // A new temporary table aborts the queries that are running, and may hide a table that they
    // read. So this one must end first.
    std::optional<RowSpool> spool;
    if (equal_ignoring_case(name.database, "temp")) spool.emplace(rows, columns.size());
    create_table(command.state, name, columns, std::nullopt);
    std::vector<TableWriter::Target> targets(columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i) targets[i] = {columns[i].name, i};
    TableWriter writer(command.state, name, std::move(targets));
    for (const Row& row : first_rows) writer.insert(row);
    if (spool) spool->send_to(writer);
    for (Row row; rows.next(row);) writer.insert(row);
}

}  // namespace

// SQLite's own CREATE TABLE AS would lose the types of GEOMETRY and TIMESTAMP columns.
Result run(const Command& command, const CreateTableAs& create) {
    TableName name = create.table;
    if (name.database.empty()) name.database = create.is_temporary ? "temp" : "main";
    if (storage::find_table(command.state.connection(), name.name, name.database)) {
        if (create.if_not_exists) return {};
        throw Error(ErrorCode::invalid_argument, "table {} already exists", name.name)
            .at(name.offset);
    }
    const Options options = command.evaluate(create.options);
    options.allow_only(view_options, "CREATE TABLE");
    copy_into_new_table(command, *create.query, name);
    add_storage_views(command, name, options, true);
    command.finish_schema_change();
    return {};
}

// VACUUM renumbers the rows of a table that has neither a key nor an index, so each table gets a
// temporary, empty index. The next VACUUM drops any that a crash leaves behind.
void vacuum(ConnectionState& state) {
    storage::Connection& connection = state.connection();
    const auto lock = state.catalog().directory().lock_for_writing(state.cancellation());
    const auto run_each = [&connection](const char* generator) {
        std::vector<std::string> statements;
        for (auto rows = connection.cached(generator); rows.step();) {
            statements.emplace_back(rows.text(0));
        }
        for (const std::string& statement : statements) connection.execute(statement);
    };
    const auto drop_indexes = [&] {
        state.cancellation().lift();
        run_each(
            R"(SELECT format('DROP INDEX "%w"', name) FROM sqlite_schema WHERE type = 'index' AND name GLOB '_vicinity_keep *')");
    };
    try {
        run_each(
            R"(SELECT format('CREATE INDEX IF NOT EXISTS main."_vicinity_keep %w" ON "%w" (NULL) WHERE 0', name, name)
                    FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND NOT wr
                    AND name NOT GLOB 'sqlite_*' AND (name NOT GLOB '_vicinity*' OR name GLOB '_vicinity_head_*'))");
        connection.execute("VACUUM");
    } catch (const Error&) {
        drop_indexes();
        throw;
    }
    drop_indexes();
    connection.execute("PRAGMA wal_checkpoint(PASSIVE)");
}

}  // namespace vicinity::sql
