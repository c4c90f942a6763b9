#include "storage/sqlite/sqlite.h"

#include <malloc.h>
#include <sqlite3.h>

#include <utility>

#include "core/base/memory_budget.h"
#include "storage/sqlite/schema.h"

namespace vicinity::storage {
namespace {

ErrorCode code_of_message(std::string_view message) {
    if (message.ends_with("syntax error") || message.starts_with("incomplete input") ||
        message.starts_with("unrecognized token")) {
        return ErrorCode::syntax_error;
    }
    if (message.starts_with("no such ") ||
        message.find(" has no column named ") != std::string_view::npos) {
        return ErrorCode::not_found;
    }
    if (message.starts_with("parser stack overflow") || message.starts_with("too many ") ||
        message.starts_with("Expression tree is too large")) {
        return ErrorCode::too_large;
    }
    return ErrorCode::invalid_argument;
}

ErrorCode code_of(int result, std::string_view message) {
    switch (result & 0xFF) {
        case SQLITE_ERROR:
        case SQLITE_RANGE:
        case SQLITE_LOCKED: return code_of_message(message);
        case SQLITE_CONSTRAINT:
        case SQLITE_MISMATCH: return ErrorCode::constraint;
        case SQLITE_AUTH:
        case SQLITE_PERM:
        case SQLITE_READONLY: return ErrorCode::forbidden;
        case SQLITE_NOMEM:
        case SQLITE_TOOBIG: return ErrorCode::too_large;
        case SQLITE_INTERRUPT: return ErrorCode::timeout;
        case SQLITE_BUSY: return ErrorCode::busy;
        case SQLITE_CORRUPT:
        case SQLITE_NOTADB: return ErrorCode::corrupt;
        case SQLITE_FULL:
        case SQLITE_IOERR:
        case SQLITE_CANTOPEN: return ErrorCode::unavailable;
        default: return ErrorCode::internal;
    }
}

/// Makes SQLite allocate through MemoryBudget. Call it before SQLite's first use in the process.
int configure_memory() {
    static constexpr sqlite3_mem_methods metered = {
        .xMalloc = [](int bytes) { return MemoryBudget::allocate(bytes); },
        .xFree = MemoryBudget::release,
        .xRealloc = [](void* block, int bytes) { return MemoryBudget::reallocate(block, bytes); },
        .xSize = [](void* block) { return static_cast<int>(::malloc_usable_size(block)); },
        .xRoundup = [](int bytes) { return (bytes + 7) & ~7; },
        .xInit = [](void*) { return SQLITE_OK; },
        .xShutdown = [](void*) {}};
    // SQLite's own statistics take a process-wide lock in every allocation.
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    return sqlite3_config(SQLITE_CONFIG_MALLOC, &metered);
}

/// A text or a blob goes into the memory of the one that `to` holds, if it holds one.
void read_value(sqlite3_value* value, Value& to) {
    const int type = sqlite3_value_type(value);
    if (type == SQLITE_INTEGER) {
        to = static_cast<std::int64_t>(sqlite3_value_int64(value));
    } else if (type == SQLITE_FLOAT) {
        to = sqlite3_value_double(value);
    } else if (type == SQLITE_NULL) {
        to = Null();
    } else {
        const auto* data = static_cast<const char*>(sqlite3_value_blob(value));
        // A zeroblob is only now given its bytes. If that fails, SQLite makes it NULL.
        if (data == nullptr && sqlite3_value_type(value) == SQLITE_NULL) throw std::bad_alloc();
        if (type == SQLITE_TEXT && !std::holds_alternative<std::string>(to)) to = std::string();
        if (type == SQLITE_BLOB && !std::holds_alternative<Blob>(to)) to = Blob();
        std::string& bytes =
            type == SQLITE_TEXT ? std::get<std::string>(to) : std::get<Blob>(to).bytes;
        bytes.clear();
        bytes.append(data, sqlite3_value_bytes(value));
    }
}

}  // namespace

Value value_of(sqlite3_value* value) {
    Value read;
    read_value(value, read);
    return read;
}

void Statement::Finalize::operator()(sqlite3_stmt* handle) const {
    sqlite3_finalize(handle);
}

Statement::Statement(Connection& connection, Handle handle, Author author, Handle* cache_slot)
    : connection_(&connection),
      handle_(std::move(handle)),
      author_(author),
      cache_slot_(cache_slot) {}

Statement::~Statement() {
    if (!handle_ || cache_slot_ == nullptr) return;
    reset();
    *cache_slot_ = std::move(handle_);
}

void Statement::bind(int parameter, const Value& value) {
    int result = SQLITE_OK;
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        result = sqlite3_bind_int64(handle(), parameter, *integer);
    } else if (const auto* real = std::get_if<double>(&value)) {
        result = sqlite3_bind_double(handle(), parameter, *real);
    } else if (const auto* text = std::get_if<std::string>(&value)) {
        result = sqlite3_bind_text64(handle(), parameter, text->data(), text->size(),
                                     SQLITE_TRANSIENT, SQLITE_UTF8);
    } else if (const auto* blob = std::get_if<Blob>(&value)) {
        result = sqlite3_bind_blob64(handle(), parameter, blob->bytes.data(), blob->bytes.size(),
                                     SQLITE_TRANSIENT);
    } else {
        result = sqlite3_bind_null(handle(), parameter);
    }
    if (result != SQLITE_OK && result != SQLITE_RANGE) connection_->fail(result, false);
}

