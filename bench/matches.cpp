// Fuzzy search on a GeoNames file: how often it finds a row that is described wrongly, and how
// fast.
#include <map>
#include <random>

#include "bench/suites.h"
#include "bench/timing.h"
#include "core/types/timestamp.h"

namespace vicinity::bench {
namespace {

constexpr std::size_t sample_size = 500;
constexpr std::size_t scans_timed = 40;

struct Description {
    std::int64_t id;
    std::string fault;
    std::string name;
    std::string category;
    std::string modified;
    Value place;

    sql::Parameters parameters() const {
        return {.by_name = {{"name", {name}},
                            {"category", {category}},
                            {"modified", {modified}},
                            {"place", {place}}}};
    }
};

class Describer {
public:
    explicit Describer(sql::Session& session)
        : rows_(session.execute("SELECT id, name, category, modified, geom FROM places ORDER BY id")
                    .rows) {
        for (const Row& row :
             session
                 .execute("SELECT DISTINCT category FROM places WHERE category NOT NULL ORDER BY 1")
                 .rows) {
            const std::string category = to_text(row[0]);
            siblings_[parent_of(category)].push_back(category);
        }
    }

    /// Each of a new row, and with the next kind of fault.
    Description next() {
        std::swap(rows_[count_], rows_[count_ + below(rows_.size() - count_)]);
        const Row& row = rows_[count_];
        Description own{std::get<std::int64_t>(row[0]),
                        {},
                        to_text(row[1]),
                        to_text(row[2]),
                        to_text(row[3]),
                        row[4]};
        switch (count_++ % 3) {
            case 0:
                own.fault = "a typo in the name";
                own.name = with_typo(own.name);
                break;
            case 1:
                own.fault = "a sibling category";
                own.category = sibling_of(own.category);
                break;
            default:
                own.fault = "a date a month off";
                own.modified = format_instant(parse_instant(own.modified).value() +
                                              std::chrono::days(below(2) == 0 ? 30 : -30));
        }
        return own;
    }

private:
    static std::string parent_of(const std::string& path) {
        return path.substr(0, path.rfind('/'));
    }
    std::size_t below(std::size_t end) { return engine_() % end; }

    std::string sibling_of(const std::string& category) {
        std::vector<std::string> others = siblings_[parent_of(category)];
        std::erase(others, category);
        return others.empty() ? parent_of(category) + "/OTHER" : others[below(others.size())];
    }

    /// At any letter, those of short words too.
    std::string with_typo(const std::string& name) {
        for (int tries = 0; tries < 100; ++tries) {
            std::string mistyped = name;
            const std::size_t at = below(name.size());
            const auto letter = static_cast<char>('a' + below(26));
            const std::size_t kind = below(4);
            if (!is_letter(name[at]) || (kind == 3 && !is_letter(name[at + 1]))) continue;
            if (kind == 0) mistyped.erase(at, 1);
            if (kind == 1) mistyped.insert(at, 1, letter);
            if (kind == 2) mistyped[at] = letter;
            if (kind == 3) std::swap(mistyped[at], mistyped[at + 1]);
            if (!equal_ignoring_case(mistyped, name)) return mistyped;
        }
        return name + "x";
    }

    std::mt19937_64 engine_{1};
    std::vector<Row> rows_;
    std::map<std::string, std::vector<std::string>> siblings_;
    std::size_t count_ = 0;
};

constexpr const char* all_conditions =
    "FIND 10 MATCHES IN places FOR :name ABOUT category = :category, modified = :modified";

void measure_recall(sql::Session& session, const std::vector<Description>& sample) {
    const std::array<std::string, 3> queries{
        all_conditions, "FIND 10 MATCHES IN places FOR :name",
        "SELECT id FROM places WHERE name = :name COLLATE NOCASE AND category = :category AND "
        "modified = :modified ORDER BY id LIMIT 10"};
    std::map<std::string, std::array<double, 4>> found;  // The last counts the descriptions.
    for (const Description& own : sample) {
        for (std::size_t i = 0; i < 4; ++i) {
            const bool is_found =
                i == 3 ||
                std::ranges::any_of(session.execute(queries.at(i), own.parameters()).rows,
                                    [&own](const Row& row) { return row[0] == Value(own.id); });
            for (const std::string& fault : {own.fault, std::string("any")}) {
                found[fault].at(i) += is_found ? 1 : 0;
            }
        }
    }
    const Report report("matches: how often the row is in the top 10",
                        {"what is wrong", "rows", "FIND MATCHES", "text alone", "strict filters"});
    for (const auto& entry : found) {
        const auto share = [&entry](std::size_t i) {
            return fmt::format("{:.1f}%", 100 * entry.second.at(i) / entry.second[3]);
        };
        report.add({entry.first, format_number(entry.second[3]), share(0), share(1), share(2)});
    }
}

void measure_speed(sql::Session& session, const std::vector<Description>& sample) {
    const Report report(
        "matches: the threshold algorithm against the full scan, at k = 10",
        {"conditions", "threshold", "its p99", "rows that it scores", "scan", "ratio"});
    for (const auto& [name, query] :
         {std::pair<const char*, std::string>("text, category and date", all_conditions),
          {"text", "FIND 10 MATCHES IN places FOR :name"},
          {"category and date",
           "FIND 10 MATCHES IN places ABOUT category = :category, modified = :modified"},
          {"text and nearness", "FIND 10 MATCHES IN places FOR :name AROUND :place"}}) {
        Samples threshold;
        Samples scan;
        Samples rows;
        const std::string quick = query + " USING threshold";
        const std::string slow = query + " USING scan";
        for (std::size_t i = 0; i < sample.size(); ++i) {
            const sql::Parameters values = sample[i].parameters();
            sql::Result found;
            threshold.add(time_of([&] { found = session.execute(quick, values); }));
            rows.add(std::atof(
                to_text(session.execute("EXPLAIN ANALYZE " + quick, values).rows.at(0).back())
                    .c_str()));
            if (i >= scans_timed) continue;
            sql::Result expected;
            scan.add(time_of([&] { expected = session.execute(slow, values); }));
            if (found.rows != expected.rows) {
                throw Error(ErrorCode::internal, "the methods disagree on {}", sample[i].name);
            }
        }
        report.add({name, format_time(threshold.median()), format_time(threshold.quantile(0.99)),
                    format_number(rows.median()), format_time(scan.median()),
                    format_ratio(scan.median() / threshold.median())});
    }
}

}  // namespace

void measure_matches(const std::filesystem::path& geonames, const std::filesystem::path& scratch) {
    sql::Database database(scratch / "matches");
    sql::Session session(database);
    const Value rows =
        session.execute("LOAD TABLE places FROM " + quoted_path(geonames)).rows.at(0).at(1);
    Describer describer(session);
    std::vector<Description> sample(sample_size);
    std::ranges::generate(sample, [&describer] { return describer.next(); });
    const double first =
        time_of([&] { session.execute(all_conditions, sample.front().parameters()); });
    Report("matches: " + geonames.filename().string(),
           {"rows", "first query, which builds the indexes"})
        .add({to_text(rows), format_time(first)});
    measure_recall(session, sample);
    measure_speed(session, sample);
}

}  // namespace vicinity::bench
