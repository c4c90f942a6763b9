#pragma once

#include <array>
#include <span>
#include <string>

#include "datasets/common/load.h"
#include "datasets/text/cells.h"

namespace vicinity::datasets {

/// How to turn one column's cells into values.
struct CellFormat {
    ColumnType type = ColumnType::text;
    DecimalMark mark = DecimalMark::point;
    DateOrder order = DateOrder::day_first;

    Value read(std::string_view cell) const;
};

/// Infers a column's type from all of its cells. Numbers and dates each have two possible readings
/// (the decimal mark, and the order of day and month), and it tracks which of them fit every cell
/// so far.
class ColumnSurvey {
public:
    explicit ColumnSurvey(std::string name) : name_(std::move(name)) {}

    void add(std::string_view cell);

    const std::string& name() const { return name_; }

    /// How many cells hold a value, and the first that does.
    std::size_t filled() const { return filled_; }
    const std::string& example() const { return example_; }
    /// For a column of pairs such as "(47.37, 8.54)", the greatest magnitudes of the first and of
    /// the second numbers. Nothing unless every cell is a pair.
    std::optional<Point> pair_magnitudes() const {
        return filled_ > 0 ? pair_magnitudes_ : std::nullopt;
    }

    bool is_blank() const { return filled_ == 0 && !has_missing_marks_; }

    /// Chooses a format for each column of a file. A column that fits two readings takes the one
    /// that the `decimal` or `date_order` option names, or else the one that most other columns
    /// need. The columns in `coordinates` and `texts` are left as text, and so are never ambiguous.
    /// @throws Error `bad_input` if a column stays ambiguous.
    static std::vector<CellFormat> decide(std::span<const ColumnSurvey> columns,
                                          std::span<const std::size_t> coordinates,
                                          std::span<const std::size_t> texts, const File& file,
                                          const Options& options);

private:
    /// Two ways to read the same cells.
    struct Readings {
        std::array<bool, 2> fits{true, true};
        std::string differs_at;  // A cell that they read differently.

        bool only(std::size_t one) const { return fits[one] && !fits[1 - one]; }
    };

    static std::optional<std::size_t> consensus(std::span<const ColumnSurvey> columns,
                                                Readings ColumnSurvey::*kind);

    std::string name_;
    std::string example_;
    std::size_t filled_ = 0;
    bool has_missing_marks_ = false;
    std::optional<Point> pair_magnitudes_ = Point();
    Readings numbers_;  // By DecimalMark.
    Readings dates_;    // By DateOrder.
    std::array<bool, 2> has_fractions_{};
};

}  // namespace vicinity::datasets
