#include "storage/scan/view_runtime.h"

namespace vicinity::storage {
namespace {

/// The part of a cache key that stands for the open Run. Decoded columns have parts from 0 up.
constexpr std::int64_t whole_run = -1;

/// An open run holds a file descriptor, so the cache charges it this much beyond its memory. A free
/// choice, by which a mebibyte of the permanent tier's budget pays for eight open files.
constexpr std::size_t bytes_charged_per_descriptor = 128 << 10;

bool has_any_of(const StorageView& view, const std::set<Serial>& runs) {
    return std::ranges::any_of(view.runs,
                               [&runs](const RunRecord& run) { return runs.contains(run.id); });
}

}  // namespace

std::shared_ptr<const Run> ViewRuntime::open(const RunRecord& record) {
    const TieredCache::Key key{record.id, whole_run};
    if (const auto known = cache.find(key, TieredCache::permanent)) {
        return std::static_pointer_cast<const Run>(known);
    }
    try {
        auto run =
            std::make_shared<const Run>(directory_.run_file(record.id), record,
                                        [this](const Run::Block& block, const RunBytes& file) {
                                            return shared_cache.read_footer(block, file);
                                        });
        cache.insert(key, run, run->bytes() + bytes_charged_per_descriptor, TieredCache::permanent);
        return run;
    } catch (const Error& error) {
        if (error.code == ErrorCode::corrupt) report_damage(record.id);
        throw;
    }
}

void ViewRuntime::report_damage(Serial run) {
    std::unique_lock lock(mutex_);
    if (!damaged_.insert(run).second) return;
    lock.unlock();
    on_work_();
}

bool ViewRuntime::is_damaged(const StorageView& view) const {
    const std::scoped_lock lock(mutex_);
    return has_any_of(view, damaged_);
}

bool ViewRuntime::set_out_of_reach(Serial run, bool is_so) {
    const std::scoped_lock lock(mutex_);
    return is_so ? out_of_reach_.insert(run).second : out_of_reach_.erase(run) > 0;
}

bool ViewRuntime::is_out_of_reach(const StorageView& view) const {
    const std::scoped_lock lock(mutex_);
    return has_any_of(view, out_of_reach_);
}

bool ViewRuntime::looks_damaged(const StorageView& view) {
    for (const RunRecord& run : view.runs) {
        std::error_code failure;
        if (std::filesystem::file_size(directory_.run_file(run.id), failure) !=
            static_cast<std::uint64_t>(run.bytes)) {
            report_damage(run.id);
        }
    }
    return is_damaged(view);
}

void ViewRuntime::forget_dropped(Connection& connection) {
    std::set<Serial> named;
    for (Statement rows = connection.cached("SELECT id FROM _vicinity_runs"); rows.step();) {
        named.insert(rows.integer(0));
    }
    const auto is_gone = [&named](Serial run) { return !named.contains(run); };
    cache.forget_files(is_gone);
    const std::scoped_lock lock(mutex_);
    std::erase_if(damaged_, is_gone);
    std::erase_if(out_of_reach_, is_gone);
}

}  // namespace vicinity::storage
