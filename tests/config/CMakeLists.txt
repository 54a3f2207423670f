foreach(name test_units test_text_file test_keys test_faults test_ini_file test_properties
             test_arguments test_options)
    recxl_test(${name} config)
endforeach()
