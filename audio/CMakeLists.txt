rabatz_folder(audio rabatz_host fmt::fmt Threads::Threads PkgConfig::RTAUDIO PkgConfig::SNDFILE)
