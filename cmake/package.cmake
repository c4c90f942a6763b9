# What `cmake --install` puts where, and the .deb that CPack makes of it. The program finds its
# modules by its own place, so an installed tree can be moved.
install(TARGETS vicinity DESTINATION bin)
install(FILES README.md CREDITS.md DESTINATION share/doc/vicinity)
install(FILES LICENSE DESTINATION share/doc/vicinity RENAME copyright)
install(FILES /usr/share/doc/libjs-leaflet/copyright DESTINATION share/doc/vicinity
        RENAME copyright.leaflet OPTIONAL)
install(DIRECTORY docs DESTINATION share/doc/vicinity)
install(PROGRAMS scripts/ceph-cluster.sh DESTINATION lib/vicinity)
install(FILES packaging/vicinity.service DESTINATION lib/systemd/system)

add_custom_command(
  OUTPUT vicinity.1.gz
  COMMAND gzip -9nc ${PROJECT_SOURCE_DIR}/packaging/vicinity.1 > vicinity.1.gz
  DEPENDS packaging/vicinity.1)
add_custom_target(manual DEPENDS vicinity.1.gz)
add_dependencies(vicinity manual)
install(FILES ${PROJECT_BINARY_DIR}/vicinity.1.gz DESTINATION share/man/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Vicinity project <vicinity@localhost>")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "spatial query database server")
set(CPACK_PACKAGE_DESCRIPTION
    "Vicinity finds the best places for some keywords by road distance, and the best
location for several needs at once, exactly, in one SQL statement.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS fuse3)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/postinst
    ${PROJECT_SOURCE_DIR}/packaging/prerm)
include(CPack)
