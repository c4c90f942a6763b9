#include "bench/search/questions.h"

#include <map>
#include <numbers>

#include "core/language/words.h"
#include "tests/support/dice.h"

namespace vicinity::bench {
namespace {

using tests::Dice;

constexpr double metres_per_degree = 111'195;
constexpr double max_origin_distance = 1000;

/// `select` gives each row's id, the text to ask by, a key that the rows which are as good an
/// answer share, its longitude and latitude, and whether to ask for it.
std::vector<Question> questions_from(sql::Session& session, const std::string& select) {
    const std::vector<Row> rows = session.execute(select).rows;
    const auto key_of = [](const Row& row) { return WordSplitter::fold(to_text(row[2])); };
    std::map<std::string, std::vector<std::int64_t>> alike;
    for (const Row& row : rows) alike[key_of(row)].push_back(std::get<std::int64_t>(row[0]));
    std::vector<Question> questions;
    for (const Row& row : rows) {
        if (row[5] != Value(std::int64_t{1})) continue;
        Question& question = questions.emplace_back(Question{
            to_text(row[1]), {to_number(row[3], "x"), to_number(row[4], "y")}, alike[key_of(row)]});
        std::iter_swap(question.answers.begin(),
                       std::ranges::find(question.answers, std::get<std::int64_t>(row[0])));
    }
    return questions;
}

/// A letter is dropped, added, changed or swapped with the next, in a word of any length.
std::string with_typo(const std::string& name, Dice& dice) {
    for (int tries = 0; tries < 100; ++tries) {
        std::string mistyped = name;
        const auto at =
            static_cast<std::size_t>(dice.between(0, static_cast<int>(name.size()) - 1));
        const auto letter = static_cast<char>('a' + dice.between(0, 25));
        const int kind = dice.between(0, 3);
        if (!is_letter(name[at]) || (kind == 3 && !is_letter(name[at + 1]))) continue;
        if (kind == 0) mistyped.erase(at, 1);
        if (kind == 1) mistyped.insert(at, 1, letter);
        if (kind == 2) mistyped[at] = letter;
        if (kind == 3) std::swap(mistyped[at], mistyped[at + 1]);
        if (!equal_ignoring_case(mistyped, name)) return mistyped;
    }
    return name + "x";
}

/// Uniform over the disc.
Point random_point_near(Point centre, Dice& dice) {
    const double degrees = max_origin_distance / metres_per_degree * std::sqrt(dice.real(0, 1));
    const double angle = dice.real(0, 2 * std::numbers::pi);
    return {centre.x + degrees * std::cos(angle) / std::cos(centre.y * std::numbers::pi / 180),
            centre.y + degrees * std::sin(angle)};
}

SearchWorkload missing_number_workload(sql::Session& session, const std::string& table) {
    SearchWorkload workload{
        "streets, with a number that they lack", table,
        questions_from(
            session,
            fmt::format("SELECT id, street || ' ' || (max(CAST(housenumber AS INTEGER)) OVER same "
                        "+ 1), street, ST_X(geom), ST_Y(geom), id = min(id) OVER same FROM {} "
                        "WHERE street NOT NULL AND geom NOT NULL "
                        "WINDOW same AS (PARTITION BY street) ORDER BY id",
                        table)),
        true, "coalesce(street || ' ', '') || housenumber"};
    Dice dice(1);
    for (Question& question : workload.questions) {
        question.around = random_point_near(question.around, dice);
    }
    return workload;
}

}  // namespace

std::vector<SearchWorkload> town_workloads(sql::Session& session, const std::string& table) {
    const auto workload = [&](const char* title, const char* text, const char* condition) {
        return SearchWorkload{
            title,
            table,
            questions_from(session,
                           fmt::format("SELECT id, {0}, {0}, ST_X(geom), ST_Y(geom), {1} FROM {2} "
                                       "ORDER BY id",
                                       text, condition, table)),
            false,
            "name",
            "population"};
    };
    return {
        workload("cities of a million people, by name", "name", "population > 1e6"),
        workload("every 100th town, by name", "name", "id % 100 = 0"),
        workload("the large cities, by three letters", "substr(name, 1, 3)", "population > 1e6")};
}

std::vector<SearchWorkload> address_workloads(sql::Session& session, const std::string& table) {
    const auto workload = [&](const char* title, const char* city) {
        return SearchWorkload{
            title, table,
            questions_from(
                session,
                fmt::format(
                    "SELECT id, iif(id % 2, street || ' ' || housenumber, housenumber || ' ' || "
                    "street) || {0}, street || ' ' || housenumber || {0}, ST_X(geom), ST_Y(geom), "
                    "1 "
                    "FROM {1} WHERE street NOT NULL AND geom NOT NULL ORDER BY id",
                    city, table)),
            false, fmt::format("coalesce(street || ' ', '') || housenumber || {}", city)};
    };
    return {workload("addresses, by street and number", "''"),
            workload("addresses, with their city", "coalesce(', ' || city, '')"),
            missing_number_workload(session, table)};
}

SearchWorkload place_workload(sql::Session& session, const std::string& table,
                              const std::string& city) {
    SearchWorkload workload{
        fmt::format("named places of {}, with a typo", city), table,
        questions_from(session,
                       fmt::format("SELECT id, name, name, ST_X(geom), ST_Y(geom), 1 FROM {} "
                                   "WHERE name NOT NULL AND geom NOT NULL ORDER BY id",
                                   table)),
        true, "name"};
    Dice dice(1);
    for (Question& question : workload.questions) {
        question.text = with_typo(question.text, dice);
        question.around = random_point_near(question.around, dice);
    }
    return workload;
}

}  // namespace vicinity::bench
