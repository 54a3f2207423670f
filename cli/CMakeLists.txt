add_subdirectory(checker)
