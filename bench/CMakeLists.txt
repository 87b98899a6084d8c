# <folder>_<subject>.cpp becomes the program bench_<folder>_<subject>.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  string(REGEX MATCH "^[a-z]+" folder ${name})
  add_executable(bench_${name} ${source})
  target_link_libraries(bench_${name} PRIVATE rabatz_${folder})
endforeach()
target_link_libraries(bench_faust_loop PRIVATE rabatz_audio)
