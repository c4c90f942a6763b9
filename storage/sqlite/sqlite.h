#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/types/value.h"

struct sqlite3;
struct sqlite3_stmt;
struct sqlite3_value;

namespace vicinity::storage {

class Connection;

/// Who wrote a statement's text. Only the engine's own may change the catalog.
enum class Author { engine, user };

inline std::string quote_name(std::string_view name) {
    return enclose(name, '"');
}

Value value_of(sqlite3_value* value);

/// A prepared statement. It must not outlive its connection.
class Statement {
public:
    Statement(Statement&&) noexcept = default;
    Statement& operator=(Statement&&) = delete;
    ~Statement();

    /// Parameters count from 1. One that the statement lacks is ignored.
    void bind(int parameter, const Value& value);

    /// Resets the statement and binds its parameters in order.
    template <class... Values>
    Statement& with(const Values&... values) {
        reset();
        [[maybe_unused]] int parameter = 0;
        (bind(++parameter, Value(values)), ...);
        return *this;
    }

    /// Moves to the next row; false at the end.
    bool step();
    void run();
    void reset();

    bool writes() const;
    int column_count() const;

    /// The result's columns, typed where they come straight from a table.
    std::vector<Column> columns() const;

    // Of the current row. Columns count from 0.
    Value value(int column) const;
    std::int64_t integer(int column) const;
    double real(int column) const;
    std::string_view text(int column) const;
    bool is_null(int column) const;
    void read(Row& row) const;

    sqlite3_stmt* handle() const { return handle_.get(); }

private:
    friend class Connection;
    struct Finalize {
        void operator()(sqlite3_stmt* handle) const;
    };
    using Handle = std::unique_ptr<sqlite3_stmt, Finalize>;

    Statement(Connection& connection, Handle handle, Author author, Handle* cache_slot);

    Connection* connection_;
    Handle handle_;
    Author author_;
    Handle* cache_slot_;  // Where the handle returns to in the connection's cache, or null.
};

/// Resets a statement that is kept for later, which would otherwise go on holding its snapshot.
struct ResetGuard {
    Statement& statement;
    ~ResetGuard() { statement.reset(); }
};

/// One SQLite connection, whose failures are thrown as Errors. One thread uses it at a time.
class Connection {
public:
    enum class Mode { read_write, read_only };

    Connection(const std::string& path, Mode mode);
    ~Connection();
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    /// An error's offset is a byte of `sql`, for a user's statement.
    Statement prepare(std::string_view sql, Author author);

    /// One of the engine's statements, prepared once. The cache is keyed by the address of `sql`,
    /// so that must be a string literal.
    Statement cached(const char* sql);

    /// Runs one of the engine's statements.
    void execute(std::string_view sql) { prepare(sql, Author::engine).run(); }

    /// Whose statement SQLite is compiling or running at this moment.
    Author author() const { return author_; }
    bool in_transaction() const;

    bool is_writing() const;

    /// Identifies the committed state of the main database that the running transaction reads. It
    /// changes with any connection's commit. Nothing before the first read, or if it may write.
    std::optional<unsigned> snapshot_version() const;

    /// What SQL's last_insert_rowid() gives.
    std::int64_t last_inserted_id() const;
    void set_last_inserted_id(std::int64_t id);

    /// For a callback, which cannot throw through SQLite: the exception being handled is thrown
    /// again when the call into SQLite fails. Returns the result code to give SQLite.
    int defer_exception();

    sqlite3* handle() const { return handle_.get(); }

private:
    friend class Statement;
    struct Close {
        void operator()(sqlite3* handle) const;
    };

    [[noreturn]] void fail(int code, bool with_offset);

    std::unique_ptr<sqlite3, Close> handle_;
    std::unordered_map<const char*, Statement::Handle> cache_;
    std::exception_ptr deferred_;
    Author author_ = Author::engine;
};

}  // namespace vicinity::storage
