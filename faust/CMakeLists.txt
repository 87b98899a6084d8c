rabatz_folder(faust rabatz_signal ${FAUST_LIBRARY})
