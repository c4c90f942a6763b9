#include "bench/roads/cost_changes.h"

namespace vicinity::bench {
namespace {

/// `choose` gives the update's parameter for a trip, or NULL to pass over it.
CostChanges time_changes(const Ask& ask, std::span<const Row> trips, int count,
                         const std::string& update,
                         const std::function<Value(const Row&)>& choose) {
    CostChanges changes;
    Samples unused;
    for (const Row& trip : trips) {
        if (changes.count == count) break;
        const Value before = ask(trip_cost, trip, unused).rows.at(0).at(0);
        const Value parameter = is_null(before) ? Value() : choose(trip);
        if (is_null(parameter)) continue;
        Samples writing;
        Samples asking;
        ask(update, {parameter}, writing);
        if (ask(trip_cost, trip, asking).rows.at(0).at(0) != before) ++changes.changed;
        ++changes.count;
        changes.updates.add(writing.median());
        changes.answers.add(asking.median());
        changes.totals.add(writing.median() + asking.median());
    }
    // One answer alone may stay as it was, because another route ties with its own.
    if (changes.count == 0 || (changes.count > 1 && 2 * changes.changed <= changes.count)) {
        throw Error(ErrorCode::internal, "only {} of {} answers changed after {}", changes.changed,
                    changes.count, update);
    }
    return changes;
}

}  // namespace

CostChanges close_roads(const Ask& ask, std::span<const Row> trips, std::string_view column,
                        int count) {
    const std::string update = fmt::format(
        "UPDATE NETWORK roads SET cost = NULL, reverse_cost = NULL WHERE {} = ?", column);
    return time_changes(ask, trips, count, update, [&](const Row& trip) -> Value {
        Samples unused;
        const std::vector<Row> route = ask(trip_route, trip, unused).rows;
        if (route.empty()) return {};
        const Value& way = route[route.size() / 2][0];
        if (column == "edge") return way;
        return ask(fmt::format("SELECT {} FROM edges('roads') WHERE edge = ?", column), {way},
                   unused)
            .rows.at(0)
            .at(0);
    });
}

CostChanges change_every_cost(const Ask& ask, std::span<const Row> trips, int count) {
    const std::string update =
        fmt::format("UPDATE NETWORK roads SET cost = cost * {0}, reverse_cost = reverse_cost * {0}",
                    "(0.75 + (id + ?1) % 6 / 10.0)");
    std::int64_t round = 0;
    return time_changes(ask, trips, count, update,
                        [&round](const Row& /*trip*/) -> Value { return ++round; });
}

CostChangeReport::CostChangeReport(std::string_view title, double load_seconds)
    : report_(title, {"change", "update", "asking again", "both", "both, worst", "both / load",
                      "worst / load", "answers that changed"}),
      load_seconds_(load_seconds) {}

void CostChangeReport::add(const std::string& name, const CostChanges& changes) const {
    const auto share = [this](double seconds) {
        return fmt::format("{:.2f}%", 100 * seconds / load_seconds_);
    };
    const double median = changes.totals.median();
    const double worst = changes.totals.quantile(1);
    report_.add({name, format_time(changes.updates.median()), format_time(changes.answers.median()),
                 format_time(median), format_time(worst), share(median), share(worst),
                 fmt::format("{} of {}", changes.changed, changes.count)});
}

void CostChangeReport::add_other(const std::string& name, const Samples& times, int changed,
                                 int count) const {
    report_.add({name, "", "", format_time(times.median()), format_time(times.quantile(1)), "", "",
                 fmt::format("{} of {}", changed, count)});
}

}  // namespace vicinity::bench
