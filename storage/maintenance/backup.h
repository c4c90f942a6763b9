// A backup has two halves. `send_backup` reads one committed state of a database and gives its
// files to a BackupSink, and a BackupFolder makes a database of them. Between two machines,
// storage/maintenance/backup_stream.h joins the halves.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "core/base/cancellation.h"
#include "core/system/descriptor.h"
#include "core/system/temporary_folder.h"

namespace vicinity::storage {

/// Takes files by their bare names: `vicinity.db`, and those of the folder `views`.
class BackupSink {
public:
    /// The most bytes in one `write`. A free choice, at which the cost of a call does not matter.
    static constexpr std::size_t block_size = 1 << 20;

    virtual ~BackupSink() = default;

    /// A file's blocks may come in any order, and more than once.
    virtual void write(const std::string& file, std::uint64_t offset, std::string_view bytes) = 0;

    /// The file is complete. One that was begun and never ended is not part of the backup.
    virtual void end_file(const std::string& file, std::uint64_t size) = 0;
};

/// Sends one committed state of a database, which any process may have open and be writing. No
/// writer waits for it. Runs in stores are fetched and sent as local runs, so the backup needs no
/// store. Returns the names of the files that the source itself has lost.
std::vector<std::string> send_backup(const std::filesystem::path& source, BackupSink& sink,
                                     Cancellation& cancellation);

/// Builds a backup in a temporary folder beside its destination. Until `finish`, that folder has no
/// file `vicinity.db`, so what a killed process leaves cannot be opened as a database.
class BackupFolder final : public BackupSink {
public:
    /// @throws Error `invalid_argument` unless `destination` is missing or an empty folder.
    explicit BackupFolder(const std::filesystem::path& destination);

    // These throw an Error `corrupt` for a name that no file of a database has, or a wrong size.
    void write(const std::string& file, std::uint64_t offset, std::string_view bytes) override;
    void end_file(const std::string& file, std::uint64_t size) override;

    /// Makes every storage view local, syncs the backup, and renames it to the destination.
    /// @throws Error `corrupt` if the catalog names a file that is neither complete nor `lost`.
    void finish(const std::vector<std::string>& lost);

private:
    std::filesystem::path path_of(const std::string& file) const;
    const Descriptor& open(const std::string& file);
    void reconcile_with_catalog(const std::vector<std::string>& lost) const;

    std::filesystem::path destination_;
    TemporaryFolder work_;
    std::filesystem::path copy_;
    std::string open_name_;
    std::optional<Descriptor> open_file_;
    std::map<std::string, std::int64_t> sizes_;  // Of the complete files.
};

/// Both halves, on one machine. Returns what `send_backup` does.
std::vector<std::string> back_up(const std::filesystem::path& source,
                                 const std::filesystem::path& destination,
                                 Cancellation& cancellation);

}  // namespace vicinity::storage
