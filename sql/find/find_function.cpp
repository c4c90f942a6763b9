#include "sql/find/find_function.h"

namespace vicinity::sql {

FindFunction::FindFunction(const Dependencies& dependencies, FindSpec definition)
    : uses(dependencies), spec(std::move(definition)) {
    uses.limits.criteria.require(spec.about.size());
    if (spec.kind == FindSpec::Kind::location) {
        uses.limits.criteria.require(
            std::ranges::count(spec.sources, false, &SourceSpec::is_among));
    }
    for (const SourceSpec& source : spec.sources) {
        sources.push_back(std::make_unique<FindSource>(uses, source));
    }
}

void FindFunction::begin() {
    for (const auto& source : sources) {
        if (!source->is_outdated()) continue;
        forget();
        source->close();
    }
}

const Value* FindFunction::clause(Arguments arguments, std::string_view name) const {
    const auto found = spec.clauses.find(name);
    return found == spec.clauses.end() ? nullptr : &argument_at(arguments, found->second);
}

std::size_t FindFunction::count(Arguments arguments, std::size_t absent) const {
    const Value* given = clause(arguments, "count");
    if (given == nullptr) return absent;
    const double number = to_number(*given, "the number of answers");
    if (number < 1 || number != std::floor(number)) {
        throw Error(ErrorCode::invalid_argument,
                    "the number of answers must be a whole number of at least 1, not {}", number);
    }
    const auto answers = static_cast<std::size_t>(std::min(number, 1e15));
    uses.limits.answers.require(answers);
    return answers;
}

double FindFunction::not_negative(double number, std::string_view name) {
    if (number < 0) throw Error(ErrorCode::invalid_argument, "{} cannot be negative", name);
    return number;
}

const Network* FindFunction::network() const {
    return spec.network.empty() ? nullptr : &uses.indexes.network(spec.network);
}

Space FindFunction::common_space() const {
    std::optional<Space> space;
    if (network() != nullptr) space = network()->roads->space();
    for (const auto& source : sources) {
        if (!space) space = source->space();
        if (space) require_same_space(*space, source->space().value_or(*space));
    }
    return space.value_or(Space::sphere);
}

Unit FindFunction::distance_unit() const {
    const Space space = common_space();
    Srid srid = 0;
    for (const auto& source : sources) {
        srid = common_srid(srid, source->columns()[source->geometry_column()].plane_srid);
    }
    return network() != nullptr ? network()->roads->settings().unit : unit_of(space);
}

void FindFunction::require_few_enough_pairs(const search::MatrixSide& origins,
                                            const search::MatrixSide& destinations) const {
    if (!uses.limits.pairs.is_exceeded_by(std::size_t{origins.size()} * destinations.size()))
        return;
    const Error refusal = uses.limits.pairs.refusal();
    throw Error(refusal.code, "{} rows by {}: {}", origins.size(), destinations.size(),
                refusal.message)
        .with_hint((spec.kind == FindSpec::Kind::distances ? "add WITHIN, or " : "") +
                   refusal.hint);
}

const std::vector<SpatialIndex>& FindFunction::spatial_indexes() {
    if (spatial_indexes_) return *spatial_indexes_;
    std::vector<SpatialIndex> found;
    for (storage::IndexRecord& record : uses.indexes.catalog().indexes()) {
        if (equal_ignoring_case(record.network, spec.network)) {
            found.emplace_back(uses.indexes, uses.splitter, std::move(record));
        }
    }
    return spatial_indexes_.emplace(std::move(found));
}

void FindFunction::set_columns(std::vector<Column> columns) {
    columns_ = std::move(columns);
    storage::make_names_distinct(columns_);
}

void FindFunction::run(const planner::Plan& plan, const Search& search, std::size_t calls) {
    const auto workspace = uses.workspaces.borrow();
    search::SearchStats work;
    if (!uses.profile.is_active()) {
        search({*workspace, uses.indexes.cancellation(), work});
        return;
    }
    const auto start = Cancellation::Clock::now();
    const bool runs = !uses.profile.is_plan_only();
    const std::size_t rows = runs ? search({*workspace, uses.indexes.cancellation(), work}) : 0;
    const std::chrono::duration<double, std::milli> elapsed = Cancellation::Clock::now() - start;

    FindReport* report = uses.profile.report_of_find(this);
    if (report == nullptr) {
        std::vector<std::string> names;
        names.reserve(spec.sources.size());
        for (const SourceSpec& source : spec.sources) {
            names.push_back(source.name());
        }
        report = &uses.profile.add(FindReport{
            this, join(names, ", ") + (spec.network.empty() ? "" : " along " + spec.network),
            plan});
    }
    report->calls += calls;
    report->rows += rows;
    report->milliseconds += elapsed.count();
    report->work += work;
}

}  // namespace vicinity::sql
