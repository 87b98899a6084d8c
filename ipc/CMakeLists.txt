rabatz_folder(ipc rabatz_host rabatz_text rabatz_pattern Threads::Threads nlohmann_json::nlohmann_json PkgConfig::RTMIDI
              PkgConfig::LIBLO)
