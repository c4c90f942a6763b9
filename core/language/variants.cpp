#include "core/language/variants.h"

#include <unicode/translit.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/language/apostrophes.h"
#include "core/language/unicode.h"
#include "core/language/words.h"

namespace vicinity {
namespace {

struct Abbreviation {
    std::string_view word;
    std::string_view meanings;
};

constexpr std::array<Abbreviation, 19> abbreviations{{
    {"&", "and und et och og ja en y e n"},
    {"st", "saint sankt sint street"},
    {"ste", "sainte"},
    {"sta", "santa"},
    {"sto", "santo"},
    {"mt", "mount mont"},
    {"ft", "fort"},
    {"dr", "doctor doktor drive"},
    {"str", "strasse"},
    {"rd", "road"},
    {"ave", "avenue"},
    {"av", "avenue avenida"},
    {"blvd", "boulevard"},
    {"bd", "boulevard"},
    {"ln", "lane"},
    {"sq", "square"},
    {"pl", "place platz"},
    {"hwy", "highway"},
    {"hbf", "hauptbahnhof"},
}};

constexpr std::string_view arabic_article = "ال";

/// Without it, a shorter word could well be one that merely starts with those letters.
constexpr std::size_t min_letters_after_article = 3;

/// A transform takes time quadratic in the length. A free choice, far above any real word.
constexpr std::size_t max_transformed_bytes = 1024;

/// One of ICU's transforms. Its rules take long to compile, so make it only when a word needs it.
class Transform {
public:
    explicit Transform(const char* id) {
        UErrorCode status = U_ZERO_ERROR;
        rules_.reset(icu::Transliterator::createInstance(id, UTRANS_FORWARD, status));
        require_success(status);
    }

    void apply(icu::UnicodeString& text) { rules_->transliterate(text); }

private:
    std::unique_ptr<icu::Transliterator> rules_;
};

std::string to_utf8(const icu::UnicodeString& text) {
    std::string bytes;
    return text.toUTF8String(bytes);
}

/// The forms of Arabic letters that writers confuse, as ICU has no transform for them. Folding has
/// already removed the hamza and the vowel marks.
UChar32 usual_letter(UChar32 c) {
    switch (c) {
        case u'ٱ': return u'ا';
        case u'ة': return u'ه';
        case u'ى':
        case u'ی': return u'ي';
        case u'ک': return u'ك';
        default: return u_isdigit(c) != 0 ? u'0' + u_charDigitValue(c) : c;
    }
}

/// The word with one form of each letter, and then the same with its umlauts written out.
std::vector<std::string> letter_variants(std::string_view word) {
    if (is_all_ascii(word)) return {std::string(word)};
    if (word.size() > max_transformed_bytes) return {WordSplitter::fold(word)};
    constexpr UChar32 tatweel = u'ـ';
    const icu::UnicodeString given = icu::UnicodeString::fromUTF8(word);
    icu::UnicodeString letters;
    bool has_hiragana = false;
    bool has_umlaut = false;
    for (std::int32_t i = 0; i < given.length(); i = given.moveIndex32(i, 1)) {
        const UChar32 c = given.char32At(i);
        if (c != tatweel) letters.append(usual_letter(c));
        has_hiragana = has_hiragana || uscript_hasScript(c, USCRIPT_HIRAGANA) != 0;
        has_umlaut =
            has_umlaut || std::u32string_view(U"äöüåøþ").find(c) != std::u32string_view::npos;
    }
    if (letters.length() == 0) return {std::string(word)};
    if (has_hiragana) {
        thread_local Transform to_katakana("Hiragana-Katakana");
        to_katakana.apply(letters);
    }
    if (!has_umlaut) return {to_utf8(letters)};
    std::string plain = WordSplitter::fold(to_utf8(letters));
    thread_local Transform to_digraphs("de-ASCII");
    to_digraphs.apply(letters.findAndReplace(u"å", u"aa").findAndReplace(u"ø", u"oe"));
    return {std::move(plain), to_utf8(letters)};
}

}  // namespace

std::vector<std::string> spellings_of(std::string_view word) {
    std::vector<std::string> spellings;
    const auto add = [&spellings](std::string spelling) {
        if (std::ranges::count(spellings, spelling) == 0) spellings.push_back(std::move(spelling));
    };
    const std::vector<std::string> variants = letter_variants(word);
    for (const std::string& variant : variants) add(without_apostrophes(variant));
    for (const std::string& variant : variants) {
        if (has_apostrophe(variant)) std::ranges::for_each(typed_forms(variant), add);
        if (variant.starts_with(arabic_article) &&
            count_characters(variant) >= 2 + min_letters_after_article) {
            add(variant.substr(arabic_article.size()));
        }
        if (variant.ends_with("str") && variant != "str")
            add(without_apostrophes(variant) + "asse");
    }
    return spellings;
}

std::vector<std::string_view> abbreviation_partners(std::string_view word) {
    std::vector<std::string_view> partners;
    for (const auto& [abbreviation, meanings] : abbreviations) {
        if (word == abbreviation) return split(meanings, ' ');
        if (is_one_of(word, meanings)) partners.push_back(abbreviation);
    }
    return partners;
}

}  // namespace vicinity
