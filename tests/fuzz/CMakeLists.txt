# <folder>_<reader>.cpp becomes the libFuzzer program fuzz_<folder>_<reader>.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  string(REGEX MATCH "^[a-z]+" folder ${name})
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE rabatz_${folder})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
