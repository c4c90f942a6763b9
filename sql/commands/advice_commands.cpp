// ADVISE VIEWS and ADVISE PLACEMENT.
#include "planner/advisor/placement_advisor.h"
#include "planner/advisor/view_advisor.h"
#include "sql/commands/commands.h"
#include "sql/views/storage_location.h"
#include "sql/views/view_maintenance.h"

namespace vicinity::sql {
namespace {

using storage::StorageRecord;
using storage::StorageView;

std::pair<StorageRecord, std::vector<storage::ScanRange>> workload_of(ConnectionState& state,
                                                                      const TableName& name) {
    const std::string table = require_storable(state, name).name;
    const auto record = storage::ViewCatalog(state.catalog()).find(table);
    auto workload =
        state.tables().views().runtime.workload.of(state.connection(), record ? record->id : 0);
    if (workload.empty()) {
        throw Error(ErrorCode::invalid_argument, "no scans of {} have been recorded to go by",
                    table)
            .with_hint("give it a log or packed view, run your usual queries, and ask again");
    }
    return {*record, std::move(workload)};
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
void apply(ConnectionState& state, const StorageRecord& record, planner::Advice& advice,
           std::vector<std::string>& names, double budget) {
    const auto before = state.tables().stored_table(record.id);
    std::vector<storage::ViewEdit> built;
    for (std::size_t i = 0; i < advice.views.size();) {
        const StorageView view{.name = names[i], .packing = advice.views[i].packing};
        storage::ViewEdit edit = storage::rebuild(state.tables().views(), before, view);
        advice.views[i].bytes = edit.after.bytes();
        if (static_cast<double>(edit.after.bytes()) > budget) {
            state.warnings().add(
                "an advised view turned out too large for the budget, and was left out");
            advice.views.erase(advice.views.begin() + static_cast<std::ptrdiff_t>(i));
            state.catalog().note_touched_files();
            continue;
        }
        budget -= static_cast<double>(advice.views[i++].bytes);
        built.push_back(std::move(edit));
    }
    const auto is_advised = [](const StorageView& view) {
        return view.name.starts_with(planner::advised_prefix);
    };
    if (built.empty() && !record.has_rows && std::ranges::all_of(before->views, is_advised)) return;
    if (built.empty()) repair_remaining_views(state.tables(), *before, is_advised);
    for (const auto& view : before->views) {
        if (is_advised(view)) storage::ViewCatalog(state.catalog()).drop_view(record.id, view.id);
    }
    for (const storage::ViewEdit& edit : built) install_edit(state.tables(), record.id, edit);
}

/// As in "geom 60%, at 30%, geom and at 10%".
std::string describe_subspaces(const planner::PlacementAdvice& advice,
                               const storage::StoredTable& table) {
    std::vector<std::string> parts;
    for (const storage::Subspace& subspace : advice.grouping.subspaces) {
        std::vector<std::string> names;
        for (const storage::Subspace::Axis axis : subspace.axes) {
            if (axis.part == storage::Subspace::Axis::Part::y) continue;
            names.push_back(axis.column == 0 ? table.backing_table.rowid
                                             : table.backing_table.columns[axis.column - 1].name);
        }
        parts.push_back(
            fmt::format("{} {:.0f}%", join(names, " and "), 100 * advice.shares[parts.size()]));
    }
    return join(parts, ", ");
}

}  // namespace

Result run(const Command& command, const AdviseViews& advise) {
    ConnectionState& state = command.state;
    const double budget = bytes_in(command.evaluate(*advise.budget));
    const auto [record, workload] = workload_of(state, advise.table);
    planner::Advice advice =
        advise_views(state.tables().views(), state.tables().stored_table(record.id), workload,
                     state.view_costs(), budget, advise.is_exact);
    if (advice.views.empty()) {
        state.warnings().add("no view that fits the budget would make these scans quicker");
    }
    std::vector<std::string> names(advice.views.size());
    for (std::size_t i = 0; i < names.size(); ++i) {
        names[i] = fmt::format("{}{}", planner::advised_prefix, i + 1);
    }
    if (advise.applies) {
        apply(state, record, advice, names, budget);
        command.finish_schema_change();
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
    for (const planner::Advice::AdvisedView& one : advice.views) {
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

Result run(const Command& command, const AdvisePlacement& advise) {
    using Reach = planner::PlacementAdvice::Reach;
    ConnectionState& state = command.state;
    const auto [record, workload] = workload_of(state, advise.table);
    const auto table = state.tables().stored_table(record.id);
    Result result{{{"name", ColumnType::text},
                   {"store", ColumnType::text},
                   {"subspaces", ColumnType::text},
                   {"groups", ColumnType::integer},
                   {"parcels_before", ColumnType::real},
                   {"parcels_after", ColumnType::real},
                   {"workers_before", ColumnType::real},
                   {"workers_after", ColumnType::real}},
                  {}};
    for (const StorageView& view : table->views) {
        const auto advice =
            view.kind == storage::ViewKind::packed
                ? planner::advise_placement(state.tables().views(), *table, view, workload)
                : std::nullopt;
        if (!advice) continue;
        const storage::Store* store =
            view.location.store == 0
                ? nullptr
                : &state.tables().views().runtime.stores.with_id(view.location.store);
        Row& row = result.rows.emplace_back(
            Row{view.name, store == nullptr ? storage::local_store : store->name(),
                describe_subspaces(*advice, *table), std::ssize(advice->grouping.positions)});
        for (const auto figure : {&Reach::shards, &Reach::nodes}) {
            const bool is_known =
                store != nullptr && (figure == &Reach::shards || !store->is_ceph());
            for (const auto& reach : {advice->before, advice->after}) {
                row.push_back(is_known ? Value(std::round((*reach).*figure * 100) / 100) : Value());
            }
        }
        if (!advise.applies) continue;
        storage::ViewCatalog(state.catalog()).put_grouping(view.id, advice->grouping);
        if (store != nullptr) {
            move_view(state.tables(), record.id, view, view.location);
        } else {
            state.warnings().add(
                fmt::format("{}@{} is in the local store, so its groups take effect when it is "
                            "moved to another",
                            record.name, view.name));
        }
    }
    if (result.rows.empty()) {
        state.warnings().add("no packed view has partitions that these scans tell apart");
    }
    if (advise.applies) command.finish_schema_change();
    return result;
}

}  // namespace vicinity::sql
