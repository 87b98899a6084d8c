rabatz_folder(engine rabatz_audio rabatz_faust rabatz_ipc spdlog::spdlog)
