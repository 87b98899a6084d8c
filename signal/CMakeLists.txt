rabatz_folder(signal rabatz_text llvm nlohmann_json::nlohmann_json)
