// Violations, and the names of errors.
#include <cstdarg>

#include "driver.h"

namespace stand_in {

Result violation(Result error, const char* format, ...) {
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "stand-in: %s\n", message);
    driver.counts.violations++;
    if (!driver.sticky) driver.sticky = error;
    return error;
}

EXPORT Result cuGetErrorName(Result error, const char** out) {
    switch (error) {
        case SUCCESS: *out = "CUDA_SUCCESS"; return SUCCESS;
#define X(name, code, text) \
    case name: *out = "CUDA_ERROR_" #name; return SUCCESS;
        STAND_IN_ERRORS(X)
#undef X
    }
    *out = nullptr;
    return INVALID_VALUE;
}

EXPORT Result cuGetErrorString(Result error, const char** out) {
    switch (error) {
        case SUCCESS: *out = "no error"; return SUCCESS;
#define X(name, code, text) \
    case name: *out = text; return SUCCESS;
        STAND_IN_ERRORS(X)
#undef X
    }
    *out = nullptr;
    return INVALID_VALUE;
}

}  // namespace stand_in
