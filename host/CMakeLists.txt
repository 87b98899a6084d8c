rabatz_folder(host Threads::Threads ${CMAKE_DL_LIBS})
