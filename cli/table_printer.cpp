#include "cli/table_printer.h"

#include <algorithm>
#include <cmath>

#include "cli/terminal.h"

namespace vicinity::cli {
namespace {

/// Text is not cut below this width; a column is left out instead.
constexpr std::size_t narrowest_text = 16;

/// Ten digits are a centimetre in degrees, and spare the reader the noise of rounding.
std::string cell_text(const Value& value) {
    if (is_null(value)) return "NULL";
    const auto* real = std::get_if<double>(&value);
    return real != nullptr && std::abs(*real) < 1e10 ? fmt::format("{:.10g}", *real)
                                                     : printable(to_text(value));
}

std::vector<std::string> cells_of(const Row& row) {
    std::vector<std::string> cells(row.size());
    std::ranges::transform(row, cells.begin(), cell_text);
    return cells;
}

/// A column as it is shown.
struct Lane {
    std::optional<std::size_t> column;  // Nothing for the one that stands for those left out.
    std::size_t width = 1;
    bool is_number = false;

    /// A number that was cut would read as another number.
    std::size_t width_under(std::size_t cap) const {
        return is_number ? width : std::min(width, cap);
    }
};

std::size_t width_of(const std::vector<Lane>& lanes, std::size_t cap) {
    std::size_t total = 1;
    for (const Lane& lane : lanes) total += lane.width_under(cap) + 3;
    return total;
}

void fit(std::vector<Lane>& lanes, std::size_t width) {
    if (width_of(lanes, narrowest_text) > width && lanes.size() > 2) {
        auto gap = lanes.begin() + std::ssize(lanes) / 2;
        *gap = {};
        while (width_of(lanes, narrowest_text) > width && lanes.size() > 2) {
            const bool takes_left =
                gap - lanes.begin() > std::max<std::ptrdiff_t>(lanes.end() - gap - 1, 1);
            gap = takes_left ? lanes.erase(gap - 1) : lanes.erase(gap + 1) - 1;
        }
    }
    std::size_t cap = width;
    while (cap > 1 && width_of(lanes, cap) > width) --cap;
    for (Lane& lane : lanes) lane.width = lane.width_under(cap);
}

std::string rule(const std::vector<Lane>& lanes, const char* left, const char* middle,
                 const char* right) {
    std::string line = left;
    for (const Lane& lane : lanes) {
        for (std::size_t i = 0; i < lane.width + 2; ++i) line += "─";
        line += &lane == &lanes.back() ? right : middle;
    }
    return line + '\n';
}

std::string line_of(const std::vector<Lane>& lanes, const std::vector<std::string>& cells) {
    std::string line;
    for (const Lane& lane : lanes) {
        const std::string cell = lane.column ? shortened(cells[*lane.column], lane.width) : "…";
        const std::string padding(lane.width - display_width(cell), ' ');
        line.append("│ ")
            .append(lane.is_number ? padding : cell)
            .append(lane.is_number ? cell : padding)
            .append(" ");
    }
    return line + "│\n";
}

}  // namespace

void TablePrinter::begin(const std::vector<Column>& columns) {
    columns_ = columns;
    std::ranges::transform(columns, std::back_inserter(head_.emplace_back()), printable,
                           &Column::name);
}

void TablePrinter::add(const Row& row) {
    ++count_;
    if (!limits_.rows || head_.size() <= (*limits_.rows + 1) / 2) {
        return head_.push_back(cells_of(row));
    }
    tail_.push_back(row);
    if (tail_.size() > *limits_.rows / 2) tail_.pop_front();
}

std::string TablePrinter::text() const {
    if (columns_.empty()) return {};
    const std::size_t shown = head_.size() - 1 + tail_.size();
    std::vector<Cells> rest(shown < count_ ? 1 : 0, Cells(columns_.size(), "⋮"));
    std::ranges::transform(tail_, std::back_inserter(rest), cells_of);
    std::vector<Lane> lanes(columns_.size());
    for (std::size_t i = 0; i < lanes.size(); ++i) {
        lanes[i] = {
            i, 0, columns_[i].type == ColumnType::integer || columns_[i].type == ColumnType::real};
        for (const auto* part : {&head_, &std::as_const(rest)}) {
            for (const Cells& cells : *part) {
                lanes[i].width = std::max(lanes[i].width, display_width(cells[i]));
            }
        }
    }
    if (limits_.width) fit(lanes, *limits_.width);

    std::string table = rule(lanes, "┌", "┬", "┐");
    for (const Cells& cells : head_) {
        table += line_of(lanes, cells);
        if (&cells == head_.data()) table += rule(lanes, "├", "┼", "┤");
    }
    for (const Cells& cells : rest) table += line_of(lanes, cells);
    table +=
        rule(lanes, "└", "┴", "┘") + fmt::format("{} {}", count_, count_ == 1 ? "row" : "rows");
    if (shown < count_) table += fmt::format(" ({} shown)", shown);
    if (!std::ranges::all_of(lanes, [](const Lane& lane) { return lane.column.has_value(); })) {
        table += fmt::format(", {} columns ({} shown)", columns_.size(), lanes.size() - 1);
    }
    return table + '\n';
}

}  // namespace vicinity::cli
