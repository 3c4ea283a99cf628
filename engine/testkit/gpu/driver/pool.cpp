// The figures of a device's default memory pool.
#include "driver.h"

namespace stand_in {
namespace {

enum { RELEASE_THRESHOLD = 4, RESERVED_MEM_CURRENT = 5, USED_MEM_CURRENT = 7, USED_MEM_HIGH = 8 };

Result check_pool(const Pool* pool) {
    TRY(check_driver());
    for (Device& device : driver.devices) {
        if (&device.pool == pool) return SUCCESS;
    }
    return violation(INVALID_VALUE, "a memory pool that does not exist");
}

}  // namespace

// What the pool holds back for later allocations does not count as free.
EXPORT Result cuMemGetInfo_v2(size_t* free, size_t* total) {
    ENTER(check_context(__func__));
    *total = driver.settings.memory;
    *free = *total - current->pool.reserved;
    return SUCCESS;
}

EXPORT Result cuMemPoolGetAttribute(Pool* pool, int attribute, uint64_t* value) {
    ENTER(check_pool(pool));
    switch (attribute) {
        case RELEASE_THRESHOLD: *value = pool->release_threshold; break;
        case RESERVED_MEM_CURRENT: *value = pool->reserved; break;
        case USED_MEM_CURRENT: *value = pool->used; break;
        case USED_MEM_HIGH: *value = pool->used_high; break;
        default: return violation(NOT_SUPPORTED, "pool attribute %d is not modelled", attribute);
    }
    return SUCCESS;
}

EXPORT Result cuMemPoolSetAttribute(Pool* pool, int attribute, const uint64_t* value) {
    ENTER(check_pool(pool));
    if (attribute == RELEASE_THRESHOLD) {
        pool->release_threshold = *value;
    } else if (attribute == USED_MEM_HIGH && *value == 0) {
        pool->used_high = pool->used;
    } else {
        return violation(INVALID_VALUE, "pool attribute %d cannot be set to that", attribute);
    }
    return SUCCESS;
}

EXPORT Result cuMemPoolTrimTo(Pool* pool, size_t keep) {
    ENTER(check_pool(pool));
    pool->trim(keep);
    return SUCCESS;
}

}  // namespace stand_in