bool Statement::step() {
    const Author outer = std::exchange(connection_->author_, author_);
    const int result = sqlite3_step(handle());
    connection_->author_ = outer;
    if (result == SQLITE_ROW) return true;
    if (result != SQLITE_DONE) connection_->fail(result, false);
    return false;
}

void Statement::run() {
    while (step()) {
    }
}

void Statement::reset() {
    sqlite3_reset(handle());
}

bool Statement::writes() const {
    return sqlite3_stmt_readonly(handle()) == 0;
}

int Statement::column_count() const {
    return sqlite3_column_count(handle());
}

std::vector<Column> Statement::columns() const {
    std::vector<Column> columns(column_count());
    for (int i = 0; i < column_count(); ++i) {
        const char* declared = sqlite3_column_decltype(handle(), i);
        const char* name = sqlite3_column_name(handle(), i);
        if (name == nullptr) throw std::bad_alloc();
        columns[i] = column_declared(name, declared ? declared : "");
    }
    return columns;
}

Value Statement::value(int column) const {
    return value_of(sqlite3_column_value(handle(), column));
}

std::int64_t Statement::integer(int column) const {
    return sqlite3_column_int64(handle(), column);
}

double Statement::real(int column) const {
    return sqlite3_column_double(handle(), column);
}

std::string_view Statement::text(int column) const {
    const auto* data = static_cast<const char*>(sqlite3_column_blob(handle(), column));
    if (data == nullptr && sqlite3_errcode(connection_->handle()) == SQLITE_NOMEM) {
        throw std::bad_alloc();
    }
    return {data, static_cast<std::size_t>(sqlite3_column_bytes(handle(), column))};
}

bool Statement::is_null(int column) const {
    return sqlite3_column_type(handle(), column) == SQLITE_NULL;
}

void Statement::read(Row& row) const {
    row.resize(column_count());
    for (int i = 0; i < std::ssize(row); ++i) read_value(sqlite3_column_value(handle(), i), row[i]);
}

void Connection::Close::operator()(sqlite3* handle) const {
    sqlite3_close_v2(handle);
}

Connection::Connection(const std::string& path, Mode mode) {
    [[maybe_unused]] static const int configured = configure_memory();
    const int access =
        mode == Mode::read_only ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    sqlite3* opened = nullptr;
    const int result =
        sqlite3_open_v2(path.c_str(), &opened, access | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(opened);
    if (result != SQLITE_OK) fail(result, false);
    sqlite3_busy_timeout(opened, 5000);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_DEFENSIVE, 1, nullptr);
    // A misspelt "name" is an error, not a string.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_DQS_DDL, 0, nullptr);
    // The Bloom filter that SQLite 3.40 puts before a join takes no account of collations, and so
    // loses the rows of a TIMESTAMP that is spelt another way. So we turn it off. The bit is
    // SQLITE_BloomFilter, which no public header defines; tests/scripts/types.sql fails if it
    // moves.
    constexpr unsigned bloom_filter = 0x00080000;
    sqlite3_test_control(SQLITE_TESTCTRL_OPTIMIZATIONS, opened, bloom_filter);
}

Connection::~Connection() = default;

Statement Connection::prepare(std::string_view sql, Author author) {
    sqlite3_stmt* prepared = nullptr;
    deferred_ = nullptr;  // An earlier statement may have got past a callback's failure.
    const Author outer = std::exchange(author_, author);
    const int result =
        sqlite3_prepare_v2(handle(), sql.data(), static_cast<int>(sql.size()), &prepared, nullptr);
    author_ = outer;
    if (result != SQLITE_OK) fail(result, author == Author::user);
    deferred_ = nullptr;  // SQLite may have recovered from a callback's failure.
    return {*this, Statement::Handle(prepared), author, nullptr};
}

Statement Connection::cached(const char* sql) {
    Statement::Handle& cache_slot = cache_[sql];
    Statement::Handle taken = std::move(cache_slot);
    if (!taken) taken = std::move(prepare(sql, Author::engine).handle_);
    return {*this, std::move(taken), Author::engine, &cache_slot};
}

bool Connection::in_transaction() const {
    return sqlite3_get_autocommit(handle()) == 0;
}

std::optional<unsigned> Connection::snapshot_version() const {
    unsigned version = 0;
    const bool is_known =
        sqlite3_txn_state(handle(), "main") == SQLITE_TXN_READ &&
        sqlite3_file_control(handle(), "main", SQLITE_FCNTL_DATA_VERSION, &version) == SQLITE_OK;
    return is_known ? std::optional(version) : std::nullopt;
}

bool Connection::is_writing() const {
    return sqlite3_txn_state(handle(), "main") == SQLITE_TXN_WRITE;
}

std::int64_t Connection::last_inserted_id() const {
    return sqlite3_last_insert_rowid(handle());
}

void Connection::set_last_inserted_id(std::int64_t id) {
    sqlite3_set_last_insert_rowid(handle(), id);
}

int Connection::defer_exception() {
    if (!deferred_) deferred_ = std::current_exception();
    return SQLITE_ERROR;
}

void Connection::fail(int code, bool with_offset) {
    if (deferred_) std::rethrow_exception(std::exchange(deferred_, nullptr));
    const std::string message = sqlite3_errmsg(handle());
    Error error(code_of(code, message), message);
    if (const int offset = sqlite3_error_offset(handle()); with_offset && offset >= 0) {
        error.offset = offset;
    }
    throw Error(std::move(error));
}

}  // namespace vicinity::storage
