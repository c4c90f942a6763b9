#include "fsbridge/tree.h"

#include "core/base/text.h"
#include "core/types/timestamp.h"

namespace vicinity::fsbridge {
namespace {

/// The pause between refreshes of the pins is this plus four times the last refresh's duration, so
/// refreshing takes under a fifth of the time. Both are free choices, trading freshness for load.
constexpr std::chrono::seconds shortest_rest{1};

}  // namespace

/// A read-only folder served from pinned copies. Tree::find_pinned resolves its entries by full
/// path, so `find` here returns nothing.
class Tree::PinnedFolder final : public Folder {
public:
    explicit PinnedFolder(Listing listing) : listing_(std::move(listing)) {}

    Listing list(RequestContext& /*context*/) override { return listing_; }
    Entry find(const std::string& /*name*/, RequestContext& /*context*/) override { return {}; }

private:
    [[noreturn]] void refuse() const override { throw ErrnoError{EROFS}; }

    Listing listing_;
};

Tree::Tree(Targets targets, const std::vector<Path>& pinned) : targets_(std::move(targets)) {
    for (const auto& [name, folder] : {std::pair("tables", tables_folder(targets_)),
                                       {"search", search_folder(targets_)},
                                       {"queries", queries_folder(targets_)}}) {
        root_->add_folder(name, [own = folder](RequestContext&) { return own; });
    }
    root_->add_file("status.txt", [this](RequestContext&) { return Generated::of_text(status()); });
    for (const Path& path : pinned) {
        if (RequestContext none; path.empty() || !root_->list(none)[path.front()]) {
            throw Error(ErrorCode::invalid_argument, "{} cannot be pinned",
                        excerpt(join(path, "/")))
                .with_hint("give a path under tables, search or queries");
        }
        pins_.emplace_back(path, targets_.front()->state);
    }
    bool has_anything =
        std::ranges::any_of(pins_, [](const Pin& pin) { return pin.current_at().has_value(); });
    for (const auto& target : targets_) {
        try {
            RequestContext context;
            target->tables(context);
            has_anything = true;
        } catch (const Error& error) {
            if (error.code != ErrorCode::unavailable ||
                (!has_anything && target == targets_.back())) {
                throw;
            }
        }
    }
    refresh_pins({});
    if (!pins_.empty()) {
        refresher_ = std::jthread([this](const std::stop_token& stop) { keep_pins(stop); });
    }
}

Entry Tree::find_live(const Path& path, RequestContext& context) const {
    Entry entry = root_;
    for (const std::string& step : path) {
        const auto* folder = std::get_if<std::shared_ptr<Folder>>(&entry);
        if (folder == nullptr) return {};
        entry = std::shared_ptr(*folder)->find(step, context);
    }
    return entry;
}

std::optional<Folder::Listing> Tree::list_pinned(const Path& path) const {
    std::optional<Folder::Listing> all;
    for (const Pin& pin : pins_) {
        if (auto own = pin.list(path)) (all ? *all : all.emplace()).merge(*own);
    }
    return all;
}

Entry Tree::find_pinned(const Path& path) const {
    for (const Pin& pin : pins_) {
        if (auto file = pin.file(path)) return std::move(*file);
    }
    auto listing = list_pinned(path);
    return listing ? std::make_shared<PinnedFolder>(std::move(*listing)) : Entry();
}

Entry Tree::find(const Path& path, RequestContext& context) {
    try {
        return find_live(path, context);
    } catch (const Error& error) {
        if (error.code != ErrorCode::unavailable) throw;
        Entry pinned = find_pinned(path);
        // Inside a pinned folder, report a missing name as absent rather than unavailable, so that
        // an attempt to create it fails with EROFS.
        const auto is_inside = [&path](const Pin& pin) {
            return pin.path.size() < path.size() &&
                   std::ranges::equal(pin.path, std::span(path).first(pin.path.size()));
        };
        if (pinned.index() == 0 && std::ranges::none_of(pins_, is_inside)) throw;
        return pinned;
    }
}

std::shared_ptr<Folder> Tree::folder(const Path& path, RequestContext& context) {
    const Entry entry = find(path, context);
    if (const auto* own = std::get_if<std::shared_ptr<Folder>>(&entry)) return *own;
    throw ErrnoError{entry.index() == 0 ? ENOENT : ENOTDIR};
}

Folder::Listing Tree::list(const Path& path, RequestContext& context) {
    const std::shared_ptr<Folder> own = folder(path, context);
    context.has_missed = false;
    Folder::Listing listing = own->list(context);
    if (auto pinned = context.has_missed ? list_pinned(path) : std::nullopt) listing.merge(*pinned);
    return listing;
}

std::string Tree::status() {
    std::string text;
    for (const auto& target : targets_) {
        try {
            RequestContext context;
            target->version(context);
            text += fmt::format("{} is up\n", target->name);
        } catch (const Error& error) {
            text += fmt::format("{} is down: {}\n", target->name, error.message);
        }
    }
    const std::scoped_lock lock(mutex_);
    for (const Pin& pin : pins_) {
        text += join(pin.path, "/");
        if (const auto moment = pin.current_at()) {
            text +=
                fmt::format(" is pinned as of {}, {} s ago",
                            format_instant(floor<std::chrono::seconds>(*moment)),
                            floor<std::chrono::seconds>(Moment::clock::now() - *moment).count());
        } else {
            text += " has no pinned copy yet";
        }
        text += pin_troubles_[&pin].empty() ? "\n" : ": " + pin_troubles_[&pin] + "\n";
    }
    return text;
}

void Tree::refresh_pins(const std::stop_token& stop) {
    for (Pin& pin : pins_) {
        std::string trouble;
        try {
            RequestContext context{[&stop] { return stop.stop_requested(); }};
            const Entry entry = find_live(pin.path, context);
            context.has_missed = false;
            pin.refresh(entry, context);
            if (entry.index() == 0) trouble = "there is no such file or folder";
        } catch (...) {
            trouble = current_error().message;
        }
        const std::scoped_lock lock(mutex_);
        pin_troubles_[&pin] = trouble;
    }
}

void Tree::keep_pins(const std::stop_token& stop) {
    using Clock = std::chrono::steady_clock;
    for (Clock::duration rest = shortest_rest;;) {
        if (std::unique_lock lock(mutex_);
            stopped_.wait_for(lock, stop, rest, [&stop] { return stop.stop_requested(); })) {
            return;
        }
        const auto start = Clock::now();
        refresh_pins(stop);
        // Resting four times as long as the work took keeps it under a fifth of the time.
        rest = shortest_rest + 4 * (Clock::now() - start);
    }
}

}  // namespace vicinity::fsbridge
