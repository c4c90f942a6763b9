#include "core/operations/reprojector.h"
#include "core/types/geometry_blob.h"
#include "datasets/dispatch/readers.h"
#include "sql/commands/commands.h"
#include "sql/commands/row_expression.h"
#include "sql/commands/shapes_writer.h"
#include "sql/views/view_maintenance.h"
#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

using storage::find_column;
using Targets = std::vector<TableWriter::Target>;

/// Thrown when the file's ids turn out to be missing or repeated. It is not an Error, so that no
/// reader takes it for a bad row and skips that.
struct IdsAreNoKey : std::exception {};

/// Whether to index the table as part of the load. An index takes memory for every row, so a larger
/// table is indexed at its first FIND instead. The threshold is a free choice.
bool is_small(ConnectionState& state, const storage::TableSchema& table) {
    return !state.connection()
                .prepare(fmt::format("SELECT 1 FROM {} LIMIT 1 OFFSET 50000", table.quoted()),
                         storage::Author::engine)
                .step();
}

class TableLoader {
public:
    TableLoader(const Command& command, const TableName& name,
                const std::optional<storage::TableSchema>& existing,
                std::vector<datasets::File> files, datasets::Load& load)
        : command_(command), state_(command.state), name_(name), file_(files.front()), load_(load) {
        std::vector<Column> known = existing ? existing->columns : std::vector<Column>();
        if (existing && existing->key) {
            known.erase(known.begin() + static_cast<std::ptrdiff_t>(*existing->key));
        }
        reader_ = datasets::open_table(std::move(files), load, known);
        columns_ = reader_->columns();
        id_ = find_column(columns_, "id");
        keeps_ids_ = id_ && columns_[*id_].type == ColumnType::integer &&
                     load.options.choice("ids", "file new", "file") == "file";
    }

    std::string prominence() const { return reader_->prominence(); }

    std::int64_t create() {
        if (keeps_ids_) {
            try {
                return create_with_ids(true);
            } catch (const IdsAreNoKey&) {
                state_.changes().discard();
                command_.finish_schema_change();
                state_.connection().execute("DROP TABLE " + quoted(name_));
                command_.finish_schema_change();
                load_.forget_rejects();
            }
        }
        return create_with_ids(false);
    }

    std::int64_t append(const storage::TableSchema& table) {
        Targets targets;
        for (std::size_t i = 0; i + 1 < columns_.size(); ++i) {
            const auto twin = find_column(table.columns, columns_[i].name);
            if (i == id_ && (!twin || twin == table.key)) {
                add_id_targets(table, twin.has_value(), targets);
            } else if (twin && !table.is_generated[*twin]) {
                targets.push_back({columns_[i].name, i});
            } else if (!twin && !reader_->is_coordinate(i)) {
                const std::string hint =
                    did_you_mean(columns_[i].name, storage::names_of(table.columns));
                throw datasets::bad_input(
                    file_, 0,
                    fmt::format("the table {} has no column {}", table.name, columns_[i].name))
                    .with_hint(hint.empty() ? "ALTER TABLE ... ADD COLUMN makes room for it"
                                            : hint);
            }
        }
        const auto geometry = storage::find_geometry(table.columns);
        if (geometry && !table.is_generated[*geometry]) {
            targets.push_back({table.columns[*geometry].name, columns_.size() - 1});
        }
        const Srid plane_srid = geometry ? table.columns[*geometry].plane_srid : 0;
        Reprojector reprojector;
        return copy(std::move(targets), [&](TableWriter& writer, Row& row) {
            if (plane_srid != 0 && type_of(row.back()) == ColumnType::geometry) {
                row.back() =
                    encode_geometry(reprojector.reproject(to_geometry(row.back()), plane_srid));
            }
            if (!geometry && !is_null(row.back())) {
                throw Error(ErrorCode::bad_input, "the table {} has no geometry column", table.name)
                    .with_hint("ALTER TABLE ... ADD COLUMN geom GEOMETRY makes one");
            }
            try {
                return writer.insert(row);
            } catch (Error& error) {
                if (keeps_ids_ &&
                    error.message == fmt::format("UNIQUE constraint failed: {}.{}",
                                                 table.backing_table,
                                                 table.columns[table.key.value_or(0)].name)) {
                    error.message = fmt::format("the id {} is taken", to_text(row[*id_]));
                    error.hint = "ids = 'new' gives the rows new ids";
                }
                throw;
            }
        });
    }

private:
    void add_id_targets(const storage::TableSchema& table, bool has_id_column, Targets& targets) {
        const bool goes_to_key = keeps_ids_ && has_id_column;
        if (goes_to_key) targets.push_back({"id", *id_});
        const std::string name = source_id_name();
        const bool has_room = find_column(table.columns, name).has_value();
        if (!goes_to_key && !has_room) {
            state_.connection()
                .prepare(fmt::format("ALTER TABLE {} ADD COLUMN {} {}",
                                     quoted(TableName{table.database, table.backing_table}), name,
                                     storage::declaration_of(columns_[*id_].type)),
                         storage::Author::user)
                .run();
            command_.finish_schema_change();
        }
        if (!goes_to_key || has_room) targets.push_back({name, *id_});
    }

