#pragma once

#include <functional>
#include <map>

#include "sql/parser/tree.h"
#include "sql/print/mapped_text.h"

namespace vicinity::sql {

/// SQL to be printed: a sequence of generated text, of nodes and of spans of tokens. A node or a
/// span comes out with the edits that it has by then, so the order of rewrites does not matter.
class Sql {
public:
    Sql() = default;

    template <class... Parts>
    static Sql of(const Parts&... parts) {
        Sql sql;
        return std::move(sql.add(parts...));
    }

    template <class... Parts>
    Sql& add(const Parts&... parts) {
        (append(parts), ...);
        return *this;
    }

    /// One token, without the edits of any node that consists of it alone.
    static Sql of_token(std::size_t token) {
        Sql sql;
        sql.pieces_.push_back({{}, {token, token + 1}});
        return sql;
    }

    bool empty() const { return pieces_.empty(); }

private:
    friend class Printer;

    struct Piece {
        std::string text;
        Span span;

        /// Only the edits of nodes below this number apply, since those around it may have the same
        /// span.
        std::size_t node_limit = 0;
    };

    void append(std::string_view text) { pieces_.push_back({std::string(text)}); }
    void append(const Node& node) { pieces_.push_back({{}, node.span, node.number + 1}); }
    void append(Span span) { pieces_.push_back({{}, span, SIZE_MAX}); }
    void append(const Sql& sql) {
        pieces_.insert(pieces_.end(), sql.pieces_.begin(), sql.pieces_.end());
    }

    std::vector<Piece> pieces_;
};

/// Keeps the edits that rewrites make to a tree, and prints it with them. Whatever has no edit
/// comes out as it was written, comments included.
class Printer {
public:
    /// Gives the text to print for the parameter at a token.
    using Binder = std::function<std::string(std::size_t)>;

    explicit Printer(const Tokens& tokens) : tokens_(tokens) {}

    /// Takes the place of any earlier replacement. `sql` may hold parts of the node, but not the
    /// node itself.
    void replace(const Node& node, Sql sql);

    /// Takes back its replacement, if it has one.
    void restore(const Node& node);

    /// Goes around the node, its replacement and whatever was put around it before.
    void wrap(const Node& node, const Sql& before, const Sql& after);

    /// Whether the node would be printed as it was written.
    bool is_unchanged(const Node& node) const;

    MappedText print(const Sql& sql, const Binder& bind) const;

private:
    struct Edit {
        const Node* node = nullptr;
        Sql before;
        std::optional<Sql> replacement;
        Sql after;
    };

    Edit& edit_of(const Node& node);
    void print(MappedText& out, const Sql& sql, std::optional<std::size_t> offset,
               const Binder& bind) const;
    void print(MappedText& out, Span span, std::size_t node_limit, const Binder& bind) const;
    void copy(MappedText& out, Span span, const Binder& bind) const;
    void copy_gap_before(MappedText& out, std::size_t token) const;

    const Tokens& tokens_;

    /// By the node's first token, and then the outermost first.
    std::map<std::pair<std::size_t, std::size_t>, Edit> edits_;
};

}  // namespace vicinity::sql
