add_library(checker STATIC checker.c findings.c memory_journal.c merge.c reader.c replay.c
            owed.c run_folder.c)
target_link_libraries(checker PUBLIC node PkgConfig::JANSSON)
