# Each folder of tests is one program, test_<folder>, that links only the code under test.
add_library(catch_runner STATIC support/catch_runner.cpp)
target_compile_options(catch_runner PRIVATE -O0)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_link_libraries(catch_runner PUBLIC Catch2::Catch2)
endif()

# Under a sanitizer, the allocation count has no malloc of its own to count with, and the comparison
# with libfaust runs only generated code, which is not instrumented.
if(RABATZ_SANITIZE)
  set(test_filter "~[.]~[watchdog]~[differential]")
endif()
# libjack cancels its threads at any instruction, which ThreadSanitizer's own runtime does not survive.
if(RABATZ_SANITIZE MATCHES thread)
  string(APPEND test_filter "~[jack]")
endif()

foreach(folder text pattern audio signal faust ipc engine)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/main.cpp)
    list(APPEND sources support/main.cpp)
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE rabatz_${folder} catch_runner)
  target_compile_definitions(test_${folder} PRIVATE RABATZ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Assertion macros are slow to optimise, and the code under test is optimised anyway.
  target_compile_options(test_${folder} PRIVATE -O0)
  add_test(NAME ${folder} COMMAND test_${folder} ${test_filter})
endforeach()

# libfaust hides the type information that UBSan's check of virtual calls needs.
if(RABATZ_SANITIZE MATCHES undefined)
  target_compile_options(test_faust PRIVATE -fno-sanitize=vptr)
endif()

# tests/system/test_graphs.py looks for it beside the engine.
add_executable(play_graph tools/play_graph.cpp)
target_link_libraries(play_graph PRIVATE rabatz_signal)
