#pragma once

/// The kinds of index file, as the catalog names them.
namespace vicinity::index::kind {

inline constexpr const char* graph = "graph";
inline constexpr const char* hierarchy = "hierarchy";
inline constexpr const char* shortcuts = "shortcuts";
inline constexpr const char* map = "map";
inline constexpr const char* search = "search";
inline constexpr const char* snap_index = "placement";
inline constexpr const char* voronoi = "voronoi";
inline constexpr const char* reverse_voronoi = "reverse voronoi";
inline constexpr const char* movd = "movd";
inline constexpr const char* words = "words";
inline constexpr const char* prominence = "prominence by ";  // The expression follows.

}  // namespace vicinity::index::kind
