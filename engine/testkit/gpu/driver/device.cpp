// Devices and their primary contexts.
#include "driver.h"

namespace stand_in {

Result check_driver() {
    if (driver.sticky) return driver.sticky;
    return driver.initialised ? SUCCESS : NOT_INITIALIZED;
}

Result check_context(const char* call) {
    TRY(check_driver());
    if (!current) return violation(INVALID_CONTEXT, "%s on a thread with no current context", call);
    if (!current->retained) return violation(INVALID_CONTEXT, "%s in a released context", call);
    return SUCCESS;
}

static Result check_ordinal(int ordinal) {
    TRY(check_driver());
    return size_t(ordinal) < driver.devices.size() ? SUCCESS : INVALID_DEVICE;
}

EXPORT Result cuInit(unsigned flags) {
    ENTER(driver.sticky);
    if (flags != 0) return INVALID_VALUE;
    if (driver.initialised) return SUCCESS;
    driver.settings = Settings::from_environment();
    if (driver.settings.devices == 0) return NO_DEVICE;
    driver.random.state = driver.settings.seed;
    driver.devices.resize(driver.settings.devices);
    for (size_t i = 0; i < driver.devices.size(); i++) driver.devices[i].ordinal = i;
    driver.initialised = true;
    return SUCCESS;
}

// Works before `cuInit`, as the real one does.
EXPORT Result cuDriverGetVersion(int* version) {
    *version = Settings::from_environment().driver;
    return SUCCESS;
}

EXPORT Result cuDeviceGetCount(int* count) {
    ENTER(check_driver());
    *count = driver.devices.size();
    return SUCCESS;
}

EXPORT Result cuDeviceGet(int* device, int ordinal) {
    ENTER(check_ordinal(ordinal));
    *device = ordinal;
    return SUCCESS;
}

EXPORT Result cuDeviceGetName(char* name, int size, int ordinal) {
    ENTER(check_ordinal(ordinal));
    if (size <= 0) return INVALID_VALUE;
    snprintf(name, size, "Stand-in %d", ordinal);
    return SUCCESS;
}

EXPORT Result cuDeviceTotalMem_v2(size_t* bytes, int ordinal) {
    ENTER(check_ordinal(ordinal));
    *bytes = driver.settings.memory;
    return SUCCESS;
}

EXPORT Result cuDeviceGetAttribute(int* value, int attribute, int ordinal) {
    enum { MULTIPROCESSOR_COUNT = 16, MAJOR = 75, MINOR = 76, MEMORY_POOLS_SUPPORTED = 115 };
    ENTER(check_ordinal(ordinal));
    switch (attribute) {
        case MULTIPROCESSOR_COUNT: *value = driver.settings.multiprocessors; break;
        case MAJOR: *value = driver.settings.capability / 10; break;
        case MINOR: *value = driver.settings.capability % 10; break;
        // Pools came with CUDA 11.2.
        case MEMORY_POOLS_SUPPORTED: *value = driver.settings.driver >= 11020; break;
        default: return violation(NOT_SUPPORTED, "device attribute %d is not modelled", attribute);
    }
    return SUCCESS;
}

EXPORT Result cuDeviceGetDefaultMemPool(Pool** pool, int ordinal) {
    ENTER(check_ordinal(ordinal));
    *pool = &driver.devices[ordinal].pool;
    return SUCCESS;
}

EXPORT Result cuDevicePrimaryCtxRetain(Device** context, int ordinal) {
    ENTER(check_ordinal(ordinal));
    *context = &driver.devices[ordinal];
    (*context)->retained++;
    driver.counts.device = ordinal;
    return SUCCESS;
}

// It takes a way of waiting, which changes nothing here.
EXPORT Result cuDevicePrimaryCtxSetFlags_v2(int ordinal, unsigned flags) {
    enum { AUTO = 0, SPIN = 1, YIELD = 2, BLOCKING_SYNC = 4 };
    ENTER(check_ordinal(ordinal));
    if (flags <= YIELD || flags == BLOCKING_SYNC) return SUCCESS;
    return violation(NOT_SUPPORTED, "context flags %u are not modelled", flags);
}

EXPORT Result cuDevicePrimaryCtxRelease_v2(int ordinal) {
    ENTER(check_ordinal(ordinal));
    Device* device = &driver.devices[ordinal];
    if (!device->retained) return violation(INVALID_CONTEXT, "a context is released too often");
    if (--device->retained == 0) {
        drop_streams(device);
        drop_modules(device);
        drop_allocations(device);
    }
    return SUCCESS;
}

EXPORT Result cuCtxSetCurrent(Device* context) {
    ENTER(check_driver());
    bool valid = !context;
    for (Device& device : driver.devices) valid |= &device == context && device.retained;
    if (!valid) return violation(INVALID_CONTEXT, "cuCtxSetCurrent with no retained context");
    current = context;
    return SUCCESS;
}

EXPORT Result cuCtxGetCurrent(Device** context) {
    ENTER(check_driver());
    *context = current;
    return SUCCESS;
}

}  // namespace stand_in
