rabatz_folder(faust rabatz_signal rabatz_text llvm ${FAUST_LIBRARY} ${CMAKE_DL_LIBS})
target_compile_definitions(rabatz_faust PRIVATE RABATZ_FAUST_LIBRARIES="${FAUST_LIBRARIES_DIR}")

# The bundled instruments become string literals, so that the program needs no files beside it.
file(GLOB instruments CONFIGURE_DEPENDS instruments/*.dsp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${instruments})
set(instrument_entries "")
foreach(instrument ${instruments})
  get_filename_component(name ${instrument} NAME_WE)
  file(READ ${instrument} text)
  string(APPEND instrument_entries "        {\"${name}\", R\"faust(${text})faust\"},\n")
endforeach()
configure_file(instruments.cpp.in instruments.cpp @ONLY)
target_sources(rabatz_faust PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/instruments.cpp)
