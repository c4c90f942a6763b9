#include "datasets/text/column_survey.h"

#include "core/base/text.h"

namespace vicinity::datasets {

Value CellFormat::read(std::string_view cell) const {
    if (cell.empty() || (type != ColumnType::text && is_missing_mark(cell))) return {};
    if (type == ColumnType::text) return std::string(cell);
    if (type == ColumnType::timestamp) {
        if (cell.ends_with('Z') && parse_stored_instant(cell)) return std::string(cell);
        if (const auto instant = read_date(cell, order)) return format_instant(*instant);
    } else if (Value number = read_number(cell, mark); !is_null(number)) {
        return number;
    }
    throw Error(ErrorCode::bad_input, "{} is not a {}", excerpt(cell),
                type == ColumnType::timestamp ? "timestamp" : "number");
}

void ColumnSurvey::add(std::string_view cell) {
    if (cell.empty()) return;
    if (is_missing_mark(cell)) {
        has_missing_marks_ = true;
        return;
    }
    if (++filled_ == 1) example_ = cell;
    if (pair_magnitudes_) {
        const auto pair = read_pair(cell);
        pair_magnitudes_ =
            pair ? std::optional(Point{std::max(pair_magnitudes_->x, std::abs(pair->x)),
                                       std::max(pair_magnitudes_->y, std::abs(pair->y))})
                 : std::nullopt;
    }
    // The second reading is skipped if `is_sure` says that it could only agree with the first.
    const auto try_both = [cell](Readings& readings, const auto& is_sure, const auto& read) {
        if (!readings.fits[0] && !readings.fits[1]) return;
        std::array<decltype(read(0)), 2> values;
        for (std::size_t reading = 0; reading < 2; ++reading) {
            if (readings.fits[reading]) values[reading] = read(reading);
            readings.fits[reading] = values[reading] != decltype(read(0))();
            if (readings.fits[reading] && is_sure(values[reading])) return;
        }
        if (readings.fits[0] && readings.fits[1] && values[0] != values[1] &&
            readings.differs_at.empty()) {
            readings.differs_at = cell;
        }
    };
    const auto is_iso = [cell](const auto& /*date*/) {
        return cell.find('-') == 4 && std::all_of(cell.begin(), cell.begin() + 4, is_digit);
    };
    const auto is_bare = [cell](const Value& number) {
        const auto* integer = std::get_if<std::int64_t>(&number);
        return integer != nullptr && std::ranges::all_of(cell, [](char c) { return is_digit(c); });
    };
    try_both(dates_, is_iso, [cell](std::size_t reading) {
        return read_date(cell, static_cast<DateOrder>(reading));
    });
    try_both(numbers_, is_bare, [&](std::size_t reading) {
        Value number = read_number(cell, static_cast<DecimalMark>(reading));
        // A data frame with one missing id writes all the others as 1.0, 2.0...
        const auto* real = has_fractions_[reading] ? nullptr : std::get_if<double>(&number);
        const bool is_whole_id = real != nullptr && *real == std::floor(*real) &&
                                 std::abs(*real) < 0x1p53 && equal_ignoring_case(name_, "id");
        has_fractions_[reading] = has_fractions_[reading] || (real != nullptr && !is_whole_id);
        return number;
    });
}

std::optional<std::size_t> ColumnSurvey::consensus(std::span<const ColumnSurvey> columns,
                                                   Readings ColumnSurvey::*kind) {
    std::array<std::ptrdiff_t, 2> votes{};
    for (std::size_t reading = 0; reading < 2; ++reading) {
        votes[reading] = std::ranges::count_if(
            columns, [&](const ColumnSurvey& column) { return (column.*kind).only(reading); });
    }
    if (votes[0] == votes[1]) return std::nullopt;
    return votes[0] > votes[1] ? 0 : 1;
}

std::vector<CellFormat> ColumnSurvey::decide(std::span<const ColumnSurvey> columns,
                                             std::span<const std::size_t> coordinates,
                                             std::span<const std::size_t> texts, const File& file,
                                             const Options& options) {
    auto mark = consensus(columns, &ColumnSurvey::numbers_);
    auto order = consensus(columns, &ColumnSurvey::dates_);
    if (options.find("decimal")) mark = options.choice("decimal", ". ,", "") == "." ? 0 : 1;
    if (options.find("date_order")) {
        order = options.choice("date_order", "dmy mdy", "") == "dmy" ? 0 : 1;
    }
    // Nobody groups the thousands of a coordinate, so a point or a comma in one is the file's
    // decimal mark.
    for (const std::size_t column : coordinates) {
        const std::string& cell = columns[column].numbers_.differs_at;
        if (!mark && !cell.empty()) mark = cell.find(',') == std::string::npos ? 0 : 1;
    }
    std::vector<CellFormat> formats(columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i) {
        const ColumnSurvey& column = columns[i];
        if (column.filled_ == 0 || std::ranges::count(coordinates, i) > 0 ||
            std::ranges::count(texts, i) > 0) {
            continue;
        }
        const auto ambiguity = [&](const Readings& readings, std::string_view what) {
            return bad_input(file, 0,
                             fmt::format("{} in the column {} is ambiguous: {}",
                                         excerpt(readings.differs_at), column.name_, what));
        };
        const Readings& numbers = column.numbers_;
        const Readings& dates = column.dates_;
        if (!mark && numbers.fits[0] && numbers.fits[1] &&
            numbers.differs_at.find(',') != std::string::npos) {
            throw ambiguity(numbers, "its comma may be decimal or mark thousands")
                .with_hint("set the option decimal to ',' or '.'");
        }
        if (!order && dates.fits[0] && dates.fits[1] && !dates.differs_at.empty()) {
            throw ambiguity(dates, "day or month may come first")
                .with_hint("set the option date_order to 'dmy' or 'mdy'");
        }
        // "1,2" in a file of decimal points is as likely a list, so it stays text.
        if (const std::size_t reading = numbers.only(0) ? 0 : mark.value_or(0);
            numbers.fits[reading]) {
            formats[i] = {column.has_fractions_[reading] ? ColumnType::real : ColumnType::integer,
                          static_cast<DecimalMark>(reading)};
        } else if (dates.fits[0] || dates.fits[1]) {
            const std::size_t fitting =
                dates.fits[order.value_or(0)] ? order.value_or(0) : 1 - order.value_or(0);
            formats[i] = {ColumnType::timestamp, {}, static_cast<DateOrder>(fitting)};
        }
    }
    return formats;
}

}  // namespace vicinity::datasets
