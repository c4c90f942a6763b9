#include "storage/catalog/prominence_catalog.h"

#include "core/types/json.h"

namespace vicinity::storage {

std::string RowExpression::sql() const {
    std::string text;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        text += i % 2 == 0 ? pieces[i] : quote_name(pieces[i]);
    }
    return text;
}

void ProminenceCatalog::create(Connection& connection, std::string_view database) {
    connection.execute(
        fmt::format("CREATE TABLE {}._vicinity_prominence (table_id INTEGER PRIMARY KEY, "
                    "pieces TEXT NOT NULL)",
                    database));
    connection.execute(
        "INSERT INTO _vicinity_prominence SELECT id, json_array('', 'population') "
        "FROM _vicinity_tables WHERE (SELECT count(*) FROM json_each(columns) WHERE value IN "
        "('ascii_name', 'alternate_names', 'feature_code', 'population')) = 4");
}

std::optional<RowExpression> ProminenceCatalog::find(Serial table) {
    Statement row =
        connection_.cached("SELECT pieces FROM _vicinity_prominence WHERE table_id = ?");
    if (!row.with(table).step()) return std::nullopt;
    auto pieces = parse_json_texts(row.text(0));
    if (!pieces) throw Error(ErrorCode::corrupt, "the catalog's record of a prominence is damaged");
    return RowExpression{std::move(*pieces)};
}

void ProminenceCatalog::set(Serial table, const std::optional<RowExpression>& expression) {
    connection_.cached("DELETE FROM _vicinity_prominence WHERE table_id = ?").with(table).run();
    if (!expression) return;
    connection_.cached("INSERT INTO _vicinity_prominence VALUES (?, ?)")
        .with(table, to_json_array(expression->pieces))
        .run();
}

void ProminenceCatalog::reshape(
    Serial table, const std::function<std::optional<std::string>(const std::string&)>& new_name) {
    std::optional<RowExpression> expression = find(table);
    if (!expression) return;
    for (std::size_t i = 1; i < expression->pieces.size(); i += 2) {
        std::optional<std::string> name = new_name(expression->pieces[i]);
        if (!name) return set(table, std::nullopt);
        expression->pieces[i] = std::move(*name);
    }
    set(table, expression);
}

}  // namespace vicinity::storage
