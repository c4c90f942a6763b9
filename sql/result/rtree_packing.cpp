#include "sql/result/rtree_packing.h"

#include <algorithm>
#include <cstring>
#include <queue>

#include "core/base/assert.h"

namespace vicinity::sql {
namespace {

/// The entries that are sorted at a time, 6 MB of them, and the buffer through which each such run
/// is then merged. Free choices, by which a billion entries are merged in 60 MB.
constexpr std::uint64_t entries_per_run = 1 << 17;
constexpr std::size_t merge_buffer_size = 8 << 10;

struct KeyedEntry {
    bool operator<(const KeyedEntry& other) const {
        return std::tie(key, entry.id) < std::tie(other.key, other.entry.id);
    }

    std::uint64_t key = 0;
    RTreeEntry entry;
};

void append_raw(ScratchFile& file, const auto& record) {
    file.append({reinterpret_cast<const char*>(&record), sizeof record});
}

template <class Record>
Record take_raw(ScratchFile::Reader& reader) {
    Record record;
    std::memcpy(&record, reader.take(sizeof record).data(), sizeof record);
    return record;
}

void extend_box(Box& box, const Box& other) {
    if (other.empty()) return;
    box.add(other.low);
    box.add(other.high);
}

struct SortedRun {
    ScratchFile::Reader reader;
    std::uint64_t remaining;
};

/// A k-way merge. The heap holds the first unvisited entry of each run that has one.
void merge_runs(std::vector<SortedRun>& runs, const std::function<void(const RTreeEntry&)>& visit,
                Cancellation& cancellation) {
    using Head = std::pair<KeyedEntry, std::size_t>;
    const auto is_later = [](const Head& a, const Head& b) { return b.first < a.first; };
    std::priority_queue<Head, std::vector<Head>, decltype(is_later)> heads(is_later);
    const auto advance = [&](std::size_t run) {
        if (runs[run].remaining == 0) return;
        --runs[run].remaining;
        heads.emplace(take_raw<KeyedEntry>(runs[run].reader), run);
    };
    for (std::size_t run = 0; run < runs.size(); ++run) advance(run);
    while (!heads.empty()) {
        cancellation.poll();
        const Head head = heads.top();
        heads.pop();
        visit(head.first.entry);
        advance(head.second);
    }
}

}  // namespace

void HilbertSorter::add(const RTreeEntry& entry) {
    append_raw(entries_, entry);
    extend_box(extent_, entry.box);
    ++count_;
}

void HilbertSorter::drain(const std::function<void(const RTreeEntry&)>& visit,
                          Cancellation& cancellation) {
    ScratchFile::Reader unsorted(entries_, 0, ScratchFile::block_size);
    ScratchFile sorted;
    std::vector<SortedRun> runs;
    for (std::uint64_t done = 0; done < count_; done += entries_per_run) {
        cancellation.check();
        std::vector<KeyedEntry> run(std::min(entries_per_run, count_ - done));
        for (auto& [key, entry] : run) {
            entry = take_raw<RTreeEntry>(unsorted);
            // Halving leaves the highest key to the empty boxes.
            key = entry.box.empty() ? std::numeric_limits<std::uint64_t>::max()
                                    : hilbert_key(entry.box.centre(), extent_) / 2;
        }
        std::sort(run.begin(), run.end());
        runs.push_back({{sorted, sorted.size(), merge_buffer_size}, run.size()});
        for (const KeyedEntry& keyed : run) append_raw(sorted, keyed);
    }
    merge_runs(runs, visit, cancellation);
}

std::vector<std::uint64_t> RTreePacker::level_sizes(std::uint64_t items, std::size_t fanout) {
    VICINITY_ASSERT(items > 0 && fanout > 1);
    std::vector<std::uint64_t> sizes;
    do {
        items = (items + fanout - 1) / fanout;
        sizes.push_back(items);
    } while (items > 1);
    return sizes;
}

RTreePacker::RTreePacker(std::uint64_t items, std::size_t fanout, StoreNode store)
    : fanout_(fanout), store_(std::move(store)), levels_(level_sizes(items, fanout).size() + 1) {}

void RTreePacker::add_to(std::size_t level, const RTreeEntry& entry) {
    levels_[level].entries.push_back(entry);
    if (levels_[level].entries.size() == fanout_) close_node(level);
}

void RTreePacker::close_node(std::size_t level) {
    auto& [entries, stored] = levels_[level];
    RTreeEntry parent{{}, store_(level, stored++, entries)};
    for (const RTreeEntry& entry : entries) extend_box(parent.box, entry.box);
    entries.clear();
    add_to(level + 1, parent);
}

RTreeEntry RTreePacker::finish() {
    for (std::size_t level = 0; level + 1 < levels_.size(); ++level) {
        if (!levels_[level].entries.empty()) close_node(level);
    }
    VICINITY_ASSERT(levels_.back().entries.size() == 1);
    return levels_.back().entries.front();
}

}  // namespace vicinity::sql
