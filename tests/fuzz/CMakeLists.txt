rabatz_programs(fuzz -fsanitize=fuzzer)
