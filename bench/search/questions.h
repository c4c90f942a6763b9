// What people would type to find real rows.
#pragma once

#include <string>
#include <vector>

#include "sql/session/session.h"

namespace vicinity::bench {

struct Question {
    std::string text;
    Point around;  ///< Used only if the workload `has_origins`.

    /// The rows that the text describes equally well. The first is the one that it was made from.
    std::vector<std::int64_t> answers;
};

struct SearchWorkload {
    std::string title;
    std::string table;
    std::vector<Question> questions;
    bool has_origins = false;

    // SQL on the table's rows, for what the peer is given.
    std::string text;
    std::string prominence = "0";
};

/// The table is from GeoNames. Each place of over a million people by its name; a sample of all the
/// places by their names; and those large places by their first three letters.
std::vector<SearchWorkload> town_workloads(sql::Session& session, const std::string& table);

/// The table is OpenStreetMap's layer `addresses`. Each address by its street and number, every
/// other one with the number first; the same with its city; and each street with the number after
/// its highest, from a random point within 1 km of one of its houses.
std::vector<SearchWorkload> address_workloads(sql::Session& session, const std::string& table);

/// The table is OpenStreetMap's layer `places`. Each named place by its name with one typo, from a
/// random point within 1 km of it.
SearchWorkload place_workload(sql::Session& session, const std::string& table,
                              const std::string& city);

}  // namespace vicinity::bench
