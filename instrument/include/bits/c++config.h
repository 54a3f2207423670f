/*
 * Has the compiler make std::string's code from the headers, so that it is rewritten. The copy in
 * libstdc++ would reach shared memory a page at a time.
 */
#include_next <bits/c++config.h>

#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1 /* NOLINT(bugprone-macro-parentheses) */
