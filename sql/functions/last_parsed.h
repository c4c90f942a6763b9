#pragma once

#include <optional>

#include "core/types/value.h"

namespace vicinity::sql {

/// The parsed form of an argument that is usually the same from one row to the next.
template <class Parsed>
class LastParsed {
public:
    /// Calls `parse(argument)` unless the argument is the same as last time.
    const Parsed& of(const Value& argument, const auto& parse) {
        if (!parsed_ || argument != argument_) {
            parsed_.reset();  // If what follows fails, it must not stay under another argument.
            argument_ = argument;
            return parsed_.emplace(parse(argument));
        }
        return *parsed_;
    }

private:
    Value argument_;
    std::optional<Parsed> parsed_;
};

}  // namespace vicinity::sql
