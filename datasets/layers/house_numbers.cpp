#include "datasets/layers/house_numbers.h"

#include <algorithm>

#include "core/base/text.h"

namespace vicinity::datasets {
namespace {

/// More houses than this between two surveyed ones are a typing mistake. It is a free choice.
constexpr std::int64_t max_interpolated = 1000;

constexpr std::string_view decimal_digits = "0123456789";

std::string_view leading_digits(std::string_view number) {
    return number.substr(0, number.find_first_not_of(decimal_digits));
}

/// Whether it is like `12`, `12 b`, `12bis`, `12-14` or `12/1`, and not like `2nd floor`.
bool is_plain_number(std::string_view text) {
    const std::string_view digits = leading_digits(text);
    const std::string_view suffix = trim(text.substr(digits.size()));
    if (digits.empty()) return false;
    if (count_characters(suffix) <= 1 || is_one_of(suffix, "bis ter quater")) return true;
    return (suffix.front() == '-' || suffix.front() == '/') && count_characters(suffix) <= 6;
}

/// Appends the numbers of a list without semicolons.
void split_at_commas(std::string_view list, std::vector<std::string>& numbers) {
    const std::size_t before = numbers.size();
    for (const std::string_view between_commas : split(list, ',')) {
        for (const std::string_view untrimmed : split(between_commas, '&')) {
            const std::string_view part = trim(untrimmed);
            const bool follows_a_letter =
                numbers.size() > before && is_letter(numbers.back().back());
            if (is_plain_number(part)) {
                numbers.emplace_back(part);
            } else if (follows_a_letter && part.size() == 1 && is_letter(part.front())) {
                numbers.push_back(std::string(leading_digits(numbers.back())).append(part));
            }
        }
    }
    if (numbers.size() == before && !list.empty()) numbers.emplace_back(list);
}

/// From `7a` to `7d`, or from `7` to `7d`.
std::vector<std::string> letters_between(std::string_view first, std::string_view last) {
    const bool is_descending = std::pair(first.size(), first) > std::pair(last.size(), last);
    if (is_descending) std::swap(first, last);
    if (last.empty() || !is_letter(last.back())) return {};
    const std::string_view stem = last.substr(0, last.size() - 1);
    const char letter_a = last.back() >= 'a' ? 'a' : 'A';
    const bool starts_bare = first == trim(stem);
    if (!starts_bare &&
        (first.size() != last.size() || !first.starts_with(stem) || first.back() < letter_a)) {
        return {};
    }
    std::vector<std::string> numbers;
    for (int letter = starts_bare ? letter_a : first.back() + 1; letter < last.back(); ++letter) {
        numbers.push_back(std::string(stem) + static_cast<char>(letter));
    }
    if (is_descending) std::ranges::reverse(numbers);
    return numbers;
}

}  // namespace

std::vector<std::string> split_house_numbers(std::string_view list) {
    std::vector<std::string> numbers;
    for (const std::string_view part : split(list, ';')) split_at_commas(trim(part), numbers);
    return numbers;
}

std::vector<std::string> house_numbers_between(std::string_view first, std::string_view last,
                                               std::string_view rule) {
    if (rule == "alphabetic") return letters_between(first, last);
    const auto from = parse_integer(leading_digits(first));
    const auto to = parse_integer(leading_digits(last));
    const bool is_one_side = rule == "odd" || rule == "even";
    const std::int64_t step = is_one_side ? 2 : rule == "all" ? 1 : parse_integer(rule).value_or(0);
    if (!from || !to || step <= 0 || (*to - *from) % step != 0) return {};
    if (is_one_side && (*from % 2 == 1) != (rule == "odd")) return {};
    const std::int64_t steps = std::abs(*to - *from) / step;
    if (steps > max_interpolated) return {};
    std::vector<std::string> numbers;
    for (std::int64_t i = 1; i < steps; ++i) {
        numbers.push_back(std::to_string(*from + i * (*to > *from ? step : -step)));
    }
    return numbers;
}

}  // namespace vicinity::datasets
