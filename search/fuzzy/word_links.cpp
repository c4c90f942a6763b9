#include "search/fuzzy/word_links.h"

#include "core/language/compounds.h"

namespace vicinity::search {
namespace {

/// One spelling of a word of the query, or of a run of its words joined.
struct Probe {
    std::string text;
    std::uint8_t first = 0;
    std::uint8_t count = 1;
    WordStep if_equal = WordStep::spelling;
    bool may_be_unfinished = false;
    std::optional<std::string> stem;  // Set if it also matches by stem, as a part and with a typo.
};

std::vector<Probe> probes_for(const QueryText& query, Stemmer& stemmer) {
    std::vector<Probe> probes;
    const auto add = [&](std::string_view text, std::size_t first, std::size_t count) -> Probe& {
        const bool is_last = first + count == query.words.size();
        return probes.emplace_back(Probe{std::string(text), static_cast<std::uint8_t>(first),
                                         static_cast<std::uint8_t>(count),
                                         count > 1 ? WordStep::spacing : WordStep::spelling,
                                         is_last && query.may_be_unfinished && !has_digit(text)});
    };
    for (std::size_t i = 0; i < query.words.size(); ++i) {
        for (const std::string& spelling : query.words[i].spellings) {
            Probe& probe = add(spelling, i, 1);
            if (!has_digit(spelling)) probe.stem = stemmer.stem(spelling);
        }
        for (const std::string_view partner : abbreviation_partners(query.words[i].spellings[0])) {
            add(partner, i, 1).may_be_unfinished = false;
        }
    }
    index::for_each_join(
        query.words, [](const SpeltWord& word, std::size_t n) { return word.spelling(n); },
        [&](std::string_view text, std::size_t first, std::size_t count) {
            for (const std::string& spelling : spellings_of(text)) add(spelling, first, count);
        });
    return probes;
}

std::optional<WordStep> relax(const Probe& probe, std::string_view other, Stemmer& stemmer) {
    if (other == probe.text) return probe.if_equal;
    if (probe.stem && stemmer.has_stem(other, *probe.stem)) return WordStep::stem;
    if (probe.may_be_unfinished && other.starts_with(probe.text)) return WordStep::unfinished;
    if (!probe.stem) return std::nullopt;
    if (is_part_of(probe.text, other)) return WordStep::compound;
    return is_typo(probe.text, other) ? std::optional(WordStep::typo) : std::nullopt;
}

/// A superset of the base's words that the probe matches, and all the others. They may repeat.
std::vector<WordNumber> candidates_for(const Probe& probe, const MatchRows& rows) {
    std::vector<WordNumber> words;
    if (rows.base) {
        const index::Lexicon& lexicon = rows.base->lexicon();
        if (probe.may_be_unfinished || (probe.stem && may_start_compound(probe.text))) {
            lexicon.find_starting(probe.text, words);
        } else {
            lexicon.find_equal(probe.text, words);
        }
        if (probe.stem) lexicon.find_alike(probe.text, *probe.stem, words);
    }
    for (WordNumber word = rows.base_word_count; word < rows.word_count(); ++word) {
        words.push_back(word);
    }
    return words;
}

}  // namespace

QueryText::QueryText(std::string_view text, Analyzer& analyzer) {
    for (std::string& word : analyzer.words_of(text)) {
        if (words.size() == max_words) {
            throw Error(ErrorCode::too_large, "FOR takes at most {} words", max_words);
        }
        words.emplace_back(std::move(word));
    }
    may_be_unfinished = !text.empty() && !is_space(text.back());
}

std::vector<WordLink> link_words(const QueryText& query, const MatchRows& rows, Stemmer& stemmer,
                                 Cancellation& cancellation) {
    std::vector<WordLink> links;
    for (const Probe& probe : probes_for(query, stemmer)) {
        for (const WordNumber word : candidates_for(probe, rows)) {
            cancellation.poll();
            for (std::size_t n = 0, count = rows.spelling_count(word); n < count; ++n) {
                std::optional<WordStep> step = relax(probe, rows.spelling(word, n), stemmer);
                if (step == WordStep::spelling &&
                    rows.word(word) == query.words[probe.first].text) {
                    step = WordStep::none;
                }
                if (step) links.push_back({word, probe.first, probe.count, *step});
            }
        }
    }
    const auto ends = [](WordLink link) {
        return std::uint64_t{link.word} << 16 | std::uint64_t{link.first} << 8 | link.count;
    };
    std::ranges::sort(links, {}, [&ends](WordLink link) {
        return ends(link) << 8 | static_cast<std::uint64_t>(link.step);
    });
    links.erase(std::ranges::unique(links, {}, ends).begin(), links.end());
    return links;
}

}  // namespace vicinity::search
