#include <sqlite3.h>

#include "core/types/geometry_blob.h"
#include "core/types/json.h"
#include "core/types/timestamp.h"
#include "sql/connection/function_registry.h"
#include "sql/connection/packing.h"
#include "sql/functions/functions.h"
#include "storage/sqlite/schema.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {
namespace {

int collate_instants(void* /*data*/, int first_size, const void* first, int second_size,
                     const void* second) {
    return compare_as_instants(
        {static_cast<const char*>(first), static_cast<std::size_t>(first_size)},
        {static_cast<const char*>(second), static_cast<std::size_t>(second_size)});
}

}  // namespace

void define_value_functions(FunctionRegistry& functions, WordSplitter& splitter,
                            const ChangeCounts& counts, GeometryInput input) {
    sqlite3_create_collation(functions.connection().handle(), "instant", SQLITE_UTF8, nullptr,
                             collate_instants);
    functions.define("instant", 1, 1, [](Arguments in) {
        return storage::canonical_value(in[0], ColumnType::timestamp);
    });
    functions.define("has_keyword", 2, 2, [&splitter](Arguments in) {
        const Keyword keyword = Keyword::parse(to_text(in[1]), splitter);
        return std::int64_t{keyword.occurs_in_value(in[0], splitter) ? 1 : 0};
    });
    functions.define("changes", 0, 0, [&counts](Arguments) { return counts.last(); },
                     {.is_deterministic = false});
    functions.define("total_changes", 0, 0, [&counts](Arguments) { return counts.total(); },
                     {.is_deterministic = false});

    functions.define("_vicinity_pack", -1, -1, pack, {.takes_null = true});
    functions.define("_vicinity_join", -1, -1, [](Arguments packs) {
        Row values;
        for (const Value& packed : packs) {
            std::ranges::move(unpack(packed), std::back_inserter(values));
        }
        return pack(values);
    });
    // An amount and its unit, as the text that every distance argument accepts.
    functions.define("_vicinity_quantity", 2, 2, [](Arguments in) {
        return format_number(to_number(in[0], "a distance")) + " " + to_text(in[1]);
    });
    // A list of keywords is a blob of JSON, which no keyword can be mistaken for.
    functions.define_aggregate("_vicinity_keywords", [](Arguments in) {
        std::vector<std::string> texts;
        std::ranges::transform(in, std::back_inserter(texts), to_text);
        return Blob{to_json_array(texts)};
    });
    // A value, a declared type and, for messages, perhaps a column's name.
    functions.define("_vicinity_cast", 2, 3, [input](Arguments in) {
        try {
            const Column column = storage::column_declared("", to_text(in[1]));
            Value stored = storage::canonical_value(in[0], column);
            if (std::holds_alternative<std::string>(in[0])) input.check(stored);
            return stored;
        } catch (Error& error) {
            if (in.size() == 3) error.message = to_text(in[2]) + ": " + error.message;
            throw;
        }
    });
}

}  // namespace vicinity::sql
