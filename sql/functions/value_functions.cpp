#include "core/language/like_pattern.h"
#include "core/types/geometry_blob.h"
#include "core/types/json.h"
#include "sql/connection/function_registry.h"
#include "sql/connection/packing.h"
#include "sql/functions/functions.h"
#include "sql/functions/last_parsed.h"
#include "storage/sqlite/schema.h"
#include "storage/sqlite/sql_values.h"

namespace vicinity::sql {
namespace {

Scalar ilike(Cancellation& cancellation) {
    return [&cancellation, last = LastParsed<LikePattern>()](Arguments in) mutable {
        const auto parse = [in](const Value& /*packed*/) {
            return in.size() == 3 ? LikePattern(to_text(in[1]), to_text(in[2]))
                                  : LikePattern(to_text(in[1]), std::nullopt);
        };
        const LikePattern& pattern = last.of(pack(in.subspan(1)), parse);
        return std::int64_t{pattern.matches(to_text(in[0]), cancellation) ? 1 : 0};
    };
}

Value join_packs(Arguments packs) {
    Row values;
    for (const Value& packed : packs) {
        std::ranges::move(unpack(packed), std::back_inserter(values));
    }
    return pack(values);
}

Value quantity_text(Arguments in) {
    return format_number(to_number(in[0], "a distance")) + " " + to_text(in[1]);
}

Value keyword_list(Arguments in) {
    std::vector<std::string> texts;
    std::ranges::transform(in, std::back_inserter(texts), to_text);
    return Blob{to_json_array(texts)};
}

Value cast_to_declared(GeometryInput input, Arguments in) {
    try {
        Value stored =
            storage::canonical_value(in[0], storage::column_declared("", to_text(in[1])));
        if (std::holds_alternative<std::string>(in[0])) input.check(stored);
        return stored;
    } catch (Error& error) {
        if (in.size() == 3) error.message = to_text(in[2]) + ": " + error.message;
        throw;
    }
}

Value cast_to_boolean(Arguments in) {
    if (const auto* text = std::get_if<std::string>(in.data())) {
        if (is_one_of(trim(*text), "true t yes y on")) return std::int64_t{1};
        if (is_one_of(trim(*text), "false f no n off")) return std::int64_t{0};
        if (!parse_number(trim(*text))) {
            throw Error(ErrorCode::invalid_argument, "{} is neither true nor false",
                        excerpt(*text));
        }
    }
    return std::int64_t{to_number(in[0], "a truth value") != 0 ? 1 : 0};
}

FunctionTable translator_helpers(GeometryInput input, Cancellation& cancellation) {
    return {
        {"_vicinity_ilike", "text, pattern [, escape]",
         "LIKE that ignores case for all of Unicode.", ilike(cancellation)},
        {"_vicinity_pack",
         "value...",
         "The arguments of a table function, as one blob.",
         pack,
         {.takes_null = true}},
        {"_vicinity_join", "pack...", "The values of several packs, as one.", join_packs},
        {"_vicinity_quantity", "amount, unit", "The text that every distance argument accepts.",
         quantity_text},
        {"_vicinity_keywords", "keyword",
         "A list of keywords as a blob of JSON, which no keyword can be mistaken for.",
         over_values(keyword_list)},
        {"_vicinity_boolean", "value", "1 or 0, for a number or for one of PostgreSQL's words.",
         cast_to_boolean},
        {"_vicinity_cast", "value, type [, column]",
         "The value in the stored form of a declared type. The column's name is for messages.",
         std::bind_front(cast_to_declared, input)},
    };
}

FunctionTable change_functions(const ChangeCounts& counts,
                               const std::function<std::string()>& data_version) {
    constexpr FunctionTraits varies{.is_deterministic = false};
    return {
        {"changes", "", "The number of rows that the last INSERT, UPDATE or DELETE changed.",
         [&counts](Arguments) { return counts.last(); }, varies},
        {"total_changes", "", "The number of rows that this connection has changed.",
         [&counts](Arguments) { return counts.total(); }, varies},
        {"data_version", "",
         "Text that changes after every write and every restart. A client that caches results can "
         "use it to tell when they may be out of date.",
         [data_version](Arguments) { return data_version(); }, varies},
    };
}

}  // namespace

void define_value_functions(FunctionRegistry& functions, WordSplitter& splitter,
                            const ChangeCounts& counts, GeometryInput input,
                            const std::function<std::string()>& data_version) {
    const auto has_keyword = [&splitter](Arguments in) {
        const Keyword keyword = Keyword::parse(to_text(in[1]), splitter);
        return std::int64_t{keyword.occurs_in_value(in[0], splitter) ? 1 : 0};
    };
    functions.define(keyword_topic,
                     {{"has_keyword", "value, keyword",
                       "1 if the value matches the [keyword](search.md#keywords).", has_keyword}});
    functions.define("Changes", change_functions(counts, data_version));
    functions.define(internal_topic, translator_helpers(input, functions.cancellation()));
}

}  // namespace vicinity::sql
