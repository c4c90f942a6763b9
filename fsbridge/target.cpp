#include "fsbridge/target.h"

#include "core/base/text.h"
#include "core/system/token.h"
#include "core/types/json.h"
#include "fsbridge/names.h"

namespace vicinity::fsbridge {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

/// A target that takes longer than this to report its version counts as down, and is not asked
/// again for the same period. A free choice, trading stalled requests against false alarms.
constexpr std::chrono::seconds timeout{3};

constexpr const char* tables_file = "tables.json";

/// Removes the warnings and timings that end a GeoJSON result, since they are not data. A server
/// always sends them, so they have to be cut from the text. The last match is the right one: only
/// warnings and numbers follow it, and a quote inside a warning is escaped.
void cut_trailer(Snapshot& geojson) {
    constexpr std::uint64_t max_trailer_bytes = 1 << 20;  // Far more than any request's warnings.
    const std::uint64_t start = geojson.size() - std::min(geojson.size(), max_trailer_bytes);
    const std::size_t trailer = geojson.read(start, max_trailer_bytes).rfind(R"(],"warnings":)");
    if (trailer == std::string::npos) return;
    geojson.cut(start + trailer);
    geojson.append("]}\n");
}

}  // namespace

Target::Target(std::string given_name, std::unique_ptr<Source> source, fs::path given_state,
               bool guards_formulas)
    : name(std::move(given_name)),
      state(std::move(given_state)),
      source_(std::move(source)),
      guards_formulas_(guards_formulas) {
    if (std::error_code failure; !fs::exists(state / tables_file, failure)) return;
    const Snapshot saved(state / tables_file);
    known_tables_ = parse_json_texts(saved.read(0, saved.size())).value_or(known_tables_);
}

std::string Target::version(RequestContext& context) {
    if (const auto known = context.versions.find(this); known != context.versions.end()) {
        return known->second;
    }
    const Clock::time_point end = Clock::now() + timeout;
    std::unique_lock lock(mutex_);
    if (Clock::now() >= silent_until_) {
        lock.unlock();
        try {
            return context.versions[this] = to_text(
                       source_->ask("SELECT data_version()", [end] { return Clock::now() > end; })
                           .rows.at(0)
                           .at(0));
        } catch (const Error& error) {
            if (error.code != ErrorCode::timeout) throw;
        }
        lock.lock();
        silent_until_ = Clock::now() + timeout;
    }
    throw Error(ErrorCode::unavailable, "{} does not answer", name);
}

std::vector<std::string> Target::texts(const std::string& query, RequestContext& context) {
    version(context);
    std::vector<std::string> texts;
    for (const Row& row : source_->ask(query, context.abandoned).rows) {
        texts.push_back(to_text(row.at(0)));
    }
    return texts;
}

std::map<std::string, bool> Target::tables(RequestContext& context) {
    std::string now = version(context);
    if (const std::scoped_lock lock(mutex_); now == listed_version_) return listed_;
    std::map<std::string, bool> tables;
    std::vector<std::string> names;
    for (const Row& row : source_->ask("SHOW TABLES", context.abandoned).rows) {
        tables[names.emplace_back(to_text(row.at(0)))] = to_text(row.at(1)) == "table";
    }
    const std::scoped_lock lock(mutex_);
    listed_ = tables;
    listed_version_ = std::move(now);
    if (std::exchange(known_tables_, names) == names) return tables;
    try {
        replace_file(state / tables_file, state / random_hex(8),
                     [&names](const Descriptor& file) { file.write(to_json_array(names)); });
    } catch (const Error&) {
        // Saving the list is best effort. Without it, a later mount that starts while this target
        // is down may miss a name clash and omit another table's `@TARGET` suffix.
    }
    return tables;
}

std::vector<std::string> Target::last_known_tables() {
    const std::scoped_lock lock(mutex_);
    return known_tables_;
}

Generated Target::file_of(const std::string& query, sql::ResultFormat format,
                          RequestContext& context) {
    return {version(context) + query,
            [this, wanted = Source::Export{query, format, guards_formulas_}](
                const Source::Abandoned& abandoned) {
                auto snapshot = std::make_shared<Snapshot>();
                source_->send(
                    wanted, [&snapshot](std::string_view bytes) { snapshot->append(bytes); },
                    abandoned);
                if (wanted.format == sql::ResultFormat::geojson) cut_trailer(*snapshot);
                return snapshot;
            }};
}

std::map<std::string, MountedTable> mounted_tables(
    const std::vector<std::unique_ptr<Target>>& targets, RequestContext& context) {
    std::vector<MountedTable> reachable;
    std::map<std::string, int> owners;
    for (const auto& target : targets) {
        try {
            for (const auto& [name, is_table] : target->tables(context)) {
                reachable.push_back({target.get(), name, is_table});
            }
        } catch (const Error& error) {
            if (error.code != ErrorCode::unavailable) throw;
            context.has_missed = true;
        }
        for (const std::string& name : target->last_known_tables()) ++owners[name];
    }
    std::map<std::string, MountedTable> tables;
    for (const MountedTable& table : reachable) {
        tables[escaped_name(table.name) +
               (owners[table.name] > 1 ? "@" + table.target->name : "")] = table;
    }
    return tables;
}

std::optional<MountedTable> find_table(const std::vector<std::unique_ptr<Target>>& targets,
                                       const std::string& file_name, RequestContext& context) {
    for (const auto& [own, table] : mounted_tables(targets, context)) {
        if (file_name == own || file_name == own + "@" + table.target->name) return table;
    }
    if (context.has_missed) {
        throw Error(ErrorCode::unavailable, "a target that may have {} is down", file_name);
    }
    return std::nullopt;
}

}  // namespace vicinity::fsbridge
