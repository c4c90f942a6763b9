#include "index/table/value_index.h"

#include <map>
#include <ranges>

#include "core/base/text.h"
#include "core/types/timestamp.h"
#include "index/common/validate.h"

namespace vicinity::index {

Value comparable_form(const Value& value, ValueKind kind) {
    if (is_null(value) || std::holds_alternative<Blob>(value)) return {};
    if (kind == ValueKind::paths) return WordSplitter::fold(to_text(value));
    if (kind == ValueKind::dates) {
        const auto instant = parse_instant(to_text(value));
        return instant ? Value(static_cast<double>(
                             floor<std::chrono::seconds>(*instant).time_since_epoch().count()))
                       : Value();
    }
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        return static_cast<double>(*integer);
    }
    if (const auto* real = std::get_if<double>(&value)) return *real;
    const auto number = parse_number(trim(std::get<std::string>(value)));
    return number ? Value(*number) : Value();
}

storage::Arrays ValueIndex::build(const WordIndex& rows, const Row& values,
                                  std::vector<storage::RowRange> stale) {
    std::map<double, std::uint32_t> numbers;
    std::map<std::string_view, std::uint32_t> texts;
    std::vector<const std::uint32_t*> ranks(values.size(), &no_value);
    for (Slot slot = 0; slot < values.size(); ++slot) {
        if (const auto* number = std::get_if<double>(&values[slot])) {
            ranks[slot] = &numbers[*number];
        }
        if (const auto* text = std::get_if<std::string>(&values[slot])) {
            ranks[slot] = &texts[*text];
        }
    }
    std::uint32_t count = 0;
    std::vector<double> sorted;
    for (auto& [number, rank] : numbers) {
        rank = count++;
        sorted.push_back(number);
    }
    for (auto& [text, rank] : texts) rank = count++;
    std::vector<std::uint32_t> by_slot(values.size());
    std::ranges::transform(ranks, by_slot.begin(), [](const std::uint32_t* rank) { return *rank; });

    storage::Arrays arrays;
    arrays.add(std::vector{rows.numbering()});
    arrays.add(std::move(stale));
    arrays.add(std::move(by_slot));
    CsrArray<Slot>::build(arrays, count, [&](const auto& add) {
        for (Slot slot = 0; slot < ranks.size(); ++slot) {
            if (*ranks[slot] != no_value) add(*ranks[slot], slot);
        }
    });
    arrays.add(std::move(sorted));
    Texts::build(arrays, std::views::keys(texts));
    add_revision(arrays, word_rules_revision);
    return arrays;
}

ValueIndex::ValueIndex(storage::Arrays arrays) : arrays_(std::move(arrays)) {
    storage::Arrays::Reader reader(arrays_);
    reader.read(numbering_);
    reader.read(stale_);
    reader.read(values_);
    read_csr_array(reader, slots_);
    reader.read(numbers_);
    read_csr_array(reader, texts_);
    require_revision(reader, word_rules_revision);
    require_valid(numbering_.size() == 1 && slots_.size() == numbers_.size() + texts_.size());
}

}  // namespace vicinity::index
