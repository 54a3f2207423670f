/*
 * Has the compiler make the code of strings and streams from the headers, so that it is rewritten.
 * The copies in libstdc++ would reach shared memory a page at a time.
 */
#include_next <bits/c++config.h>

#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE 0
