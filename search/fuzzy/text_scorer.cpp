#include "search/fuzzy/text_scorer.h"

#include <array>
#include <bit>

namespace vicinity::search {
namespace {

// The factors are free choices, within these rules for a query of one word:
// - A kind beats a whole name, which beats a whole other name, which beats a part of a name, which
//   beats a match elsewhere.
// - A word that is part of a name beats a completion, which beats a typo.
// - Prominence (see text_condition.cpp) can lift an other name above a name, but never a part or a
//   completion above a whole name.

double plain_similarity(WordStep step) {
    constexpr std::array<double, 7> by_step{1, 0.98, 0.95, 0.9, 0.75, 0.74, 0.55};
    return by_step[static_cast<std::size_t>(step)];
}

constexpr double kind_weight = 0.95;
constexpr double guessed_kind_weight = 0.7;  // If the word is misspelt or only part of the kind.
constexpr double name_weight = 0.8;
constexpr double other_name_weight = 0.75;
constexpr double other_weight = 0.32;

/// By AddressMatch. A street and its number serve as a name. A number says next to nothing without
/// its street, so the right street beats the same number in a nearer one.
constexpr std::array<double, 3> street_weights{0.36, 0.75, 0.8};
constexpr std::array<double, 3> house_number_weights{0.05, 0.05, 0.8};

constexpr double min_part_fit = 0.6;
constexpr double max_part_fit = 0.75;
constexpr double out_of_order = 0.9;

double weight_of(Field field, WordStep step, AddressMatch address) {
    switch (field) {
        case Field::name: return name_weight;
        case Field::other_name: return other_name_weight;
        case Field::kind: return step <= WordStep::stem ? kind_weight : guessed_kind_weight;
        case Field::street: return street_weights[static_cast<std::size_t>(address)];
        case Field::house_number: return house_number_weights[static_cast<std::size_t>(address)];
        case Field::other: break;
    }
    return other_weight;
}

/// Whether it accounts for all of the row's word.
bool is_whole_word(WordStep step) {
    return step != WordStep::unfinished && step != WordStep::compound;
}

/// It never falls as `matched` grows or `length` shrinks.
double fit_of(std::size_t matched, std::size_t length, bool are_whole_words) {
    if (matched >= length) return are_whole_words ? 1 : max_part_fit;
    return min_part_fit + (max_part_fit - min_part_fit) * static_cast<double>(matched) /
                              static_cast<double>(length);
}

bool overlap(std::size_t first, std::size_t count, std::size_t other, std::size_t other_count) {
    return first < other + other_count && other < first + count;
}

}  // namespace

double WordStrength::total() const {
    return std::max(as_kind, elsewhere) + (1 - kind_weight) * std::min(as_kind, elsewhere);
}

TextScorer::TextScorer(const QueryText& query, const MatchRows& rows,
                       std::span<const WordLink> links)
    : query_(query),
      rows_(rows),
      links_(links),
      boosts_(query.words.size()),
      matches_(query.words.size()) {
    for (std::size_t i = 0; i < query.words.size(); ++i) {
        if (has_digit(query.words[i].spellings[0])) query_numbers_ |= word_mask(i, 1);
    }
    std::vector<WordStep> closest(query.words.size(), WordStep::typo);
    for (const WordLink link : links) {
        for (WordStep& step : std::span(closest).subspan(link.first, link.count)) {
            if (link.step < step && rows.has_live_row(link.word)) step = link.step;
        }
    }
    std::ranges::transform(closest, boosts_.begin(), [](WordStep step) {
        return plain_similarity(WordStep::stem) / plain_similarity(std::max(step, WordStep::stem));
    });
}

double TextScorer::similarity(std::size_t word, WordStep step) const {
    return std::min(boosts_[word] * plain_similarity(step), 1.0);
}

std::span<const WordLink> TextScorer::links_of(WordNumber word) const {
    const auto first = std::ranges::lower_bound(links_, word, {}, &WordLink::word);
    return {first,
            std::find_if(first, links_.end(), [word](WordLink link) { return link.word != word; })};
}

// Each factor is at least its counterpart in `score_hits`, and they are multiplied in the same
// order. Rounding is monotonic, so the product is a bound too.
void TextScorer::raise(WordStrength& bound, std::size_t word, WordLink link,
                       index::WordIndex::Posting posting) const {
    const std::size_t count = query_.words.size();
    const auto raise_to = [&](double& strength, double weight, std::size_t length) {
        if (length == 0) return;
        const double fit = fit_of(count, length, is_whole_word(link.step));
        strength = std::max(strength, similarity(word, link.step) * weight * fit);
    };
    const AddressMatch address = count > 1 ? AddressMatch::whole : AddressMatch::none;
    raise_to(bound.as_kind, weight_of(Field::kind, link.step, address), posting.kind_length);
    raise_to(bound.elsewhere, name_weight, posting.name_length);
    raise_to(bound.elsewhere, weight_of(Field::street, link.step, address), posting.address_length);
    raise_to(bound.elsewhere, other_weight, posting.other_length);
}

void TextScorer::pair_words(TextItem item, bool may_join) {
    pairings_.clear();
    for (std::size_t position = 0; position < item.words.size(); ++position) {
        for (const WordLink link : links_of(item.words[position])) {
            pairings_.push_back({link.step, link.first, link.count, position, 1});
        }
    }
    if (!may_join) return;
    index::for_each_join(
        item.words, [this](WordNumber word, std::size_t n) { return rows_.spelling(word, n); },
        [this](std::string_view text, std::size_t position, std::size_t length) {
            for (std::size_t i = 0; i < query_.words.size(); ++i) {
                if (std::ranges::count(query_.words[i].spellings, text) > 0) {
                    pairings_.push_back({WordStep::spacing, i, 1, position, length});
                }
            }
        });
}

/// Takes the item's pairings greedily, so that no word on either side is used twice.
void TextScorer::add_hits(TextItem item) {
    std::ranges::sort(pairings_, {}, [](const Pairing& one) {
        // Words that are joined come first: "12 a" is "12a" rather than "12" and a stray letter.
        const bool is_joined = one.step == WordStep::spacing;
        return std::tuple(!is_joined, one.step, -static_cast<int>(one.count), one.first,
                          one.position, one.length);
    });
    const std::size_t earlier = hits_.size();
    std::size_t matched = 0;
    bool are_whole_words = true;
    bool is_in_order = true;
    for (const Pairing& one : pairings_) {
        const std::span<const Hit> taken = std::span(hits_).subspan(earlier);
        if (std::ranges::any_of(taken, [&one](const Hit& hit) {
                return overlap(one.first, one.count, hit.pairing.first, hit.pairing.count) ||
                       overlap(one.position, one.length, hit.pairing.position, hit.pairing.length);
            })) {
            continue;
        }
        is_in_order =
            is_in_order && std::ranges::all_of(taken, [&one](const Hit& hit) {
                return (one.first < hit.pairing.first) == (one.position < hit.pairing.position);
            });
        are_whole_words = are_whole_words && is_whole_word(one.step);
        matched += one.length;
        hits_.push_back({one, item});
    }
    const double fit = fit_of(matched, item.words.size(), are_whole_words);
    for (Hit& hit : std::span(hits_).subspan(earlier)) {
        hit.fit = is_in_order ? fit : out_of_order * fit;
        hit.covers_item = matched >= item.words.size();
    }
}

// The query names the row's street if it has all of the street's words, or else if the row has all
// of the query's, numbers aside. So "rue" alone does not name Rue Haute in "4 rue basse".
AddressMatch TextScorer::match_address() const {
    std::uint64_t unmatched = word_mask(0, query_.words.size());  // Masks of the query's words.
    std::uint64_t street = 0;
    std::uint64_t house_number = 0;
    bool covers_street = false;
    for (const auto& [pairing, item, fit, covers_item] : hits_) {
        const std::uint64_t words = word_mask(pairing.first, pairing.count);
        unmatched &= ~words;
        if (item.field == Field::house_number && pairing.position == 0) house_number |= words;
        if (item.field != Field::street) continue;
        street |= words;
        covers_street = covers_street || covers_item;
    }
    const bool names_street = covers_street || (street != 0 && (unmatched & ~query_numbers_) == 0);
    if (!names_street) return AddressMatch::none;
    if (house_number != 0 && std::popcount(street | house_number) > 1) return AddressMatch::whole;
    return (unmatched & query_numbers_) != 0 ? AddressMatch::street : AddressMatch::none;
}

void TextScorer::score_hits() {
    const AddressMatch address = match_address();
    for (const auto& [pairing, item, fit, covers_item] : hits_) {
        const double weight = weight_of(item.field, pairing.step, address);
        for (std::size_t i = pairing.first; i < pairing.first + pairing.count; ++i) {
            const double strength = similarity(i, pairing.step) * weight * fit;
            WordMatch& match = matches_[i];
            if (strength > std::max(match.strength.as_kind, match.strength.elsewhere)) {
                match.step = pairing.step;
                match.words = item.words.subspan(pairing.position, pairing.length);
                match.count = i == pairing.first ? pairing.count : 0;
            }
            double& best =
                item.field == Field::kind ? match.strength.as_kind : match.strength.elsewhere;
            best = std::max(best, strength);
        }
    }
}

std::span<const TextScorer::WordMatch> TextScorer::match(Slot slot, bool may_join) {
    std::ranges::fill(matches_, WordMatch());
    hits_.clear();
    for_each_item(rows_.tokens(slot), [&](TextItem item) {
        pair_words(item, may_join);
        if (!pairings_.empty()) add_hits(item);
    });
    score_hits();
    return matches_;
}

}  // namespace vicinity::search
