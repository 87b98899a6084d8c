# The unit names the engine's full path, and `cmake --install --prefix` settles that only when it runs.
set(unit ${CMAKE_CURRENT_BINARY_DIR}/rabatz.service)
install(CODE "
  get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}/.\" ABSOLUTE)
  get_filename_component(path \"${CMAKE_INSTALL_BINDIR}/rabatz-engine\" ABSOLUTE BASE_DIR \"\${prefix}\")
  string(REPLACE \"%\" \"%%\" RABATZ_ENGINE_PATH \"\${path}\")
  configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/rabatz.service.in\" \"${unit}\" @ONLY)
")
install(FILES ${unit} DESTINATION ${CMAKE_INSTALL_DATADIR}/systemd/user)
