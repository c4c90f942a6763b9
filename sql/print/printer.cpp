#include "sql/print/printer.h"

#include <algorithm>

namespace vicinity::sql {
namespace {

bool can_run_together(char c) {
    return is_letter(c) || is_digit(c) || !is_ascii(c) ||
           std::string_view("_$'\"`?").find(c) != std::string_view::npos;
}

/// Keeps the text that is about to be added from becoming part of the last token.
void separate(MappedText& out, std::string_view next) {
    if (!out.empty() && can_run_together(out.text().back()) && can_run_together(next.front())) {
        out += " ";
    }
}

}  // namespace

Printer::Edit& Printer::edit_of(const Node& node) {
    Edit& edit = edits_[{node.span.begin, SIZE_MAX - node.number}];
    edit.node = &node;
    return edit;
}

void Printer::replace(const Node& node, Sql sql) {
    edit_of(node).replacement = std::move(sql);
}

void Printer::restore(const Node& node) {
    const auto edit = edits_.find({node.span.begin, SIZE_MAX - node.number});
    if (edit != edits_.end()) edit->second.replacement.reset();
}

void Printer::wrap(const Node& node, const Sql& before, const Sql& after) {
    Edit& edit = edit_of(node);
    edit.before = Sql::of(before, edit.before);
    edit.after.add(after);
}

bool Printer::is_unchanged(const Node& node) const {
    const auto inner = edits_.lower_bound({node.span.begin, SIZE_MAX - node.number});
    const auto own = std::span(tokens_).subspan(node.span.begin, node.span.end - node.span.begin);
    return (inner == edits_.end() || inner->first.first >= node.span.end) &&
           std::ranges::count(own, TokenKind::parameter, &Token::kind) == 0;
}

MappedText Printer::print(const Sql& sql, const Binder& bind) const {
    MappedText out;
    print(out, sql, std::nullopt, bind);
    return out;
}

/// An error in generated text will point to `offset`, or else to where the source has got to.
void Printer::print(MappedText& out, const Sql& sql, std::optional<std::size_t> offset,
                    const Binder& bind) const {
    for (const Sql::Piece& piece : sql.pieces_) {
        if (piece.text.empty()) {
            print(out, piece.span, piece.node_limit, bind);
            continue;
        }
        separate(out, piece.text);
        if (offset) {
            out.replace(piece.text, *offset);
        } else {
            out += piece.text;
        }
    }
}

void Printer::print(MappedText& out, Span span, std::size_t node_limit, const Binder& bind) const {
    std::size_t done = span.begin;
    auto next = edits_.upper_bound({done, SIZE_MAX - node_limit});
    while (next != edits_.end() && next->first.first < span.end) {
        const Edit& edit = next->second;
        const Node& node = *edit.node;
        if (node.span.end > span.end) {
            ++next;
            continue;
        }
        copy(out, {done, node.span.begin}, bind);
        if (done < node.span.begin) copy_gap_before(out, node.span.begin);
        const std::size_t offset = tokens_[node.span.begin].offset;
        print(out, edit.before, offset, bind);
        if (edit.replacement) {
            print(out, *edit.replacement, offset, bind);
        } else {
            print(out, node.span, node.number, bind);
        }
        print(out, edit.after, offset, bind);
        done = node.span.end;
        if (done < span.end) copy_gap_before(out, done);
        next = edits_.lower_bound({done, 0});
    }
    copy(out, {done, span.end}, bind);
}

/// The spaces and comments between that token and the one before it.
void Printer::copy_gap_before(MappedText& out, std::size_t token) const {
    const Token& before = tokens_[token - 1];
    out.copy({before.text.data() + before.text.size(), tokens_[token].offset - before.end_offset()},
             before.end_offset());
}

void Printer::copy(MappedText& out, Span span, const Binder& bind) const {
    if (span.empty()) return;
    separate(out,
             tokens_[span.begin].kind == TokenKind::parameter ? "?" : tokens_[span.begin].text);
    for (std::size_t begin = span.begin, end = begin; begin < span.end; begin = end) {
        if (begin > span.begin) copy_gap_before(out, begin);
        if (tokens_[end].kind == TokenKind::parameter) {
            out.replace(bind(end++), tokens_[begin].offset);
            continue;
        }
        while (end < span.end && tokens_[end].kind != TokenKind::parameter) ++end;
        out.copy(text_of(tokens_, {begin, end}), tokens_[begin].offset);
    }
}

}  // namespace vicinity::sql
