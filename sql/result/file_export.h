#pragma once

#include "core/base/limit.h"
#include "sql/result/export_layer.h"

namespace vicinity::sql {

/// A binary format of GIS files, in which a result can be exported.
struct ExportFormat {
    static std::span<const ExportFormat> all();

    /// Null if there is none.
    static const ExportFormat* named(std::string_view name);

    std::string_view name;  ///< Also the extension of its files.
    std::string_view media_type;
    void (*write)(ExportLayer&, const Limit&, const EmitBytes&, Cancellation&);
};

/// Collects a result, and then writes it as a file with one layer.
class FileExport final : public ResultSink {
public:
    /// `bytes` limits the file's size.
    FileExport(const ExportFormat& format, std::string_view name, Limit bytes = {})
        : format_(format), layer_name_(layer_name_for(name)), bytes_(bytes) {}

    const std::string& name() const { return layer_name_; }

    /// The bytes that the rows so far take in temporary space.
    std::size_t size() const { return spool_.bytes(); }

    void begin(const std::vector<Column>& columns) override { spool_.begin(columns); }
    void add(const Row& row) override;
    void note_commit() override;

    /// False for a statement that returns nothing, which has no file.
    bool has_result() const { return !spool_.columns().empty(); }

    /// Writes the file. It emits nothing until the whole file is built, and by then has added to
    /// `warnings` how the file differs from the result.
    /// @throws Error, whose message says so if the statement's writes were committed nonetheless.
    void write(const EmitBytes& emit, std::vector<std::string>& warnings,
               Cancellation& cancellation);

private:
    const ExportFormat& format_;
    std::string layer_name_;
    Limit bytes_;
    RowSpool spool_;
    bool is_committed_ = false;
    std::exception_ptr failure_;  // One that came after the commit, when `add` may not throw.
};

}  // namespace vicinity::sql
