/* A guest's C code has no files. This serves code that includes the header and calls nothing. */
#include <stddef.h>
