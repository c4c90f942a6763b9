#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "tests/support/dice.h"

namespace vicinity::tests {

/// A statement's tokens, each with the space or the comment that follows it.
using Pieces = std::vector<std::string>;

/// Makes random statements from a grammar.
///
/// A line `name:` starts a rule, and each indented line after it is an alternative. Words are
/// separated by spaces: `<name>` refers to a rule, `[ ... ]` is optional, and `{ ... | ... }` is a
/// choice. Any other word is a token, in which `·` is a space, `\n` a new line and `\|` a bar.
class StatementGenerator {
public:
    StatementGenerator(std::string_view grammar, unsigned seed);

    /// One of the rule `statement`.
    Pieces generate();

    /// Removes, repeats, swaps, replaces or inserts a token.
    Pieces mutate(Pieces pieces);

private:
    using Words = std::span<const std::string>;

    void expand(Words words, int depth, Pieces& out);
    void add_token(std::string token, Pieces& out);

    std::map<std::string, std::vector<std::vector<std::string>>> rules_;  // By `<name>`.
    Dice dice_;
};

}  // namespace vicinity::tests
