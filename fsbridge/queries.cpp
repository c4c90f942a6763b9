// queries/: saving NAME.sql produces NAME.csv and NAME.geojson, and NAME.error if the query fails.
// The query runs on the first target, or on TARGET if the file is called NAME@TARGET.sql. Files
// written here, including editors' temporary files, are stored in the first target's state folder.
#include <fcntl.h>

#include "core/base/text.h"
#include "fsbridge/root_folders.h"

namespace vicinity::fsbridge {
namespace {

namespace fs = std::filesystem;

/// A free choice, which bounds the memory used to read a query file.
constexpr std::size_t max_query_file_bytes = 1 << 20;

/// The limit on the text, which leaves room for a UTF-8 byte order mark before it.
constexpr std::size_t max_query_bytes = max_query_file_bytes - 3;

constexpr std::size_t max_stem_bytes = 255 - std::string_view(".geojson").size();

/// How long a newly saved query is run to detect errors. A free choice: a longer trial catches more
/// errors, but delays the editor's save.
constexpr std::chrono::milliseconds trial{200};

class Queries final : public Folder {
public:
    explicit Queries(const Targets& targets)
        : targets_(targets), local_path_(targets.front()->state / "queries") {}

    Listing list(RequestContext& context) override {
        Listing listing;
        std::error_code absent;
        for (const auto& entry : fs::directory_iterator(local_path_, absent)) {
            listing[entry.path().filename()] = false;
            if (entry.path().extension() != ".sql") continue;
            const std::string stem = entry.path().stem();
            try {
                target_for(stem).version(context);
                listing[stem + ".csv"] = listing[stem + ".geojson"] = false;
                if (!error_of(stem).empty()) listing[stem + std::string(error_extension)] = false;
            } catch (const Error& error) {
                if (error.code != ErrorCode::unavailable) throw;
                context.has_missed = true;
            }
        }
        return listing;
    }

    Entry find(const std::string& name, RequestContext& context) override {
        if (exists(name)) return std::make_shared<Written>(*this, name);
        const std::string stem = fs::path(name).stem();
        if (!is_made_here(name) || !exists(stem + ".sql")) return {};
        if (!name.ends_with(error_extension)) {
            return result_of(
                stem, name.ends_with(".csv") ? sql::ResultFormat::csv : sql::ResultFormat::geojson,
                context);
        }
        const std::string error = error_of(stem);
        return error.empty() ? Entry() : Generated::of_text(error);
    }

    void make_file(const std::string& name, RequestContext& context) override {
        require_usable(name, context);
        const Descriptor made(vicinity::make_folder(local_path_) / name, O_WRONLY | O_CREAT);
    }

    void remove(const std::string& name, RequestContext& context) override {
        require_usable(name, context);
        fs::remove(local_path_ / name);
    }

    void rename(const std::string& name, Folder& to, const std::string& new_name,
                RequestContext& context) override {
        if (&to != this) throw ErrnoError{EXDEV};
        require_usable(name, context);
        require_usable(new_name, context);
        fs::rename(local_path_ / name, local_path_ / new_name);
        try_out(new_name, context);
    }

private:
    class Written final : public WritableFile {
    public:
        Written(Queries& folder, std::string name) : folder_(folder), name_(std::move(name)) {}

        fs::path file() const override { return folder_.local_path_ / name_; }
        void permit_writing(RequestContext& context) override {
            folder_.require_usable(name_, context);
        }
        void finish(RequestContext& context) override { folder_.try_out(name_, context); }

    private:
        Queries& folder_;
        std::string name_;
    };

    static bool is_made_here(const std::string& name) {
        return is_one_of(fs::path(name).extension().string(), ".csv .geojson .error");
    }

    bool exists(const std::string& name) const {
        std::error_code absent;
        return fs::is_regular_file(local_path_ / name, absent);
    }

    Target& target_for(const std::string& stem) const {
        const auto named = std::ranges::find_if(
            targets_, [&stem](const auto& target) { return stem.ends_with("@" + target->name); });
        return named == targets_.end() ? *targets_.front() : **named;
    }

    void require_usable(const std::string& name, RequestContext& context) const {
        if (is_made_here(name)) refuse();
        const std::string stem = fs::path(name).stem();
        if (stem.size() > max_stem_bytes) throw ErrnoError{ENAMETOOLONG};
        target_for(stem).version(context);
    }

    std::string text_of(const std::string& stem) const {
        std::string text =
            Snapshot(local_path_ / (stem + ".sql")).read(0, max_query_file_bytes + 1);
        return std::string(without_byte_order_mark(text));
    }

    std::string error_of(const std::string& stem) {
        const std::string text = text_of(stem);
        const std::scoped_lock lock(mutex_);
        const auto found = errors_.find(stem);
        return found != errors_.end() && found->second.first == text ? found->second.second : "";
    }

    Generated result_of(const std::string& stem, sql::ResultFormat format,
                        RequestContext& context) {
        const std::string text = text_of(stem);
        Generated file = target_for(stem).file_of(text, format, context);
        file.make = [this, stem, text, make = file.make](const Source::Abandoned& abandoned) {
            const auto note = [&](std::string error) {
                const std::scoped_lock lock(mutex_);
                errors_[stem] = {text, std::move(error)};
            };
            try {
                if (text.size() > max_query_bytes) {
                    throw Error(ErrorCode::too_large, "the query is over {} bytes",
                                max_query_bytes);
                }
                SharedSnapshot result = make(abandoned);
                note("");
                return result;
            } catch (const Error& error) {
                if (!abandoned()) note(describe(error));
                throw;
            }
        };
        return file;
    }

    /// Syncs a saved file and, if it is a query, runs it briefly. An error in the query does not
    /// fail the close, because an editor would conclude that the text was not saved.
    void try_out(const std::string& name, RequestContext& context) {
        if (!exists(name)) return;
        for (const fs::path& path : {local_path_ / name, local_path_}) {
            Descriptor(path, O_RDONLY).sync();
        }
        if (fs::path(name).extension() != ".sql") return;
        try {
            result_of(fs::path(name).stem(), sql::ResultFormat::csv, context)
                .make([end = std::chrono::steady_clock::now() + trial] {
                    return std::chrono::steady_clock::now() > end;
                });
        } catch (const Error&) {
            // The error has been recorded for NAME.error, unless the trial merely timed out.
        }
    }

    const Targets& targets_;
    const fs::path local_path_;
    std::mutex mutex_;

    /// For each file stem, the query's text when it last ran, and the error that it gave.
    std::map<std::string, std::pair<std::string, std::string>> errors_;
};

}  // namespace

std::shared_ptr<Folder> queries_folder(const Targets& targets) {
    return std::make_shared<Queries>(targets);
}

}  // namespace vicinity::fsbridge
