#pragma once

#include <functional>
#include <optional>

#include "core/base/error.h"
#include "sql/result/feature_writer.h"
#include "sql/result/result.h"

namespace vicinity::sql {

enum class ResultFormat { json, geojson, csv, ndjson, exact };

std::optional<ResultFormat> result_format_named(std::string_view name);
std::string_view media_type_of(ResultFormat format);

/// Writes a result as text, a row at a time.
class ResultWriter final : public ResultSink {
public:
    /// `flush` is given the text so far whenever that has passed `flush_size` bytes.
    ResultWriter(ResultFormat format, std::size_t flush_size,
                 std::function<void(std::string_view)> flush)
        : format_(format), flush_size_(flush_size), flush_(std::move(flush)) {}

    /// In CSV, puts an apostrophe before text that a spreadsheet would run as a formula.
    void guard_formulas(bool guards) { guards_formulas_ = guards; }

    /// The number of bytes written so far, flushed or not.
    std::size_t size() const { return flushed_ + text_.size(); }

    void begin(const std::vector<Column>& columns) override;
    void add(const Row& row) override;

    /// Ends the document, and returns the text that has not been flushed.
    std::string finish(const Outcome& outcome) &&;

private:
    void add_record(const Row& row);

    ResultFormat format_;
    std::size_t flush_size_;
    std::function<void(std::string_view)> flush_;
    std::size_t flushed_ = 0;
    std::string text_;
    std::optional<ObjectWriter> objects_;
    std::optional<FeatureWriter> features_;
    bool has_rows_ = false;
    bool guards_formulas_ = false;
};

/// `{"error": {...}}`, with every field present.
std::string to_json(const Error& error);

}  // namespace vicinity::sql
