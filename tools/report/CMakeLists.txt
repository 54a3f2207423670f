# `recxl report` runs these from lib/recxl/report/.
foreach(file charts.py main.py page.html page.py results.py run_page.py sweep_page.py)
    configure_file(${file} ${PROJECT_BINARY_DIR}/lib/recxl/report/${file} COPYONLY)
    install(FILES ${file} DESTINATION lib/recxl/report)
endforeach()
