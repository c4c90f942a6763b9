#include "sql/result/file_export.h"

#include <array>

#include "core/base/text.h"
#include "sql/result/layer_writers.h"

namespace vicinity::sql {

std::span<const ExportFormat> ExportFormat::all() {
    static constexpr std::array known{
        ExportFormat{"gpkg", "application/geopackage+sqlite3", write_geopackage},
        ExportFormat{"fgb", "application/flatgeobuf", write_flatgeobuf}};
    return known;
}

const ExportFormat* ExportFormat::named(std::string_view name) {
    for (const ExportFormat& format : all()) {
        if (equal_ignoring_case(name, format.name)) return &format;
    }
    return nullptr;
}

void FileExport::note_commit() {
    is_committed_ = true;
    bytes_.max = 0;
}

void FileExport::add(const Row& row) {
    try {
        if (!failure_) spool_.add(row);
    } catch (...) {
        if (!is_committed_) throw;
        failure_ = std::current_exception();
    }
}

void FileExport::write(const EmitBytes& emit, std::vector<std::string>& warnings,
                       Cancellation& cancellation) {
    try {
        if (failure_) std::rethrow_exception(failure_);
        const Cancellation::Stage stage(cancellation, fmt::format("writing {}", format_.name));
        ExportLayer layer(layer_name_, spool_);
        const auto emit_after_warnings = [&](std::string_view bytes) {
            std::ranges::move(layer.warnings, std::back_inserter(warnings));
            layer.warnings.clear();
            emit(bytes);
        };
        format_.write(layer, bytes_, emit_after_warnings, cancellation);
    } catch (Error& error) {
        if (is_committed_) error.message.insert(0, "the write was committed, but not exported: ");
        throw;
    }
}

}  // namespace vicinity::sql
