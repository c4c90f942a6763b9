#include "sql/load/table_loader.h"

#include "core/types/geometry_blob.h"
#include "datasets/dispatch/readers.h"

namespace vicinity::sql {
namespace {

using storage::find_column;

/// Thrown when the file's ids turn out to be missing or repeated. It is not an Error, so that no
/// reader takes it for a bad row and skips that.
struct IdsAreNoKey : std::exception {};

}  // namespace

TableLoader::TableLoader(const Command& command, const TableName& name,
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
    if (const auto key = load.options.text("key")) key_ = key_columns_named(*key, columns_);
}

std::int64_t TableLoader::create() {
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

std::int64_t TableLoader::append(const storage::TableSchema& table) {
    return copy(targets_in(table), [&](TableWriter& writer, Row& row) {
        convert_for(table, row);
        try {
            return writer.insert(row);
        } catch (Error& error) {
            if (keeps_ids_ &&
                error.message == fmt::format("UNIQUE constraint failed: {}.{}", table.backing_table,
                                             table.columns[table.key.value_or(0)].name)) {
                error.message = fmt::format("the id {} is taken", to_text(row[*id_]));
                error.hint =
                    "ids = 'new' gives the rows new ids, and mode = 'replace' (vicinity load "
                    "--replace) makes the table equal to the file";
            }
            throw;
        }
    });
}

TableReplacer::Counts TableLoader::replace(storage::TableSchema table) {
    if (table.rowid.empty()) {
        throw Error(ErrorCode::unsupported, "{} has no rowids, which mode = 'replace' needs",
                    table.name)
            .with_hint("DELETE its rows and LOAD it, in one request");
    }
    // The file's ids are not the table's if they were not before, or if a row is to keep its
    // id by another key.
    if (storage::find_column(table.columns, source_id_name()) ||
        (!key_.empty() && key_ != std::vector{id_.value_or(columns_.size())})) {
        keeps_ids_ = false;
    }
    const std::vector<std::string> kept = columns_only_in(table);
    if (kept.empty()) add_new_columns(table);
    Targets targets = targets_in(reread(table));
    table = reread(table);
    ReplacementKey key = choose_key(state_.connection(), table, columns_, targets, key_);
    const auto convert = [&](Row& row) { convert_for(table, row); };
    const auto counts =
        TableReplacer(command_, table,
                      {*reader_, file_, load_, convert, std::move(targets), std::move(key)})
            .run();
    if (!kept.empty()) {
        load_.warn(fmt::format("the file lacks {}; the rows that stay keep their values there",
                               join(kept, ", ")));
    }
    warn_of_missing_geometry(counts.without_geometry);
    return counts;
}

storage::TableSchema TableLoader::reread(const storage::TableSchema& table) {
    return storage::require_table(state_.connection(), table.name, table.database);
}

/// Where each column of the file goes.
TableLoader::Targets TableLoader::targets_in(const storage::TableSchema& table) {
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
                .with_hint(hint.empty() ? "ALTER TABLE ... ADD COLUMN makes room for it" : hint);
        }
    }
    const auto geometry = storage::find_geometry(table.columns);
    if (geometry && !table.is_generated[*geometry]) {
        targets.push_back({table.columns[*geometry].name, columns_.size() - 1});
    }
    if (geometry) geometry_ = table.columns[*geometry];
    return targets;
}

/// Brings the row's geometry into the table's reference system. Call `targets_in` first.
void TableLoader::convert_for(const storage::TableSchema& table, Row& row) {
    if (!geometry_ && !is_null(row.back())) {
        throw Error(ErrorCode::bad_input, "the table {} has no geometry column", table.name)
            .with_hint("ALTER TABLE ... ADD COLUMN geom GEOMETRY makes one");
    }
    if (geometry_ && geometry_->plane_srid != 0 && type_of(row.back()) == ColumnType::geometry) {
        row.back() =
            encode_geometry(reprojector_.reproject(to_geometry(row.back()), geometry_->plane_srid));
    }
}

/// The table's columns for which the file has no values.
std::vector<std::string> TableLoader::columns_only_in(const storage::TableSchema& table) const {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
        const std::string& name = table.columns[i].name;
        if (i != table.key && i != storage::find_geometry(table.columns) &&
            !table.is_generated[i] && !find_column(columns_, name) &&
            !(id_ && name == source_id_name())) {
            names.push_back(name);
        }
    }
    return names;
}

/// A file that has all the table's columns and more has grown. One that also lacks some is more
/// likely the wrong file, or has a column renamed, so that is left to be refused.
void TableLoader::add_new_columns(const storage::TableSchema& table) {
    for (std::size_t i = 0; i + 1 < columns_.size(); ++i) {
        const Column& column = columns_[i];
        if (i == id_ || reader_->is_coordinate(i) || find_column(table.columns, column.name)) {
            continue;
        }
        add_column(table, column);
        load_.warn(fmt::format("added the column {} to {}", column.name, table.name));
    }
}

void TableLoader::add_column(const storage::TableSchema& table, const Column& column) {
    prepare_for_user(state_,
                     fmt::format("ALTER TABLE {} ADD COLUMN {} {}",
                                 quoted(TableName{table.database, table.backing_table}),
                                 storage::quote_name(column.name), storage::declaration_of(column)))
        .run();
    command_.finish_schema_change();
}

void TableLoader::add_id_targets(const storage::TableSchema& table, bool has_id_column,
                                 Targets& targets) {
    const bool goes_to_key = keeps_ids_ && has_id_column;
    if (goes_to_key) targets.push_back({"id", *id_});
    const std::string name = source_id_name();
    const bool has_room = find_column(table.columns, name).has_value();
    if (!goes_to_key && !has_room) add_column(table, {name, columns_[*id_].type});
    if (!goes_to_key || has_room) targets.push_back({name, *id_});
}

std::string TableLoader::source_id_name() const {
    std::vector<Column> all = columns_;
    all.push_back({"source_id"});
    storage::make_names_distinct(all);
    return all.back().name;
}

std::int64_t TableLoader::create_with_ids(bool are_the_files) {
    std::vector<Column> columns{{"id", ColumnType::integer}};
    Targets targets;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        const bool is_key = i == id_ && are_the_files;
        if (!is_key) {
            columns.push_back({i == id_ ? source_id_name() : columns_[i].name, columns_[i].type});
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

std::int64_t TableLoader::copy(Targets targets, const Insert& insert) {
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
    warn_of_missing_geometry(without_geometry);
    return writer.count();
}

void TableLoader::warn_of_missing_geometry(std::size_t rows) {
    if (rows == 0) return;
    load_.warn(fmt::format("{} {} no coordinates, and a NULL geom", rows,
                           rows == 1 ? "row has" : "rows have"));
}

}  // namespace vicinity::sql
