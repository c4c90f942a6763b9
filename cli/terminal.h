// What the commands print.
#pragma once

#include <cstdio>
#include <string>

#include "core/base/error.h"
#include "sql/result/result.h"

namespace vicinity::cli {

/// Escapes control characters, so that data cannot inject terminal escape sequences.
std::string printable(std::string_view text);

/// How many columns of a terminal printable text takes.
std::size_t display_width(std::string_view text);

/// Printable text, cut with an ellipsis if it takes more than `width` columns.
std::string shortened(std::string_view text, std::size_t width);

/// The traditional width, which is assumed for a terminal that reports none.
inline constexpr std::size_t default_terminal_width = 80;

/// Nothing unless the descriptor is a terminal that can redraw a line.
std::optional<std::size_t> terminal_width(int descriptor);

/// @throws Error `unavailable` if the file will not take it.
void print(std::string_view text, std::FILE* file = stdout);

/// Prints the error to standard error. Given `sql`, it also shows the offending line and a caret.
/// `first_line` is the line of the script at which `sql` starts.
void print_error(const Error& error, std::string_view sql = {}, int first_line = 1);
void print_warnings(const sql::Outcome& outcome);
void print_background_error(const Error& error);

}  // namespace vicinity::cli
