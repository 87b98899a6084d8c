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
  if(sources)
    add_library(rabatz_${name} STATIC ${sources})
    target_link_libraries(rabatz_${name} PUBLIC ${ARGN})
  else()
    add_library(rabatz_${name} INTERFACE)
    target_link_libraries(rabatz_${name} INTERFACE ${ARGN})
  endif()
endfunction()

# In a wheel, the engine is installed beside the Python commands.
if(SKBUILD)
  set(CMAKE_INSTALL_BINDIR ${SKBUILD_SCRIPTS_DIR})
endif()
