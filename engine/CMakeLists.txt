rabatz_folder(engine rabatz_audio rabatz_faust rabatz_ipc spdlog::spdlog)
target_compile_definitions(rabatz_engine PRIVATE RABATZ_VERSION="${PROJECT_VERSION}")

add_executable(rabatz-engine main.cpp)
target_link_libraries(rabatz-engine PRIVATE rabatz_engine)
install(TARGETS rabatz-engine)
