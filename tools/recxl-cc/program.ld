/* Added to the linker's own script. recxl-program.o is the whole program, without the C library. */

/* Constructors and destructors, which only cn0 runs, in the set-up; and constants with addresses. */
SECTIONS {
    .recxl.constants : {
        . = ALIGN(8);
        recxl_constructors = .;
        KEEP(*recxl-program.o(SORT_BY_INIT_PRIORITY(.init_array.*)))
        KEEP(*recxl-program.o(.init_array))
        recxl_destructors = .;
        KEEP(*recxl-program.o(SORT_BY_INIT_PRIORITY(.fini_array.*)))
        KEEP(*recxl-program.o(.fini_array))
        recxl_destructors_end = .;
        *recxl-program.o(.data.rel.ro .data.rel.ro.* .data.DW.ref.* .data.rel.local.DW.ref.*)
    }
} INSERT AFTER .fini_array;

/* Shared data, on pages of its own. */
SECTIONS {
    .recxl.data ALIGN(4096) : {
        recxl_data_start = .;
        *recxl-program.o(.data .data.* .ldata .ldata.*)
        BYTE(0) /* an empty section would not be aligned */
    }
    .recxl.bss : {
        *recxl-program.o(.bss .bss.* COMMON .lbss .lbss.*)
        . = ALIGN(4096);
        recxl_data_end = .;
    }
} INSERT AFTER .bss;
