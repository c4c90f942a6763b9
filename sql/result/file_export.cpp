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
    bool is_built = false;
    try {
        if (failure_) std::rethrow_exception(failure_);
        const Cancellation::Stage stage(cancellation, fmt::format("writing {}", format_.name));
        ExportLayer layer(layer_name_, spool_);
        const auto emit_after_warnings = [&](std::string_view bytes) {
            if (!std::exchange(is_built, true)) {
                std::ranges::copy(layer.warnings, std::back_inserter(warnings));
            }
            emit(bytes);
        };
        format_.write(layer, bytes_, emit_after_warnings, cancellation);
    } catch (Error& error) {
        if (error.code == ErrorCode::unavailable && !is_built) {
            error.hint = "an export is built in TMPDIR, which needs room for three times the file";
        }
        if (is_committed_) error.message.insert(0, "the write was committed, but not exported: ");
        throw;
    }
}

}  // namespace vicinity::sql
