#include "core/language/keyword.h"

#include <gtest/gtest.h>

namespace vicinity::tests {
namespace {

TEST(Keywords, AHeadingThatComesLastIsNotReadPast) {
    WordSplitter splitter;
    const Terms terms{"\x01name", "a", "\x01name", "b"};
    const Keyword keyword = Keyword::parse("a; b", splitter);
    EXPECT_TRUE(keyword.occurs_in(terms));
    EXPECT_FALSE(keyword.occurs_in(std::span(terms).first(3)));
}

}  // namespace
}  // namespace vicinity::tests
