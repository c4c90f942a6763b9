#include "sql/functions/geometry_functions.h"

#include "sql/functions/functions.h"

namespace vicinity::sql {

void define_geometry_functions(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input) {
    define_geometry_constructors(functions, input);
    define_geometry_formats(functions, input);
    define_geometry_accessors(functions, input);
    define_geometry_relations(functions, cancellation, input);
    define_derived_geometries(functions, cancellation, input);
}

}  // namespace vicinity::sql
