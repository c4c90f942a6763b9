#include "server/ogc/items.h"

#include "server/http/reply.h"
#include "server/ogc/links.h"
#include "server/ogc/selection.h"

namespace vicinity::server::ogc {
namespace {

/// Writes a FeatureCollection up to the end of its last feature.
class PageSink final : public sql::ResultSink {
public:
    PageSink(sql::FeatureColumns parts, std::int64_t page_size, const PageOutput& output)
        : parts_(parts), page_size_(page_size), output_(output) {}

    void begin(const std::vector<Column>& columns) override { features_.emplace(columns, parts_); }

    void add(const Row& row) override {
        has_more_ = count_ == page_size_;
        if (has_more_) return;
        if (count_++ > 0) text_ += ",\n";
        features_->append(text_, row);
        if (count_ == page_size_) last_id_ = row[*parts_.id];
        if (count_ == 1)
            text_.reserve(std::min<std::size_t>(text_.size() * page_size_, streaming_threshold));
        output_.bytes.require(flushed_ + text_.size());
        if (text_.size() < streaming_threshold) return;
        output_.flush(text_);
        flushed_ += text_.size();
        text_.clear();
    }

    std::int64_t count() const { return count_; }

    /// The id that the next page starts after, if there is such a page.
    std::optional<Value> next_after() const {
        return has_more_ ? std::optional(last_id_) : std::nullopt;
    }

    std::string text() && { return std::move(text_); }

private:
    sql::FeatureColumns parts_;
    std::int64_t page_size_;
    const PageOutput& output_;
    std::optional<sql::FeatureWriter> features_;
    std::string text_ = R"({"type":"FeatureCollection","features":[)";
    std::size_t flushed_ = 0;
    std::int64_t count_ = 0;
    Value last_id_;
    bool has_more_ = false;
};

}  // namespace

std::string write_page(const Engine& engine, const Collection& collection, const std::string& url,
                       const HttpHeaders& parameters, const PageOutput& output) {
    const ItemFilter filter = ItemFilter::read(parameters, collection);
    Selection selection(engine, collection, filter);
    PageSink sink(feature_columns(collection), selection.page_size(), output);
    engine.run(selection.page(), sink, output.abandoned);

    std::vector<Link> links{{url + "/items" + query_string(parameters), "self", geojson_type},
                            {url, "collection", plain_json_type}};
    const std::optional<Value> next_after = sink.next_after();
    if (next_after) {
        HttpHeaders next = parameters;
        std::erase_if(next, [](const auto& parameter) { return parameter.first == "after"; });
        next.emplace_back("after", to_text(*next_after));
        links.push_back({url + "/items" + query_string(next), "next", geojson_type});
    }
    const std::int64_t returned = sink.count();
    const auto matched = filter.after || next_after ? selection.number_matched() : returned;
    const auto now = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
    return std::move(sink).text() +
           fmt::format("],{}\"numberReturned\":{},\"timeStamp\":\"{}\",\"links\":{}}}\n",
                       matched ? fmt::format(R"("numberMatched":{},)", *matched) : "", returned,
                       format_instant(now), to_json(links));
}

std::string write_feature(const Engine& engine, const Collection& collection,
                          const std::string& url, const std::string& id) {
    const std::optional<Value> value = read_feature_id(id, collection);
    const sql::Result found =
        value ? engine.result_of(select_feature(collection, *value)) : sql::Result();
    if (found.rows.empty()) {
        throw Error(ErrorCode::not_found, "{} has no feature {}", collection.name, excerpt(id));
    }
    const std::array links{Link{url + "/items/" + percent_encoded(id), "self", geojson_type},
                           Link{url, "collection", plain_json_type}};
    std::string text;
    sql::FeatureWriter(found.columns, feature_columns(collection))
        .append(text, found.rows.front(), R"(,"links":)" + to_json(links));
    return text + '\n';
}

}  // namespace vicinity::server::ogc
