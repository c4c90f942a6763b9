#include "storage/sqlite/sql_values.h"

#include <sqlite3.h>

#include <array>

#include "core/types/geometry_blob.h"
#include "core/types/timestamp.h"
#include "storage/sqlite/schema.h"

namespace vicinity::storage {
namespace {

int order_of(const auto& a, const auto& b) {
    return a < b ? -1 : static_cast<int>(b < a);
}

/// A long double holds every integer and every double exactly.
long double number_in(const Value& value) {
    const auto* integer = std::get_if<std::int64_t>(&value);
    return integer != nullptr ? static_cast<long double>(*integer) : std::get<double>(value);
}

}  // namespace

std::optional<double> parse_real(std::string_view text) {
    if (const auto number = parse_number(text)) return number;
    if (text.empty() || text.find_first_not_of("+-.0123456789eE") != std::string_view::npos) {
        return std::nullopt;
    }
    const std::string whole(text);
    char* end = nullptr;
    const double number = std::strtod(whole.c_str(), &end);
    return *end == '\0' ? std::optional(number) : std::nullopt;
}

Affinity affinity_of(std::string_view declaration) {
    switch (type_declared(declaration)) {
        case ColumnType::text:
        case ColumnType::timestamp: return Affinity::text;
        case ColumnType::real: return Affinity::real;
        case ColumnType::blob: return Affinity::none;
        default: return declaration.empty() ? Affinity::none : Affinity::numeric;
    }
}

Value with_affinity(Value value, Affinity affinity) {
    if (const auto* text = std::get_if<std::string>(&value);
        text != nullptr && affinity >= Affinity::numeric) {
        if (const auto integer = parse_integer(trim(*text))) {
            value = *integer;
        } else if (const auto real = parse_real(trim(*text))) {
            value = *real;
        }
    }
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        if (affinity == Affinity::text) return std::to_string(*integer);
        if (affinity == Affinity::real) return static_cast<double>(*integer);
    } else if (const auto* real = std::get_if<double>(&value)) {
        if (std::isnan(*real)) return {};
        if (affinity == Affinity::text) {
            std::array<char, 32> digits{};
            return std::string(sqlite3_snprintf(digits.size(), digits.data(), "%!.15g", *real));
        }
        if (affinity == Affinity::real) {
            return *real + 0.0;  // SQLite stores a whole real as an integer, so -0 becomes 0.
        }
        if (affinity == Affinity::numeric && std::abs(*real) < 0x1p63 &&
            *real == std::trunc(*real)) {
            return static_cast<std::int64_t>(*real);
        }
    }
    return value;
}

int compare_values(const Value& a, const Value& b, bool are_timestamps) {
    constexpr std::array rank{0, 1, 1, 2, 3};
    const int kind = rank.at(a.index());
    if (kind != rank.at(b.index()) || kind == 0) return order_of(kind, rank.at(b.index()));
    if (kind == 1) return order_of(number_in(a), number_in(b));
    if (kind == 3) return std::get<Blob>(a).bytes.compare(std::get<Blob>(b).bytes);
    const auto& [first, second] = std::tie(std::get<std::string>(a), std::get<std::string>(b));
    return are_timestamps ? compare_as_instants(first, second) : first.compare(second);
}

Value canonical_value(const Value& value, const Column& column) {
    return canonical_value(value, column.type, column.plane_srid);
}

Value canonical_value(const Value& value, ColumnType type, Srid plane_srid) {
    if (is_null(value)) return value;
    if (is_geometry(type)) {
        Geometry geometry = to_geometry(value, space_of(type));
        const Srid srid =
            common_srid(geometry.srid(), type == ColumnType::geometry ? sphere_srid : plane_srid);
        if (std::holds_alternative<Blob>(value) && srid == geometry.srid()) return value;
        geometry.set_srid(srid);
        return encode_geometry(geometry);
    }
    if (type != ColumnType::timestamp) return value;
    const std::string text = to_text(value);
    if (const auto instant = parse_instant(text)) return format_instant(*instant);
    throw Error(ErrorCode::invalid_argument, "{} is not a timestamp", excerpt(text))
        .with_hint(
            "write it in ISO 8601, as in 2016-11-24T06:00:51Z; datetime(n, 'unixepoch') converts a "
            "number");
}

std::size_t ValueHash::operator()(const Value& value) const {
    return std::visit(
        []<class Type>(const Type& own) {
            if constexpr (std::is_same_v<Type, Blob>) {
                return std::hash<std::string>()(own.bytes);
            } else {
                return std::hash<Type>()(own);
            }
        },
        value);
}

std::size_t ValueHash::operator()(const Row& row) const {
    std::size_t hash = 0;
    for (const Value& value : row) hash = (hash + (*this)(value)) * 0x9E3779B97F4A7C15ULL;
    return hash ^ (hash >> 32);
}

}  // namespace vicinity::storage
