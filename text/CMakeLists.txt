rabatz_folder(text fmt::fmt)
