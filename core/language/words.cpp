#include "core/language/words.h"

#include <unicode/brkiter.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/utext.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/language/unicode.h"

namespace vicinity {
namespace {

/// Marks that a reader of the script may leave out. Vowel signs and voicing marks stay.
bool is_accent(UChar32 c) {
    if (u_charType(c) != U_NON_SPACING_MARK) return false;
    const bool hebrew_or_arabic = c >= 0x0591 && c <= 0x06ED;
    return (c >= 0x0300 && c <= 0x036F) || hebrew_or_arabic || (c >= 0x1AB0 && c <= 0x1AFF) ||
           (c >= 0x1DC0 && c <= 0x1DFF);
}

/// Letters whose stroke or ligature Unicode does not decompose.
const char16_t* plain_spelling(UChar32 c) {
    switch (c) {
        case u'ø': return u"o";
        case u'ł': return u"l";
        case u'đ':
        case u'ð': return u"d";
        case u'ħ': return u"h";
        case u'ŧ': return u"t";
        case u'ı': return u"i";
        case u'æ': return u"ae";
        case u'œ': return u"oe";
        default: return nullptr;
    }
}

/// In decomposed text.
bool makes_umlaut(char16_t previous, UChar32 c) {
    constexpr UChar32 diaeresis = 0x0308;
    constexpr UChar32 ring = 0x030A;
    return c == u'ø' || (c == ring && previous == u'a') ||
           (c == diaeresis && (previous == u'a' || previous == u'o' || previous == u'u'));
}

/// What keyboards and typesetters use for an apostrophe, besides `'`.
constexpr std::u16string_view apostrophes = u"`´‘’‛′‵ʹʻʼʽʾʿˊˋ΄᾽᾿׳ꞌ＇｀";

bool is_alphanumeric(char c) {
    return is_letter(c) || is_digit(c);
}

}  // namespace

struct WordSplitter::Breaker {
    std::unique_ptr<icu::BreakIterator> iterator;
};

WordSplitter::WordSplitter(Umlauts umlauts) : umlauts_(umlauts) {}
WordSplitter::~WordSplitter() = default;

std::string WordSplitter::fold(std::string_view text, Umlauts umlauts) {
    if (is_all_ascii(text)) {
        std::string folded = to_lower(text);
        std::ranges::replace(folded, '`', '\'');
        return folded;
    }
    // This comes first, because normalization turns some of them into a space and an accent.
    icu::UnicodeString given = icu::UnicodeString::fromUTF8(text);
    for (std::int32_t i = 0; i < given.length(); ++i) {
        if (apostrophes.find(given[i]) != std::u16string_view::npos) given.setCharAt(i, u'\'');
    }
    UErrorCode status = U_ZERO_ERROR;
    const auto* caseless = icu::Normalizer2::getNFKCCasefoldInstance(status);
    const auto* decomposed = icu::Normalizer2::getNFDInstance(status);
    const auto* composed = icu::Normalizer2::getNFCInstance(status);
    require_success(status);
    const icu::UnicodeString letters =
        decomposed->normalize(caseless->normalize(given, status), status);
    icu::UnicodeString plain;
    for (std::int32_t i = 0; i < letters.length(); i = letters.moveIndex32(i, 1)) {
        const UChar32 c = letters.char32At(i);
        const bool is_kept =
            umlauts == Umlauts::keep && makes_umlaut(i == 0 ? u' ' : letters[i - 1], c);
        if (const char16_t* spelling = is_kept ? nullptr : plain_spelling(c)) {
            plain.append(spelling, -1);
        } else if (is_kept || !is_accent(c)) {
            plain.append(c);
        }
    }
    std::string folded;
    composed->normalize(plain, status).toUTF8String(folded);
    require_success(status);
    return folded;
}

const std::vector<std::string_view>& WordSplitter::split(std::string_view text) {
    words_.clear();
    folded_ = fold(text, umlauts_);
    // ICU's versions disagree about `:` and `@`, and a stored index must not depend on that.
    std::ranges::replace_if(
        folded_, [](char c) { return c == '_' || c == '/' || c == ':' || c == '@'; }, ' ');
    for (std::string_view rest = folded_; !rest.empty();) {
        const std::string_view item = rest.substr(0, rest.find_first_of(",;"));
        rest.remove_prefix(std::min(rest.size(), item.size() + 1));
        if (std::ranges::all_of(item, is_ascii)) {
            split_ascii(item);
        } else {
            split_unicode(item);
        }
        if (!words_.empty() && !words_.back().empty()) words_.emplace_back();
    }
    if (!words_.empty()) words_.pop_back();
    return words_;
}

/// A fast path that gives the same words as Unicode's rules (UAX #29) do for ASCII: `.` and `'`
/// join two letters or two digits.
void WordSplitter::split_ascii(std::string_view item) {
    const auto joins = [item](std::size_t i) {
        return (item[i] == '.' || item[i] == '\'') && i + 1 < item.size() &&
               is_alphanumeric(item[i + 1]) && is_digit(item[i - 1]) == is_digit(item[i + 1]);
    };
    for (std::size_t start = 0; start < item.size(); ++start) {
        if (!is_alphanumeric(item[start])) continue;
        std::size_t end = start + 1;
        while (end < item.size() && (is_alphanumeric(item[end]) || joins(end))) ++end;
        words_.push_back(item.substr(start, end - start));
        start = end;
    }
}

void WordSplitter::split_unicode(std::string_view item) {
    UErrorCode status = U_ZERO_ERROR;
    if (!breaker_) {
        std::unique_ptr<icu::BreakIterator> made(
            icu::BreakIterator::createWordInstance(icu::Locale::getRoot(), status));
        require_success(status);
        breaker_ = std::make_unique<Breaker>(Breaker{std::move(made)});
    }
    const icu::LocalUTextPointer text(
        utext_openUTF8(nullptr, item.data(), static_cast<std::int64_t>(item.size()), &status));
    icu::BreakIterator& breaks = *breaker_->iterator;
    breaks.setText(text.getAlias(), status);
    require_success(status);
    std::int32_t start = breaks.first();
    for (std::int32_t end = breaks.next(); end != icu::BreakIterator::DONE; end = breaks.next()) {
        // ICU divides Chinese and Japanese by a dictionary, which would hide 東京 in 東京タワー.
        // Making each character a word lets a keyword match wherever its characters are adjacent.
        const bool is_ideographic = breaks.getRuleStatus() >= UBRK_WORD_KANA;
        std::string_view rest =
            breaks.getRuleStatus() >= UBRK_WORD_NONE_LIMIT ? item.substr(start, end - start) : "";
        for (; !rest.empty(); rest.remove_prefix(words_.back().size())) {
            words_.push_back(is_ideographic ? rest.substr(0, utf8_length(rest)) : rest);
        }
        start = end;
    }
}

}  // namespace vicinity
