/* The part of stdlib.h that zk-rt supplies to a guest's C code. */
#pragma once
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *block, size_t size);
void free(void *block);
void abort(void) __attribute__((__noreturn__));

#ifdef __cplusplus
}
#endif
