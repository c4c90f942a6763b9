// Local search by splits and merges. The cost is a sum over the groups being built: a group of n
// files that meets t groups of a wanted grouping with k groups adds t * (n + k - 1). So a change is
// priced from the groups that it touches, and the gains of changes to different groups add up
// exactly. Every round lowers the cost, and there are at most `max_rounds`.
#include "planner/advisor/group_search.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace vicinity::planner {
namespace {

using Files = std::vector<std::size_t>;

constexpr int max_rounds = 64;

/// Of the groups that meet one wanted group, each is tried for a merge with only this many others,
/// to avoid trying all pairs. A free choice, as is `max_rounds`.
constexpr std::size_t partners = 16;

std::vector<Files> groups_in(const Assignment& groups) {
    std::map<std::size_t, Files> by_number;
    for (std::size_t file = 0; file < groups.size(); ++file) {
        by_number[groups[file]].push_back(file);
    }
    std::vector<Files> all;
    all.reserve(by_number.size());
    for (auto& [number, files] : by_number) all.push_back(std::move(files));
    return all;
}

class Prices {
public:
    /// What a group's price depends on: its number of files, and the wanted groups that it meets.
    struct Outline {
        std::size_t files = 0;
        std::vector<std::vector<std::size_t>> meets;  // For each wanted grouping, ascending.
    };

    explicit Prices(std::span<const WantedGrouping> wanted) : wanted_(wanted) {
        for (const WantedGrouping& one : wanted) {
            counts_.push_back(
                static_cast<double>(std::set(one.groups.begin(), one.groups.end()).size()));
        }
    }

    Outline outline(const Files& files) const {
        Outline own{files.size()};
        for (const WantedGrouping& one : wanted_) {
            std::vector<std::size_t>& meets = own.meets.emplace_back();
            for (const std::size_t file : files) meets.push_back(one.groups[file]);
            std::ranges::sort(meets);
            meets.erase(std::unique(meets.begin(), meets.end()), meets.end());
        }
        return own;
    }

    /// The price of the two groups if they were merged.
    double price(const Outline& a, const Outline& b) const {
        double sum = 0;
        for (std::size_t i = 0; i < wanted_.size(); ++i) {
            std::vector<std::size_t> both;
            std::ranges::set_union(a.meets[i], b.meets[i], std::back_inserter(both));
            sum += term(i, both.size(), a.files + b.files);
        }
        return sum;
    }

    double price(const Outline& own) const {
        double sum = 0;
        for (std::size_t i = 0; i < wanted_.size(); ++i) {
            sum += term(i, own.meets[i].size(), own.files);
        }
        return sum;
    }

    /// The sum of the prices for a grouping of zero cost, which `grouping_cost` subtracts.
    double floor() const {
        double sum = 0;
        for (std::size_t i = 0; i < wanted_.size(); ++i) {
            sum += wanted_[i].weight *
                   (static_cast<double>(wanted_[i].groups.size()) + counts_[i] * (counts_[i] - 1));
        }
        return sum;
    }

private:
    double term(std::size_t i, std::size_t meets, std::size_t files) const {
        return wanted_[i].weight * static_cast<double>(meets) *
               (static_cast<double>(files) + counts_[i] - 1);
    }

    std::span<const WantedGrouping> wanted_;
    std::vector<double> counts_;
};

/// Merges `group` with `other`. If the two are the same, it instead splits off the group's files
/// that are in `wanted_group` of the grouping `by`.
struct Change {
    double gain;
    std::size_t group;
    std::size_t other;
    const WantedGrouping* by = nullptr;
    std::size_t wanted_group = 0;

    std::pair<Files, Files> split(const Files& files) const {
        std::pair<Files, Files> parts;
        for (const std::size_t file : files) {
            (by->groups[file] == wanted_group ? parts.second : parts.first).push_back(file);
        }
        return parts;
    }
};

/// The splits and merges that lower the cost, the best first.
std::vector<Change> find_changes(const std::vector<Files>& groups,
                                 std::span<const WantedGrouping> wanted, const Prices& prices,
                                 Cancellation& cancellation) {
    std::vector<Prices::Outline> outlines(groups.size());
    std::ranges::transform(groups, outlines.begin(),
                           [&prices](const Files& files) { return prices.outline(files); });
    std::vector<Change> changes;
    const auto offer = [&changes](Change change, double before, double after) {
        change.gain = before - after;
        if (change.gain > 1e-9 * before) changes.push_back(change);
    };
    for (std::size_t i = 0; i < wanted.size(); ++i) {
        std::map<std::size_t, std::vector<std::size_t>> meeting;
        for (std::size_t group = 0; group < groups.size(); ++group) {
            cancellation.check();
            const double now = prices.price(outlines[group]);
            for (const std::size_t wanted_group : outlines[group].meets[i]) {
                std::vector<std::size_t>& earlier = meeting[wanted_group];
                for (const std::size_t other :
                     std::span(earlier).last(std::min(partners, earlier.size()))) {
                    offer({0, other, group}, now + prices.price(outlines[other]),
                          prices.price(outlines[group], outlines[other]));
                }
                earlier.push_back(group);
                if (outlines[group].meets[i].size() == 1) continue;
                const Change change{0, group, group, &wanted[i], wanted_group};
                const auto [rest, part] = change.split(groups[group]);
                offer(change, now,
                      prices.price(prices.outline(rest)) + prices.price(prices.outline(part)));
            }
        }
    }
    std::ranges::stable_sort(changes, std::greater(), &Change::gain);
    return changes;
}

std::vector<Files> apply(std::vector<Files> groups, std::span<const Change> changes) {
    std::vector<bool> is_taken(groups.size());
    std::vector<Files> split_off(groups.size());
    for (const Change& change : changes) {
        if (is_taken[change.group] || is_taken[change.other]) continue;
        is_taken[change.group] = is_taken[change.other] = true;
        if (change.by != nullptr) {
            std::tie(groups[change.group], split_off[change.group]) =
                change.split(groups[change.group]);
        } else {
            std::ranges::copy(std::exchange(groups[change.other], {}),
                              std::back_inserter(groups[change.group]));
        }
    }
    std::vector<Files> after;
    for (std::size_t group = 0; group < groups.size(); ++group) {
        for (Files* files : {&groups[group], &split_off[group]}) {
            if (!files->empty()) after.push_back(std::move(*files));
        }
    }
    return after;
}

}  // namespace

double grouping_cost(const Assignment& groups, std::span<const WantedGrouping> wanted) {
    const Prices prices(wanted);
    double sum = -prices.floor();
    for (const Files& files : groups_in(groups)) sum += prices.price(prices.outline(files));
    return sum;
}

Assignment search_grouping(std::span<const WantedGrouping> wanted, Cancellation& cancellation) {
    const Prices prices(wanted);
    Assignment assignment =
        std::ranges::min_element(wanted, {}, [wanted](const WantedGrouping& one) {
            return grouping_cost(one.groups, wanted);
        })->groups;
    std::vector<Files> groups = groups_in(assignment);
    for (int round = 0; round < max_rounds; ++round) {
        const std::vector<Change> changes = find_changes(groups, wanted, prices, cancellation);
        if (changes.empty()) break;
        groups = planner::apply(std::move(groups), changes);
    }
    for (std::size_t group = 0; group < groups.size(); ++group) {
        for (const std::size_t file : groups[group]) assignment[file] = group;
    }
    return assignment;
}

}  // namespace vicinity::planner
