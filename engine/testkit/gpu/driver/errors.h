// The driver's result codes that the stand-in can give.
#pragma once

#define STAND_IN_ERRORS(X)                                                      \
    X(INVALID_VALUE, 1, "invalid argument")                                     \
    X(OUT_OF_MEMORY, 2, "out of memory")                                        \
    X(NOT_INITIALIZED, 3, "initialization error")                               \
    X(NO_DEVICE, 100, "no CUDA-capable device is detected")                     \
    X(INVALID_DEVICE, 101, "invalid device ordinal")                            \
    X(INVALID_IMAGE, 200, "device kernel image is invalid")                     \
    X(INVALID_CONTEXT, 201, "invalid device context")                           \
    X(NO_BINARY_FOR_GPU, 209, "no kernel image is available for the device")    \
    X(INVALID_PTX, 218, "a PTX JIT compilation failed")                         \
    X(INVALID_HANDLE, 400, "invalid resource handle")                           \
    X(NOT_FOUND, 500, "named symbol not found")                                 \
    X(ILLEGAL_ADDRESS, 700, "an illegal memory access was encountered")         \
    X(LAUNCH_OUT_OF_RESOURCES, 701, "too many resources requested for launch")  \
    X(LAUNCH_FAILED, 719, "unspecified launch failure")                         \
    X(NOT_SUPPORTED, 801, "operation not supported")                            \
    X(UNKNOWN, 999, "unknown error")

namespace stand_in {

enum Result : int {
    SUCCESS = 0,
#define X(name, code, text) name = code,
    STAND_IN_ERRORS(X)
#undef X
};

}  // namespace stand_in
