// Each writes a layer as a file of its format, in bounded memory. It builds the whole file in
// temporary space first, and so emits nothing unless the export has succeeded and fits `bytes`.
#pragma once

#include "core/base/limit.h"
#include "sql/result/export_layer.h"

namespace vicinity::sql {

void write_geopackage(ExportLayer& layer, const Limit& bytes, const EmitBytes& emit,
                      Cancellation& cancellation);

void write_flatgeobuf(ExportLayer& layer, const Limit& bytes, const EmitBytes& emit,
                      Cancellation& cancellation);

}  // namespace vicinity::sql
