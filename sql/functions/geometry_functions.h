// The parts of `define_geometry_functions`, each in the file of its name.
#pragma once

#include "sql/connection/function_registry.h"
#include "sql/connection/geometry_input.h"

namespace vicinity::sql {

void define_geometry_constructors(FunctionRegistry& functions, GeometryInput input);
void define_geometry_formats(FunctionRegistry& functions, GeometryInput input);
void define_geometry_accessors(FunctionRegistry& functions, GeometryInput input);
void define_geometry_relations(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input);
void define_derived_geometries(FunctionRegistry& functions, Cancellation& cancellation,
                               GeometryInput input);

}  // namespace vicinity::sql
