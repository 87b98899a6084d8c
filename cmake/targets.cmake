add_compile_options(-Wall -Wextra)
include_directories(${PROJECT_SOURCE_DIR})

if(RABATZ_SANITIZE)
  add_compile_options(-fsanitize=${RABATZ_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RABATZ_SANITIZE})
  add_compile_definitions(RABATZ_SANITIZED)
endif()
if(RABATZ_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Makes the library rabatz_<name> of every source below the current folder but main.cpp.
# The other arguments are what it may use.
function(rabatz_folder name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(rabatz_${name} STATIC ${sources})
  target_link_libraries(rabatz_${name} PUBLIC ${ARGN})
endfunction()

# Makes the program <prefix>_<folder>_<subject> of each <folder>_<subject>.cpp in the current folder.
# The other arguments are options for the linker.
function(rabatz_programs prefix)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    string(REGEX MATCH "^[a-z]+" folder ${name})
    add_executable(${prefix}_${name} ${source})
    target_link_libraries(${prefix}_${name} PRIVATE rabatz_${folder} ${ARGN})
  endforeach()
endfunction()

# In a wheel, the engine is installed beside the Python commands.
if(SKBUILD)
  set(CMAKE_INSTALL_BINDIR ${SKBUILD_SCRIPTS_DIR})
endif()
