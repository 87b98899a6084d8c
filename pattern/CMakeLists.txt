rabatz_folder(pattern fmt::fmt)
