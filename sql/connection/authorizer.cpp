#include "sql/connection/authorizer.h"

#include <sqlite3.h>

#include <algorithm>

#include "storage/sqlite/schema.h"

namespace vicinity::sql {
namespace {

/// Pragmas that only read, whatever their argument.
constexpr std::string_view inspection_pragmas =
    "table_info table_xinfo table_list index_list index_info index_xinfo foreign_key_list "
    "foreign_key_check "
    "integrity_check quick_check collation_list function_list compile_options pragma_list";

/// Pragmas that only read when they have no argument.
constexpr std::string_view readable_settings =
    "application_id auto_vacuum automatic_index busy_timeout cache_size data_version "
    "defer_foreign_keys encoding "
    "foreign_keys freelist_count journal_mode page_count page_size recursive_triggers "
    "schema_version synchronous "
    "temp_store user_version";

/// Nobody may change these: the disk format, the journal and durability depend on them.
constexpr std::string_view fixed_settings =
    "application_id journal_mode locking_mode schema_version synchronous user_version "
    "writable_schema";

/// Pragmas about the one table that is their argument.
constexpr std::string_view table_pragmas = "table_info table_xinfo table_list index_list";

/// Pragmas that tell nothing of any table. SQLite's full-text tables run the last two.
constexpr std::string_view neutral_pragmas = "function_list collation_list data_version page_size";

}  // namespace

Authorizer::Authorizer(storage::Connection& connection, const Privileges& privileges,
                       bool is_untrusted)
    : connection_(connection), privileges_(privileges), is_untrusted_(is_untrusted) {
    const auto authorize = [](void* self, int action, const char* first, const char* second,
                              const char* database, const char*) {
        auto& authorizer = *static_cast<Authorizer*>(self);
        if (authorizer.connection_.author() == storage::Author::engine) return SQLITE_OK;
        try {
            if (!authorizer.check_for_key(action, first ? first : "", second)) return SQLITE_IGNORE;
            authorizer.check(action, first ? first : "", second, database ? database : "");
            return SQLITE_OK;
        } catch (...) {
            authorizer.connection_.defer_exception();
            return SQLITE_DENY;
        }
    };
    sqlite3_set_authorizer(connection.handle(), authorize, this);
}

Authorizer::~Authorizer() {
    sqlite3_set_authorizer(connection_.handle(), nullptr, nullptr);
}

bool Authorizer::check_for_key(int action, std::string_view first, const char* second) const {
    if (privileges_.is_owner()) return true;
    switch (action) {
        case SQLITE_READ:
            // A read of no column is reported for a common table too.
            if (std::ranges::count(barred_, to_lower(first)) > 0 && *second != '\0') {
                privileges_.require_table(first);
            }
            break;
        case SQLITE_PRAGMA:
            if (second != nullptr && is_one_of(first, table_pragmas)) {
                return privileges_.sees(second);
            }
            if (privileges_.is_limited() && !is_one_of(first, neutral_pragmas)) {
                privileges_.require_owner(fmt::format("run PRAGMA {} in this form", first));
            }
            break;
        case SQLITE_FUNCTION:
            // It reads the table that its argument names.
            if (is_one_of(second, "rtreecheck")) privileges_.require_owner("call rtreecheck()");
            break;
        case SQLITE_SELECT:
        case SQLITE_RECURSIVE:
        case SQLITE_INSERT:
        case SQLITE_UPDATE:
        case SQLITE_DELETE:
        case SQLITE_SAVEPOINT: break;
        default: privileges_.require_owner("change the schema");
    }
    return true;
}

void Authorizer::check(int action, std::string_view first, const char* second,
                       std::string_view database) {
    if (action == SQLITE_READ) return;
    if (action == SQLITE_PRAGMA) return check_pragma(first, second != nullptr);
    if (action == SQLITE_FUNCTION) {
        if (is_one_of(second, "load_extension fts3_tokenizer")) {
            throw Error(ErrorCode::forbidden, "{}() is not allowed", second);
        }
        return;
    }
    if (action == SQLITE_ATTACH || action == SQLITE_DETACH) {
        if (is_untrusted_) {
            throw Error(ErrorCode::forbidden, "ATTACH and DETACH are not allowed over HTTP");
        }
        return;
    }
    has_seen_temporary_ = has_seen_temporary_ || (action == SQLITE_INSERT && database == "temp");
    if (action == SQLITE_ANALYZE || action == SQLITE_REINDEX) return;
    // The translator redirects these statements to delta tables, and refuses one in which the user
    // names a delta table.
    const bool writes_rows = action == SQLITE_INSERT || action == SQLITE_UPDATE;
    if ((writes_rows || action == SQLITE_ALTER_TABLE) &&
        std::string_view(writes_rows ? first : second).starts_with(storage::delta_table_prefix)) {
        return;
    }
    const bool names_table =
        action != SQLITE_UPDATE && action != SQLITE_DROP_VTABLE && second != nullptr;
    if (storage::is_reserved(first) || (names_table && storage::is_reserved(second))) {
        throw reserved_name();
    }
}

void Authorizer::check_pragma(std::string_view name, bool has_value) const {
    const bool is_allowed = is_untrusted_ ? is_one_of(name, inspection_pragmas) ||
                                                (!has_value && is_one_of(name, readable_settings))
                                          : !has_value || !is_one_of(name, fixed_settings);
    if (is_allowed) return;
    throw Error(ErrorCode::forbidden, "PRAGMA {} {}", name,
                is_untrusted_ ? "is not allowed over HTTP in this form" : "cannot be changed");
}

Error reserved_name() {
    return {ErrorCode::forbidden, "names that start with {} are reserved",
            storage::reserved_prefix};
}

}  // namespace vicinity::sql
