rabatz_folder(audio rabatz_host fmt::fmt Threads::Threads PkgConfig::RTAUDIO PkgConfig::SNDFILE)
# A fused multiply-add in a loop's body but not in its tail would make samples depend on the block size.
target_compile_options(rabatz_audio PRIVATE -ffp-contract=off $<$<CONFIG:Release>:-O3>)
