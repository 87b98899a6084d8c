rabatz_folder(audio fmt::fmt Threads::Threads PkgConfig::RTAUDIO PkgConfig::SNDFILE)