    std::string source_id_name() const {
        std::vector<Column> all = columns_;
        all.push_back({"source_id"});
        storage::make_names_distinct(all);
        return all.back().name;
    }

    std::int64_t create_with_ids(bool are_the_files) {
        std::vector<Column> columns{{"id", ColumnType::integer}};
        Targets targets;
        for (std::size_t i = 0; i < columns_.size(); ++i) {
            const bool is_key = i == id_ && are_the_files;
            if (!is_key) {
                columns.push_back(
                    {i == id_ ? source_id_name() : columns_[i].name, columns_[i].type});
            }
            targets.push_back({is_key ? "id" : columns.back().name, i});
        }
        create_table(state_, name_, columns, 0);
        add_storage_views(command_, name_, load_.options, true);
        return copy(std::move(targets), [&](TableWriter& writer, const Row& row) {
            if (are_the_files && is_null(row[*id_])) throw IdsAreNoKey();
            try {
                return writer.insert(row);
            } catch (const Error& error) {
                if (are_the_files && error.code == ErrorCode::constraint) throw IdsAreNoKey();
                throw;
            }
        });
    }

    using Insert = std::function<std::optional<RowId>(TableWriter&, Row&)>;

    std::int64_t copy(Targets targets, const Insert& insert) {
        std::optional<ShapesWriter> shapes;
        if (reader_->has_shapes()) shapes.emplace(command_, name_, load_);
        TableWriter writer(state_, name_, std::move(targets));
        std::size_t without_geometry = 0;
        reader_->read([&](Row& row) {
            const std::optional<RowId> id = insert(writer, row);
            if (shapes && id) shapes->insert(*id, reader_->shapes());
            if (is_null(row.back())) ++without_geometry;
        });
        writer.finish();
        if (without_geometry > 0) {
            load_.warn(fmt::format("{} {} no coordinates, and a NULL geom", without_geometry,
                                   without_geometry == 1 ? "row has" : "rows have"));
        }
        return writer.count();
    }

    const Command& command_;
    ConnectionState& state_;
    const TableName& name_;
    datasets::File file_;
    datasets::Load& load_;
    std::unique_ptr<datasets::TableReader> reader_;
    std::vector<Column> columns_;
    std::optional<std::size_t> id_;
    bool keeps_ids_;
};

}  // namespace

Result run(const Command& command, const LoadTable& load) {
    ConnectionState& state = command.state;
    Options options = command.evaluate(load.options);
    options.allow_only(fmt::format("{} ids keywords {}", datasets::table_options, view_options),
                       "LOAD TABLE");
    options.choice("ids", "file new", "file");
    const auto existing =
        storage::find_table(state.connection(), load.table.name, load.table.database);
    if (existing && existing->is_view) {
        throw Error(ErrorCode::invalid_argument, "{} is a view, and cannot be loaded",
                    existing->name);
    }
    if (!existing) state.privileges().require_owner("create a table");
    const auto geometry = existing ? storage::find_geometry(existing->columns) : std::nullopt;
    const Column located = geometry ? existing->columns[*geometry] : Column();
    if (located.type == ColumnType::planar_geometry && located.plane_srid == 0 &&
        !options.find("crs")) {
        options.set("crs", "planar");
    }

    datasets::Load progress(options, command.files, state.cancellation(), located.plane_srid);
    if (existing) add_storage_views(command, load.table, options, false);
    TableLoader loader(command, load.table, existing, command.files_named(*load.file), progress);
    const std::int64_t rows = existing ? loader.append(*existing) : loader.create();
    state.change_counts().add_statement(rows);
    for (std::string& warning : progress.warnings()) state.warnings().add(std::move(warning));
    command.finish_schema_change();

    if (const auto columns = options.text("keywords")) {
        run(command, SetKeywords{load.table, names_listed(*columns)});
    }
    const auto table =
        storage::require_table(state.connection(), load.table.name, load.table.database);
    if (const auto record = storage::ViewCatalog(state.catalog()).find(table.name);
        record && table.database == "main") {
        bring_up_to_date(state.tables(), record->id, false);
    }
    const auto indexed = state.catalog().table(table.name, table.database);
    if (indexed && !existing && !loader.prominence().empty()) {
        storage::ProminenceCatalog(state.connection())
            .set(indexed->id, to_row_expression(command, loader.prominence(), table));
    }
    if (indexed && is_small(state, table)) {
        state.indexes().table_state(table.name);
        state.indexes().save();
    }
    return {{{"table", ColumnType::text},
             {"rows", ColumnType::integer},
             {"rejected", ColumnType::integer}},
            {{table.name, rows, static_cast<std::int64_t>(progress.rejected())}}};
}

}  // namespace vicinity::sql
