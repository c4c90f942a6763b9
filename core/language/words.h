#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace vicinity {

/// Must be raised with any change to how text is divided or folded, or to which text is searched.
/// Stored indexes that depend on those rules end with it, and are built again if theirs differs.
/// The versions of the scan functions (storage/kernel/scan_functions.h) must be raised with it.
inline constexpr std::uint32_t word_rules_revision = 3;

/// Splits text into the words that keywords match: without case or accents, divided by Unicode's
/// word rules and at `_`, `/`, `:` and `@`. Not thread-safe: keep one per thread and reuse it.
class WordSplitter {
public:
    /// Whether to keep ä, ö, ü, å and ø, which people also write as two letters.
    enum class Umlauts : std::uint8_t { fold, keep };

    explicit WordSplitter(Umlauts umlauts = Umlauts::fold);
    ~WordSplitter();

    /// The words in order, valid until the next call. `,` and `;` divide the text into items, and
    /// an empty word marks each boundary between two items. The other words are views of one
    /// folded text, so what lies between them can be read too.
    const std::vector<std::string_view>& split(std::string_view text);

    /// The text without case or accents, and with `'` for every kind of apostrophe.
    static std::string fold(std::string_view text, Umlauts umlauts = Umlauts::fold);

private:
    struct Breaker;

    void split_ascii(std::string_view item);
    void split_unicode(std::string_view item);

    Umlauts umlauts_;
    std::unique_ptr<Breaker> breaker_;  // Made on the first text that is not ASCII.
    std::string folded_;
    std::vector<std::string_view> words_;
};

}  // namespace vicinity
