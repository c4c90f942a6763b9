#include "planner/view_advisor.h"
#include "sql/commands.h"
#include "sql/head.h"
#include "sql/view_upkeep.h"

namespace vicinity::sql {
namespace {

using storage::StorageRecord;
using storage::StorageView;
using storage::ViewKind;

constexpr std::size_t most_partitions = 1 << 16;

storage::TableSchema require_storable(Context& context, const TableName& name) {
    auto table = storage::require_table(context.connection(), name.name, name.database);
    if (storage::is_reserved(table.name) || table.name.starts_with("sqlite_")) {
        throw Error(ErrorCode::forbidden, "{} is the engine's own", table.name);
    }
    if (table.database != "main" || table.rowid.empty()) {
        throw Error(
            ErrorCode::unsupported,
            "only a lasting table that has rowids can have storage views, and {} is not one",
            table.name);
    }
    return table;
}

/// By default, the first TIMESTAMP.
std::string time_column(const storage::TableSchema& table, const Options& options) {
    const auto named = options.text("time");
    const auto first = std::ranges::find(table.columns, ColumnType::timestamp, &Column::type);
    if (!named) return first == table.columns.end() ? "" : first->name;
    const auto place = storage::find_column(table.columns, *named);
    if (!place) {
        throw Error(ErrorCode::invalid_argument, "{} has no column {} for the option time",
                    table.name, *named)
            .with_hint(did_you_mean(*named, storage::names_of(table.columns)));
    }
    const Column& column = table.columns[*place];
    if (column.type == ColumnType::text || column.type == ColumnType::blob ||
        is_geometry(column.type)) {
        throw Error(ErrorCode::invalid_argument,
                    "the option time needs a column of timestamps or numbers, and {} is {}",
                    column.name, name_of(column.type));
    }
    return column.name;
}

StorageRecord storage_for(Context& context, const TableName& name, const Options& options) {
    const storage::TableSchema table = require_storable(context, name);
    const std::string time = time_column(table, options);
    storage::ViewCatalog catalog(context.catalog);
    context.journal_changes();
    const auto record = catalog.find(table.name);
    if (record && options.find("time") && record->time != time) {
        throw Error(ErrorCode::invalid_argument, "the views of {} go by {}, not by {}", table.name,
                    record->time.empty() ? "no time" : record->time, time);
    }
    return record ? *record : catalog.add(table, time);
}

void read_packing(const Options& options, StorageView& view) {
    const bool is_packed = view.kind == ViewKind::packed;
    options.allow_only(is_packed ? "cells slices layout codec time store copies availability"
                                 : "layout codec time store copies availability",
                       is_packed ? "a packed view" : "a log view");
    if (options.text("store").value_or("local") != "local" ||
        options.text("copies").value_or("1") != "1" || options.find("availability")) {
        throw Error(ErrorCode::unsupported,
                    "this version has only the local store, with one copy of each view");
    }
    storage::Packing& packing = view.packing;
    for (const auto& [name, count] :
         {std::pair("cells", &packing.cells), {"slices", &packing.slices}}) {
        const double given =
            options.find(name) ? to_number(*options.find(name), name) : static_cast<double>(*count);
        if (options.find(name) &&
            (given < 1 || given > most_partitions || given != std::floor(given))) {
            throw Error(ErrorCode::invalid_argument, "{} must be a whole number from 1 to {}", name,
                        most_partitions);
        }
        *count = static_cast<std::size_t>(given);
    }
    const auto choose = [&options]<class Choice>(const char* name, std::string_view words,
                                                 Choice& choice) {
        choice = storage::enumerator_for<Choice>(
            options.choice(name, words, storage::word_for(choice, words)), words);
    };
    choose("layout", storage::layout_names, packing.encoding.layout);
    choose("codec", storage::codec_names, packing.encoding.codec);
}

StorageView usual_view(const std::string& name, const std::string& kind) {
    const bool is_log = kind == "log";
    return {.name = name,
            .kind = is_log ? ViewKind::log : ViewKind::packed,
            .packing = {.encoding = {storage::Layout::column,
                                     is_log ? storage::Codec::lz4 : storage::Codec::zstd}}};
}

/// Gives its size.
std::int64_t build_view(Context& context, storage::Serial storage, const StorageView& view) {
    const storage::Revision revision =
        storage::rebuild(context.views, context.stored_table(storage), view);
    install_revision(context, storage, revision);
    return revision.after.bytes();
}

void drop_rows_view(Context& context, StorageRecord record) {
    auto obstacle = context.connection().cached(
        "SELECT 'its index, UNIQUE or PRIMARY KEY' FROM pragma_index_list(?1, 'main') WHERE name "
        "NOT GLOB '_vicinity*' "
        "UNION ALL SELECT 'its trigger ' || name FROM sqlite_schema WHERE type = 'trigger' AND "
        "tbl_name = ?1 COLLATE NOCASE "
        "UNION ALL SELECT 'a foreign key of ' || t.name FROM sqlite_schema t, "
        "pragma_foreign_key_list(t.name, 'main') k "
        "WHERE t.type = 'table' AND (t.name = ?1 OR k.\"table\" = ?1 COLLATE NOCASE) "
        "UNION ALL SELECT 'its generated column ' || name FROM pragma_table_xinfo(?1, 'main') "
        "WHERE hidden");
    if (obstacle.with(record.name).step()) {
        throw Error(ErrorCode::unsupported, "{} needs a rows view for {}", record.name,
                    obstacle.text(0));
    }
    obstacle.reset();
    // The rows may be the only sound copy.
    for (const auto& view : context.stored_table(record.id)->views) {
        storage::verify(context.views, view);
    }
    bring_up_to_date(context, record.id, true);
    storage::ViewCatalog(context.catalog).set_has_rows(record, false);
    storage::trim(context.views, record.id);
    context.discard_changes();
}

void add_rows_view(Context& context, StorageRecord record) {
    context.head(record.id).thaw_all();
    context.discard_changes();
    context.end_statement();
    storage::ViewCatalog(context.catalog).set_has_rows(record, true);
}

void create_view(Context& context, const ChangeStorageView& change, const Options& options) {
    const bool is_rows = equal_ignoring_case(change.name, "rows");
    if (is_rows != (change.kind == "rows") || change.name.empty()) {
        throw Error(ErrorCode::invalid_argument,
                    "the view of the kind rows is called rows, and any other needs another name");
    }
    const StorageRecord record = storage_for(context, change.table, options);
    if (is_rows ? record.has_rows
                : context.stored_table(record.id)->find_view(change.name) != nullptr) {
        if (change.is_conditional) return;
        throw Error(ErrorCode::invalid_argument, "{} has a storage view {} already", record.name,
                    change.name);
    }
    if (is_rows) {
        options.allow_only("time", "a rows view");
        return add_rows_view(context, record);
    }
    StorageView view = usual_view(change.name, change.kind);
    read_packing(options, view);
    build_view(context, record.id, view);
}

void drop_view(Context& context, const ChangeStorageView& change) {
    const StorageRecord record = storage_for(context, change.table, {});
    const auto table = context.stored_table(record.id);
    const bool is_rows = equal_ignoring_case(change.name, "rows") && record.has_rows;
    if (!is_rows && change.is_conditional && table->find_view(change.name) == nullptr) return;
    const storage::Serial id = is_rows ? 0 : table->view(change.name).id;
    if (table->views.size() + (record.has_rows ? 1 : 0) == 1) {
        throw Error(ErrorCode::invalid_argument, "{} is the last view of {}, and holds its rows",
                    change.name, record.name)
            .with_hint("DROP TABLE removes the table");
    }
    if (is_rows) return drop_rows_view(context, record);
    if (!record.has_rows) {  // It may be the only sound copy.
        for (const auto& view : table->views) {
            if (view.id != id && !storage::verify(context.views, view)) {
                build_view(context, record.id, view);
            }
        }
    }
    storage::ViewCatalog(context.catalog).drop_view(record.id, id);
    storage::trim(context.views, record.id);
    context.discard_changes();
}

/// "2 GB" is decimal, and "2 GiB" binary.
double bytes_in(const Value& value) {
    const std::string text = to_lower(trim(to_text(value)));
    const std::size_t letters = text.find_last_of("0123456789.") + 1;
    const std::string_view unit = trim(std::string_view(text).substr(letters));
    const auto number = parse_number(text.substr(0, letters));
    const std::size_t power = unit.empty() ? 0 : std::string_view("bkmgt").find(unit.front());
    if (!number || *number <= 0 ||
        !(unit.empty() || is_one_of(unit, "b bytes kb mb gb tb kib mib gib tib"))) {
        throw Error(ErrorCode::invalid_argument, "the budget {} is not a size",
                    excerpt(to_text(value)))
            .with_hint("write it as '500 MB' or '2 GB'");
    }
    return std::floor(*number * std::pow(unit.ends_with("ib") ? 1024 : 1000, power));
}

/// Builds the advised views in place of earlier ones, and notes their real sizes. Any that does not
/// fit after all is left out.
void apply(Context& context, const StorageRecord& record, planner::Advice& advice,
           std::vector<std::string>& names, double budget) {
    const auto before = context.stored_table(record.id);
    std::vector<storage::Revision> built;
    for (std::size_t i = 0; i < advice.replicas.size();) {
        StorageView view = usual_view(names[i], "packed");
        view.packing = advice.replicas[i].packing;
        storage::Revision revision = storage::rebuild(context.views, before, view);
        advice.replicas[i].bytes = revision.after.bytes();
        if (static_cast<double>(revision.after.bytes()) > budget) {
            context.warn("an advised view turned out too large for the budget, and was left out");
            advice.replicas.erase(advice.replicas.begin() + static_cast<std::ptrdiff_t>(i));
            context.catalog.note_touched_files();
            continue;
        }
        budget -= static_cast<double>(advice.replicas[i++].bytes);
        built.push_back(std::move(revision));
    }
    const auto is_advised = [](const StorageView& view) {
        return view.name.starts_with(planner::advised_prefix);
    };
    if (built.empty() && !record.has_rows && std::ranges::all_of(before->views, is_advised)) return;
    for (const auto& view : before->views) {
        if (is_advised(view)) storage::ViewCatalog(context.catalog).drop_view(record.id, view.id);
    }
    for (const storage::Revision& revision : built) install_revision(context, record.id, revision);
}

}  // namespace

void add_storage_views(const Command& command, const TableName& table, const Options& options,
                       bool is_new) {
    Context& context = command.context;
    const std::string listed = to_lower(options.text("views").value_or("rows"));
    std::vector<std::string> kinds;
    for (const std::string_view kind : split(listed, ',')) {
        if (!is_one_of(trim(kind), "rows log packed")) {
            throw Error(ErrorCode::invalid_argument, "there is no kind of view {}",
                        excerpt(trim(kind)))
                .with_hint("list some of rows, log and packed, with commas");
        }
        kinds.emplace_back(trim(kind));
    }
    if (kinds == std::vector<std::string>{"rows"} && !options.find("time")) return;
    command.settle();
    const StorageRecord record = storage_for(context, table, options);
    for (const std::string& kind : kinds) {
        if (kind != "rows" && context.stored_table(record.id)->find_view(kind) == nullptr) {
            build_view(context, record.id, usual_view(kind, kind));
        }
    }
    if (is_new && std::ranges::count(kinds, "rows") == 0) drop_rows_view(context, record);
    command.settle();
}

Result run(const Command& command, const CreateTableWith& create) {
    const Options options = command.evaluate(create.options);
    options.allow_only("views time", "CREATE TABLE");
    const TableName name{create.table.database.empty() ? "main" : create.table.database,
                         create.table.name};
    const bool is_new =
        !storage::find_table(command.context.connection(), name.name, name.database);
    {
        Query definition = command.compile(create.definition);
        Result none;
        Query::Run(definition, command.parameters).send_to(none);
    }
    if (is_new) add_storage_views(command, name, options, true);
    command.settle();
    return {};
}

Result run(const Command& command, const ChangeStorageView& change) {
    Context& context = command.context;
    const Options options = command.evaluate(change.options);
    command.settle();  // No compiled statement may be using the table.
    if (change.action == ChangeStorageView::Action::create) {
        create_view(context, change, options);
    } else if (change.action == ChangeStorageView::Action::drop) {
        drop_view(context, change);
    } else {
        const StorageRecord record = storage_for(context, change.table, options);
        const StorageView before = context.stored_table(record.id)->view(change.name).record();
        StorageView view = before;
        read_packing(options, view);
        if (view != before) build_view(context, record.id, view);
    }
    command.settle();
    return {};
}

Result run(const Command& command, const Checkpoint& checkpoint) {
    Context& context = command.context;
    const std::string only =
        checkpoint.table ? require_storable(context, *checkpoint.table).name : "";
    for (const StorageRecord& record : storage::ViewCatalog(context.catalog).all()) {
        if (!checkpoint.table || record.name == only) bring_up_to_date(context, record.id, true);
    }
    return {};
}

Result run(const Command& command, const AdviseViews& advise) {
    Context& context = command.context;
    const std::string table = require_storable(context, advise.table).name;
    const double budget = bytes_in(command.evaluate(advise.budget));
    const auto record = storage::ViewCatalog(context.catalog).find(table);
    const auto workload =
        context.views.runtime.workload(context.connection(), record ? record->id : 0);
    if (workload.empty()) {
        throw Error(ErrorCode::invalid_argument, "no scans of {} have been recorded to go by",
                    table)
            .with_hint("give it a log or packed view, run your usual queries, and ask again");
    }
    planner::Advice advice = advise_views(context.views, context.stored_table(record->id), workload,
                                          context.view_costs, budget, advise.is_exact);
    if (advice.replicas.empty()) {
        context.warn("no view that fits the budget would make these scans quicker");
    }
    std::vector<std::string> names(advice.replicas.size());
    for (std::size_t i = 0; i < names.size(); ++i) {
        names[i] = fmt::format("{}{}", planner::advised_prefix, i + 1);
    }
    if (advise.applies) {
        apply(context, *record, advice, names, budget);
        command.settle();
    }
    Result result{{{"name", ColumnType::text},
                   {"cells", ColumnType::integer},
                   {"slices", ColumnType::integer},
                   {"layout", ColumnType::text},
                   {"codec", ColumnType::text},
                   {"bytes", ColumnType::integer},
                   {"scans", ColumnType::integer},
                   {"before_ms", ColumnType::real},
                   {"after_ms", ColumnType::real},
                   {"gain", ColumnType::real}},
                  {}};
    const auto whole = [](std::size_t number) { return static_cast<std::int64_t>(number); };
    for (const planner::Advice::Replica& one : advice.replicas) {
        const auto each = [&one](double microseconds) {
            return std::round(microseconds / static_cast<double>(one.scans)) / 1000;
        };
        result.rows.push_back(
            {names[result.rows.size()], whole(one.packing.cells), whole(one.packing.slices),
             storage::word_for(one.packing.encoding.layout, storage::layout_names),
             storage::word_for(one.packing.encoding.codec, storage::codec_names), whole(one.bytes),
             whole(one.scans), each(one.microseconds_before), each(one.microseconds_after),
             std::round(advice.gain * 100) / 100});
    }
    return result;
}

}  // namespace vicinity::sql
