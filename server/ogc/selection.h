// The SQL that selects a collection's features.
//
// Pages are in order of id, and each starts after the last id of the one before (keyset paging).
// So a deep page costs what the first does, and a write between two pages makes no other feature
// appear twice or go missing.
#pragma once

#include "server/ogc/parameters.h"
#include "sql/result/feature_writer.h"

namespace vicinity::server::ogc {

/// Where the rows of the queries below hold the parts of a feature.
sql::FeatureColumns feature_columns(const Collection& collection);

/// Gives the feature with that id, or no row.
Query select_feature(const Collection& collection, Value id);

/// The features that pass a filter. As the standard requires, a feature without a geometry passes
/// any `bbox`, and one without a time passes any `datetime`.
class Selection {
public:
    /// The arguments must outlive it.
    Selection(const Engine& engine, const Collection& collection, const ItemFilter& filter);

    /// The most features that a page will have.
    std::int64_t page_size() const;

    /// Gives the page's features, and then the first of the next page if there is one.
    Query page();

    /// The number of features on all pages together, if that is cheap to find. Call `page` first.
    std::optional<std::int64_t> number_matched() const;

private:
    using Count = VersionedCache<std::int64_t>::Found;

    /// A condition that a row also passes if its column is NULL.
    struct NullableTest {
        std::string column;
        std::string condition;
    };

    /// The rows whose geometry is NULL or empty.
    struct Unlocated {
        std::int64_t rows = 0;
        std::int64_t without_geometry = 0;  ///< Those where it is NULL.
    };

    void add_bbox(const Box& bbox);
    void add_datetime();

    Count kept_count(const std::string& name, bool is_wanted_exact,
                     const std::function<std::int64_t()>& compute) const;
    Count count_where(std::span<const std::string> conditions, bool is_wanted_exact) const;
    Count count_rows(bool is_wanted_exact) const;
    std::string unlocated_first(std::string_view count) const;

    /// Nothing if it finds them to be more than `most`.
    std::optional<Unlocated> count_unlocated(double most) const;

    std::vector<std::string> all_conditions() const;

    /// A condition that takes the bbox's ids from the spatial index, unless a scan is cheaper.
    std::optional<std::string> search_index();

    std::string scan_partitions(const std::vector<std::string>& conditions) const;
    std::string ordered(std::span<const std::string> conditions) const;

    const Engine& engine_;
    const Collection& collection_;
    const ItemFilter& filter_;
    std::string id_;
    Query values_;
    std::vector<std::string> equalities_;
    std::vector<NullableTest> nullable_tests_;

    /// A condition that the spatial index can serve, and that every geometry in the bbox passes.
    std::string indexed_condition_;

    std::optional<Count> in_bbox_;
};

}  // namespace vicinity::server::ogc
