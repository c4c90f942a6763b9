#include "index/table/inverted_index.h"

#include <ranges>

#include "core/language/apostrophes.h"
#include "index/common/validate.h"

namespace vicinity::index {
namespace {

/// The index of the first of the sorted texts that is not below `text`.
std::uint32_t first_from(const Texts& texts, std::string_view text) {
    const auto all = std::views::iota(0U, checked_count(texts.size()));
    return checked_count(
        std::ranges::partition_point(all, [&](std::uint32_t i) { return texts.text(i) < text; }) -
        all.begin());
}

void add_typed_forms(std::span<const std::pair<std::string_view, std::uint32_t>> sorted,
                     storage::Arrays& arrays) {
    std::vector<std::pair<std::string, std::uint32_t>> forms;
    for (std::uint32_t term = 0; term < sorted.size(); ++term) {
        if (!has_apostrophe(sorted[term].first)) continue;
        for (std::string& form : lookup_forms(sorted[term].first)) {
            forms.emplace_back(std::move(form), term);
        }
    }
    std::ranges::sort(forms);
    Texts::build(arrays, std::views::keys(forms));
    const auto terms = std::views::values(forms);
    arrays.add(std::vector<std::uint32_t>(terms.begin(), terms.end()));
}

}  // namespace

void InvertedIndex::Builder::add_row(const Terms& terms) {
    for (const std::string& term : terms) {
        terms_.push_back(numbers_.try_emplace(term, checked_count(numbers_.size())).first->second);
    }
    row_starts_.push_back(terms_.size());
}

void InvertedIndex::Builder::finish(std::span<const std::uint32_t> order,
                                    storage::Arrays& arrays) && {
    std::vector<std::pair<std::string_view, std::uint32_t>> sorted(numbers_.begin(),
                                                                   numbers_.end());
    std::ranges::sort(sorted);
    std::vector<std::uint32_t> renumbered(sorted.size());
    for (std::uint32_t i = 0; i < sorted.size(); ++i) renumbered[sorted[i].second] = i;
    const auto headings = static_cast<std::uint32_t>(
        std::ranges::count_if(sorted, [](const auto& term) { return is_heading(term.first); }));

    std::vector<std::uint32_t> starts{0};
    std::vector<std::uint32_t> terms;
    terms.reserve(checked_count(terms_.size()));
    for (const std::uint32_t row : order) {
        for (std::size_t i = row_starts_[row]; i < row_starts_[row + 1]; ++i) {
            terms.push_back(renumbered[terms_[i]]);
        }
        starts.push_back(checked_count(terms.size()));
    }

    Texts::build(arrays, std::views::keys(sorted));
    CsrArray<Slot>::build(arrays, sorted.size(), [&](const auto& add) {
        std::vector<Slot> listed_up_to(sorted.size());
        for (Slot slot = 0; slot < order.size(); ++slot) {
            for (std::size_t i = starts[slot]; i < starts[slot + 1]; ++i) {
                const std::uint32_t term = terms[i];
                if (term >= headings && std::exchange(listed_up_to[term], slot + 1) <= slot) {
                    add(term, slot);
                }
            }
        }
    });
    arrays.add(std::move(starts));
    arrays.add(std::move(terms));
    add_typed_forms(sorted, arrays);
    add_revision(arrays, word_rules_revision);
}

void InvertedIndex::read(storage::Arrays::Reader& reader) {
    read_csr_array(reader, spellings_);
    read_csr_array(reader, postings_);
    read_csr_array(reader, row_terms_);
    read_csr_array(reader, forms_);
    reader.read(form_terms_);
    require_revision(reader, word_rules_revision);
    require_valid(postings_.size() == spellings_.size() && form_terms_.size() == forms_.size());
    heading_count_ = first_from(spellings_, std::string(1, heading_mark + 1));
    first_word_ = first_from(spellings_, std::string(1, incidental_mark + 1));
}

std::string_view InvertedIndex::spelling(std::uint32_t term) const {
    return spellings_.text(term);
}

std::optional<std::uint32_t> InvertedIndex::number_of(std::string_view term) const {
    const std::uint32_t number = first_from(spellings_, term);
    if (number == spellings_.size() || spelling(number) != term) return std::nullopt;
    return number;
}

void InvertedIndex::for_each_word(
    std::string_view prefix,
    const std::function<void(std::string_view, std::span<const Slot>)>& visit) const {
    for (std::uint32_t term = std::max(first_word_, first_from(spellings_, prefix));
         term < spellings_.size() && spelling(term).starts_with(prefix); ++term) {
        visit(spelling(term), postings_[term]);
    }
}

Terms InvertedIndex::terms(Slot slot) const {
    Terms terms(row_terms_[slot].size());
    std::ranges::transform(row_terms_[slot], terms.begin(),
                           [this](std::uint32_t term) { return spelling(term); });
    return terms;
}

std::vector<std::uint32_t> InvertedIndex::terms_matching(std::string_view word,
                                                         bool takes_incidental) const {
    const std::string typed = without_apostrophes(word);
    std::vector<std::uint32_t> terms;
    if (const auto own = number_of(typed)) terms.push_back(*own);
    if (const auto own = takes_incidental ? number_of(incidental_mark + typed) : std::nullopt) {
        terms.push_back(*own);
    }
    for (std::uint32_t form = first_from(forms_, typed);
         form < forms_.size() && forms_.text(form) == typed; ++form) {
        terms.push_back(form_terms_[form]);
    }
    return terms;
}

std::optional<InvertedIndex::NumberedPattern> InvertedIndex::translate(
    const Pattern<std::string>& pattern) const {
    NumberedPattern numbered;
    if (pattern.heading) numbered.heading = number_of(*pattern.heading);
    if (pattern.words.empty() || (pattern.heading && !numbered.heading)) return std::nullopt;
    for (const auto& word : pattern.words) {
        numbered.words.push_back(
            {terms_matching(word.term, pattern.heading.has_value()), word.may_start_item});
    }
    return numbered;
}

std::shared_ptr<const SlotSet> InvertedIndex::resolve(const Keyword& keyword) const {
    std::vector<Slot> slots;
    const auto pattern = translate(keyword.pattern);
    if (!pattern) return std::make_shared<const SlotSet>(std::move(slots), row_terms_.size());
    const auto& rarest = std::ranges::min_element(pattern->words, {}, [this](const auto& word) {
                             std::size_t count = 0;
                             for (const std::uint32_t term : word.term)
                                 count += postings_[term].size();
                             return count;
                         })->term;
    const bool is_one_word = pattern->words.size() == 1 && !pattern->heading;
    if (is_one_word && rarest.size() == 1) {
        return std::make_shared<const SlotSet>(postings_[rarest.front()], row_terms_.size());
    }
    const auto is_heading_term = [this](std::uint32_t term) { return term < heading_count_; };
    const auto matches = [](const std::vector<std::uint32_t>& wanted, std::uint32_t term) {
        return std::ranges::find(wanted, term) != wanted.end();
    };
    for (const std::uint32_t term : rarest) {
        const auto earlier = std::ssize(slots);
        for (const Slot slot : postings_[term]) {
            if (is_one_word || pattern->occurs_in(row_terms_[slot], is_heading_term, matches)) {
                slots.push_back(slot);
            }
        }
        std::ranges::inplace_merge(slots, slots.begin() + earlier);
    }
    slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
    return std::make_shared<const SlotSet>(std::move(slots), row_terms_.size());
}

std::shared_ptr<const SlotSet> InvertedIndex::find(const Keyword& keyword) const {
    if (auto known = resolved_.find(keyword.key)) return known;
    auto set = resolve(keyword);
    resolved_.insert(keyword.key, set, set->bytes() + keyword.key.size() + 128);
    return set;
}

}  // namespace vicinity::index
