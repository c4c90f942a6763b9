#include "core/language/spelling.h"

#include <gmock/gmock.h>

#include <set>

#include "core/language/compounds.h"
#include "tests/support/dice.h"

namespace vicinity::tests {
namespace {

TEST(Spelling, ASlipIsOneEditAndSharesAKey) {
    const std::array<std::string, 3> letters{"a", "b", "ж"};
    std::vector<std::vector<std::string>> words{{}};
    for (std::size_t i = 0; words[i].size() < 5; ++i) {
        for (const std::string& letter : letters) {
            words.push_back(words[i]);
            words.back().push_back(letter);
        }
    }
    for (const std::vector<std::string>& word : words) {
        std::set<std::vector<std::string>> edits;
        for (std::ptrdiff_t i = 0; i <= std::ssize(word); ++i) {
            const auto edited = [&](const auto& edit) {
                std::vector<std::string> own = word;
                edit(own);
                edits.insert(own);
            };
            for (const std::string& letter : letters) {
                edited([&](auto& own) { own.insert(own.begin() + i, letter); });
                if (i < std::ssize(word)) edited([&](auto& own) { own[i] = letter; });
            }
            if (i < std::ssize(word)) edited([&](auto& own) { own.erase(own.begin() + i); });
            if (i + 1 < std::ssize(word)) edited([&](auto& own) { std::swap(own[i], own[i + 1]); });
        }
        for (const std::vector<std::string>& other : words) {
            const bool is_one =
                other != word && edits.contains(other) && std::max(word.size(), other.size()) >= 4;
            ASSERT_EQ(is_typo(join(word, ""), join(other, "")), is_one)
                << join(word, "") << ' ' << join(other, "");
            if (is_one) {
                ASSERT_THAT(typo_keys(join(word, "")),
                            testing::Contains(testing::AnyOfArray(typo_keys(join(other, "")))));
            }
        }
    }
    EXPECT_FALSE(is_typo("2020", "2021"));
    EXPECT_FALSE(is_typo("120a", "120b"));
}

TEST(Spelling, TheQuickTestOfAStemAgreesWithStemming) {
    Stemmer stemmer;
    for (const std::string_view start : split("d l sk bak rel sens gener id ugl earl n", ' ')) {
        for (const std::string_view end :
             split("ying ies y ly ational ibility ization ously ews eed alism", ' ')) {
            const std::string word = std::string(start).append(end);
            EXPECT_TRUE(stemmer.has_stem(word, stemmer.stem(word))) << word;
        }
    }
    EXPECT_FALSE(stemmer.has_stem("baker", stemmer.stem("bakeries")));
}

TEST(Compounds, EveryPartIsFoundByItsKeyOrAsTheStart) {
    Dice dice(1);
    const auto letters = [&dice](int max_count) {
        std::string text;
        for (int count = dice.between(0, max_count); count > 0; --count)
            text += dice.one_of("a|b|ж|약|ス|bad|haus");
        return text;
    };
    int parts = 0;
    for (int trial = 0; trial < 20'000; ++trial) {
        const std::string part = letters(5);
        std::string compound = letters(4);
        compound.append(part).append(letters(4));
        if (part.empty() || !is_part_of(part, compound)) continue;
        ++parts;
        const bool is_found = (compound.starts_with(part) && may_start_compound(part)) ||
                              std::ranges::count(compound_keys(compound), part_key(part)) > 0;
        ASSERT_TRUE(is_found) << part << " in " << compound;
    }
    EXPECT_GT(parts, 1000);
}

}  // namespace
}  // namespace vicinity::tests
