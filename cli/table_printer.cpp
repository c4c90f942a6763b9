#include "cli/table_printer.h"

#include <algorithm>
#include <cmath>

#include "cli/terminal.h"

namespace vicinity::cli {
namespace {

/// Columns are omitted in preference to truncating text below this width. A free choice, which
/// trades readable cells against the number of columns shown.
constexpr std::size_t narrowest_text = 16;

/// Ten significant digits resolve a coordinate in degrees to about a centimetre, and hide
/// floating-point rounding noise.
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
struct ShownColumn {
    // The index in the result, or nothing for the ellipsis that replaces omitted columns.
    std::optional<std::size_t> column;
    std::size_t width = 1;
    bool is_number = false;

    /// A number that was cut would read as another number.
    std::size_t width_under(std::size_t cap) const {
        return is_number ? width : std::min(width, cap);
    }
};

/// The width of a table whose text is cut to `cap`. It has a left border, and then each column has
/// two spaces of padding and a border.
std::size_t width_of(const std::vector<ShownColumn>& layout, std::size_t cap) {
    std::size_t total = 1;
    for (const ShownColumn& shown_column : layout) total += shown_column.width_under(cap) + 3;
    return total;
}

/// Makes the table fit the width. Columns are dropped from the middle outwards until the rest would
/// fit with their text cut to `narrowest_text`. Then the widest text is cut as little as possible.
void fit(std::vector<ShownColumn>& layout, std::size_t width) {
    if (width_of(layout, narrowest_text) > width && layout.size() > 2) {
        auto gap = layout.begin() + std::ssize(layout) / 2;
        *gap = {};
        while (width_of(layout, narrowest_text) > width && layout.size() > 2) {
            const bool takes_left =
                gap - layout.begin() > std::max<std::ptrdiff_t>(layout.end() - gap - 1, 1);
            gap = takes_left ? layout.erase(gap - 1) : layout.erase(gap + 1) - 1;
        }
    }
    std::size_t cap = width;
    while (cap > 1 && width_of(layout, cap) > width) --cap;
    for (ShownColumn& shown_column : layout) shown_column.width = shown_column.width_under(cap);
}

std::string rule(const std::vector<ShownColumn>& layout, const char* left, const char* middle,
                 const char* right) {
    std::string line = left;
    for (const ShownColumn& shown_column : layout) {
        for (std::size_t i = 0; i < shown_column.width + 2; ++i) line += "─";
        line += &shown_column == &layout.back() ? right : middle;
    }
    return line + '\n';
}

std::string line_of(const std::vector<ShownColumn>& layout, const std::vector<std::string>& cells) {
    std::string line;
    for (const ShownColumn& shown_column : layout) {
        const std::string cell =
            shown_column.column ? shortened(cells[*shown_column.column], shown_column.width) : "…";
        const std::string padding(shown_column.width - display_width(cell), ' ');
        line.append("│ ")
            .append(shown_column.is_number ? padding : cell)
            .append(shown_column.is_number ? cell : padding)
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
    std::vector<ShownColumn> layout(columns_.size());
    for (std::size_t i = 0; i < layout.size(); ++i) {
        layout[i] = {
            i, 0, columns_[i].type == ColumnType::integer || columns_[i].type == ColumnType::real};
        for (const auto* part : {&head_, &std::as_const(rest)}) {
            for (const Cells& cells : *part) {
                layout[i].width = std::max(layout[i].width, display_width(cells[i]));
            }
        }
    }
    if (limits_.width) fit(layout, *limits_.width);

    std::string table = rule(layout, "┌", "┬", "┐");
    for (const Cells& cells : head_) {
        table += line_of(layout, cells);
        if (&cells == head_.data()) table += rule(layout, "├", "┼", "┤");
    }
    for (const Cells& cells : rest) table += line_of(layout, cells);
    table +=
        rule(layout, "└", "┴", "┘") + fmt::format("{} {}", count_, count_ == 1 ? "row" : "rows");
    if (shown < count_) table += fmt::format(" ({} shown)", shown);
    if (!std::ranges::all_of(layout, [](const ShownColumn& shown_column) {
            return shown_column.column.has_value();
        })) {
        table += fmt::format(", {} columns ({} shown)", columns_.size(), layout.size() - 1);
    }
    return table + '\n';
}

}  // namespace vicinity::cli
