// The half of a backup that reads the database.
#include "storage/maintenance/backup.h"

#include <fcntl.h>

#include <list>

#include "core/base/interruption.h"
#include "storage/maintenance/page_copy.h"
#include "storage/remote/shards.h"

namespace vicinity::storage {
namespace {

namespace fs = std::filesystem;

/// One committed state of the source. A backup can take no lease from another process, so it holds
/// the files open instead, and can read them even once that process has removed them.
struct Snapshot {
    explicit Snapshot(const fs::path& source)
        : connection(source / DatabaseDirectory::database_file, Connection::Mode::read_only) {
        connection.execute("BEGIN");
        check_format(connection, source);
        for (std::string& name : files_named(connection)) {
            try {
                files.emplace_back(std::piecewise_construct, std::tuple(name),
                                   std::tuple(source / "views" / name, O_RDONLY));
            } catch (const Error&) {
                if (std::error_code failure; fs::exists(source / "views" / name, failure)) throw;
                missing.push_back(std::move(name));
            }
        }
    }

    Connection connection;
    std::list<std::pair<std::string, Descriptor>> files;
    std::vector<std::string> missing;
};

/// Sends a file from its start to its end.
class FileSender {
public:
    FileSender(BackupSink& sink, std::string name) : sink_(sink), name_(std::move(name)) {}

    std::uint64_t size() const { return size_; }
    void end() { sink_.end_file(name_, size_); }

    void append(std::string_view bytes) {
        while (!bytes.empty()) {
            const std::string_view block = bytes.substr(0, BackupSink::block_size);
            sink_.write(name_, size_, block);
            size_ += block.size();
            bytes.remove_prefix(block.size());
        }
    }

private:
    BackupSink& sink_;
    std::string name_;
    std::uint64_t size_ = 0;
};

/// Fetches the shards of each manifest, and sends them as a local run. Runs are immutable, so those
/// that it has sent also serve a later snapshot.
class RunGatherer {
public:
    RunGatherer(fs::path source, BackupSink& sink, Cancellation& cancellation)
        : source_(std::move(source)), sink_(sink), cancellation_(cancellation) {}

    /// Returns false if some shards have been removed or moved since the snapshot.
    bool gather_all(Snapshot& snapshot) {
        const Stores stores(snapshot.connection, source_);
        for (Store* store : stores.all()) {
            std::vector<RemoteRun> remote_runs = read_remote_runs(snapshot.connection, store->id());
            // The newest go first, since compaction is likeliest to replace those.
            std::ranges::sort(remote_runs, std::greater(), &RemoteRun::run);
            for (const RemoteRun& remote_run : remote_runs) {
                if (remote_run.run != 0 && !gather_one(remote_run, *store, snapshot)) return false;
            }
        }
        return true;
    }

    bool has_sent(const std::string& file) const { return sent_.contains(file); }

private:
    bool gather_one(const RemoteRun& remote_run, Store& store, Snapshot& snapshot) {
        const fs::path path = run_file_in(source_, remote_run.run);
        const std::string name = path.filename();
        if (has_sent(name)) return true;
        try {
            send(Run(path, {.id = remote_run.run, .bytes = remote_run.run_bytes}), store, name);
            sent_.insert(name);
        } catch (const Error& error) {
            if (is_interruption(error)) throw;
            if (std::ranges::count(snapshot.missing, name) > 0) return true;
            if (std::error_code failure; !fs::exists(path, failure)) return false;
            if (has_new_nodes(store)) return false;
            if (error.code != ErrorCode::corrupt) throw;
            std::erase_if(snapshot.files, [&name](const auto& file) { return file.first == name; });
            snapshot.missing.push_back(name);
        }
        return true;
    }

    void send(const Run& manifest, Store& store, const std::string& name) {
        FileSender file(sink_, name);
        RunFrame frame(manifest.id(), manifest.layout(), manifest.types());
        file.append(RunFrame::header(false));
        const auto add = [&](std::span<const EncodedPartition> partitions) {
            std::string bytes;
            for (const EncodedPartition& partition : partitions) {
                frame.add(partition);
                for (const std::string& block : partition.blocks) bytes += block;
            }
            file.append(bytes);
        };
        gather(manifest, store, add, cancellation_);
        file.append(frame.ending(manifest.tombstones()));
        file.end();
    }

    /// Whether workers have joined the store since the snapshot, and so taken over some shards.
    bool has_new_nodes(const Store& store) const {
        Connection latest(source_ / DatabaseDirectory::database_file, Connection::Mode::read_only);
        const std::vector<NodeRecord> known = store.record().nodes;
        const auto is_new = [&known](const NodeRecord& node) {
            return std::ranges::count(known, node.url, &NodeRecord::url) == 0;
        };
        return std::ranges::any_of(read_stores(latest), [&](const StoreRecord& now) {
            return now.id == store.id() && std::ranges::any_of(now.nodes, is_new);
        });
    }

    fs::path source_;
    BackupSink& sink_;
    Cancellation& cancellation_;
    std::set<std::string> sent_;
};

/// A missing file was either replaced just now, in which case a later state does not name it, or is
/// lost. So it tries until none is missing, or two snapshots in a row miss the same files.
void take_snapshot(std::optional<Snapshot>& snapshot, const fs::path& source,
                   Cancellation& cancellation) {
    snapshot.emplace(source);
    for (std::vector<std::string> before; snapshot->missing != before; cancellation.check()) {
        before = snapshot->missing;
        if (!before.empty()) snapshot.emplace(source);
    }
}

void send_file(const Descriptor& from, FileSender to, Cancellation& cancellation) {
    for (std::string block; !(block = from.read_at(to.size(), BackupSink::block_size)).empty();) {
        to.append(block);
        cancellation.check();
    }
    to.end();
}

}  // namespace

std::vector<std::string> send_backup(const fs::path& source, BackupSink& sink,
                                     Cancellation& cancellation) {
    std::optional<Snapshot> snapshot;
    RunGatherer gatherer(source, sink, cancellation);
    do {
        take_snapshot(snapshot, source, cancellation);
    } while (!gatherer.gather_all(*snapshot));
    const std::string catalog = DatabaseDirectory::database_file;
    {
        const Cancellation::Stage stage(cancellation, "copying " + catalog);
        const auto write = [&](std::uint64_t offset, std::string_view bytes) {
            sink.write(catalog, offset, bytes);
        };
        sink.end_file(
            catalog, copy_pages(snapshot->connection, BackupSink::block_size, write, cancellation));
    }
    // The other files are open already. SQLite cannot reuse its log while the snapshot lasts.
    snapshot->connection.execute("COMMIT");
    const Cancellation::Stage stage(cancellation, "copying indexes and storage views");
    for (std::size_t done = 0; const auto& [name, file] : snapshot->files) {
        cancellation.advance(done++, snapshot->files.size());
        if (!gatherer.has_sent(name)) send_file(file, {sink, name}, cancellation);
    }
    return snapshot->missing;
}

std::vector<std::string> back_up(const fs::path& source, const fs::path& destination,
                                 Cancellation& cancellation) {
    require_database(source);
    BackupFolder folder(destination);
    std::vector<std::string> lost = send_backup(source, folder, cancellation);
    folder.finish(lost);
    return lost;
}

}  // namespace vicinity::storage
