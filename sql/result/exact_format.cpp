#include "sql/result/exact_format.h"

#include <cmath>

#include "core/base/text.h"
#include "core/types/geometry_blob.h"
#include "core/types/json.h"
#include "core/types/wkb.h"

namespace vicinity::sql {
namespace {

/// What JSON has no type for becomes an object whose members say what it is.
void append_exact_value(std::string& out, const Value& value) {
    if (const auto* real = std::get_if<double>(&value); real != nullptr && std::isinf(*real)) {
        out += *real > 0 ? R"({"real":"Infinity"})" : R"({"real":"-Infinity"})";
    } else if (const auto* blob = std::get_if<Blob>(&value); blob == nullptr) {
        append_json(out, value);
    } else if (const auto geometry = decode_geometry(blob->bytes)) {
        std::string wkb;
        wkb.reserve(blob->bytes.size());
        append_wkb(wkb, *geometry);
        out.append(R"({"wkb":")").append(to_hex(wkb)).append(R"(","srid":)");
        out.append(std::to_string(geometry->srid())).append("}");
    } else {
        out.append(R"({"blob":")").append(to_hex(blob->bytes)).append("\"}");
    }
}

}  // namespace

void append_exact_columns(std::string& out, const std::vector<Column>& columns) {
    out += R"({"columns":[)";
    for (const Column& column : columns) {
        out += &column == columns.data() ? R"({"name":)" : R"(,{"name":)";
        append_json_string(out, column.name);
        out.append(R"(,"type":")").append(name_of(column.type)).append("\"");
        if (is_geometry(column.type)) {
            const Srid srid = column.type == ColumnType::geometry ? sphere_srid : column.plane_srid;
            out.append(R"(,"srid":)").append(std::to_string(srid));
        }
        out += '}';
    }
    out += "]}\n";
}

void append_exact_row(std::string& out, const Row& row) {
    out += '[';
    for (const Value& value : row) {
        if (&value != row.data()) out += ',';
        append_exact_value(out, value);
    }
    out += "]\n";
}

}  // namespace vicinity::sql
