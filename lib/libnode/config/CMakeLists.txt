add_library(config STATIC arguments.c config.c fault.c ini_file.c ini_reader.c keys.c options.c
            program.c properties.c suggest.c text_file.c units_format.c units_parse.c
            validate.c)
target_link_libraries(config PUBLIC node PRIVATE PkgConfig::INIH)
