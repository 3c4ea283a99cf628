// Device memory. It is booked when the host calls, and filled and returned in stream order.
#include <algorithm>
#include <cstdlib>

#include "driver.h"

namespace stand_in {
namespace {

constexpr size_t alignment = 256;
// Bytes on both sides of an allocation that show a stray write. The sanitizer has its own.
constexpr size_t margin = sanitized ? 0 : alignment;
constexpr char margin_byte = char(0xca), freed_byte = char(0xdd);

void fill_with_garbage(char* start, size_t size) {
    Random random{driver.random.next()};
    size_t filled = std::min<size_t>(size, 4096 + 8);
    for (size_t at = 0; at < filled; at += 8) {
        uint64_t word = random.next();
        memcpy(start + at, &word, std::min<size_t>(8, filled - at));
    }
    for (size_t at = filled; at < size; at += filled) {
        memcpy(start + at, start, std::min(filled, size - at));
    }
}

void release(const Allocation& allocation) {
    char* start = allocation.start;
    size_t size = allocation.size;
    auto intact = [](char* at) { return std::count(at, at + margin, margin_byte) == margin; };
    if (!intact(start - margin) || !intact(start + size)) {
        violation(ILLEGAL_ADDRESS, "a kernel wrote outside an allocation of %zu bytes", size);
    }
    if (!sanitized) {
        memset(start, freed_byte, size);
        // Or the compiler drops the stores as dead.
        asm volatile("" : : "r"(start) : "memory");
    }
    free(start - margin);
    driver.allocations.erase(uintptr_t(start));
}

}  // namespace

Allocation* allocation_at(uintptr_t address) {
    auto above = driver.allocations.upper_bound(address);
    if (above == driver.allocations.begin()) return nullptr;
    auto& [start, allocation] = *--above;
    return address - start <= allocation.size ? &allocation : nullptr;
}

Result use(const char* call, Allocation& allocation, Stream* stream) {
    if (allocation.freed) return violation(ILLEGAL_ADDRESS, "%s uses freed memory", call);
    if (allocation.device != stream->device) {
        return violation(ILLEGAL_ADDRESS, "%s uses memory of another device", call);
    }
    if (allocation.creation.in_flight(stream)) {
        return violation(ILLEGAL_ADDRESS,
                         "%s uses memory allocated on another stream, not synchronised since",
                         call);
    }
    allocation.uses.note_next(stream);
    return SUCCESS;
}

void drop_allocations(Device* device) {
    for (auto at = driver.allocations.begin(); at != driver.allocations.end();) {
        Allocation& allocation = at++->second;
        if (allocation.device != device) continue;
        driver.counts.leaked_allocations += !allocation.freed;
        release(allocation);
    }
    device->pool = {};
}

EXPORT Result cuMemAllocAsync(char** address, size_t size, Stream* stream) {
    ENTER(check_stream(__func__, stream));
    if (size == 0) return violation(INVALID_VALUE, "an allocation of no bytes");
    const Settings& settings = driver.settings;
    Pool& pool = current->pool;
    uint64_t number = ++driver.counts.allocations;
    if (settings.fault == Fault::allocation && number >= settings.fault_at) return OUT_OF_MEMORY;
    if (size > settings.memory - pool.used) return OUT_OF_MEMORY;
    void* whole;
    if (posix_memalign(&whole, alignment, size + 2 * margin) != 0) return OUT_OF_MEMORY;

    pool.used += size;
    pool.used_high = std::max(pool.used_high, pool.used);
    pool.reserved = std::max(pool.reserved, pool.used);
    driver.counts.peak_bytes = std::max(driver.counts.peak_bytes, pool.used);

    char* start = *address = static_cast<char*>(whole) + margin;
    std::fill_n(start - margin, margin, margin_byte);
    std::fill_n(start + size, margin, margin_byte);
    Allocation& allocation = driver.allocations[uintptr_t(start)] = {start, size, current, {}, {}};
    allocation.creation.note_next(stream);
    stream->enqueue([=] { fill_with_garbage(start, size); });
    return SUCCESS;
}

// Only the default pool of the current context's device is modelled.
EXPORT Result cuMemAllocFromPoolAsync(char** address, size_t size, Pool* pool, Stream* stream) {
    {
        ENTER(check_stream(__func__, stream));
        if (pool != &current->pool) return violation(INVALID_VALUE, "a pool of another device");
    }
    return cuMemAllocAsync(address, size, stream);
}

EXPORT Result cuMemFreeAsync(uintptr_t address, Stream* stream) {
    std::lock_guard held(driver.lock);
    auto found = driver.allocations.find(address);
    bool live = found != driver.allocations.end() && !found->second.freed;
    // The host has done its part, so this is no leak even though the device has failed.
    if (driver.sticky && live) found->second.freed = true;
    TRY(check_stream(__func__, stream));
    if (!live) return violation(INVALID_VALUE, "a free of memory that is not allocated");

    Allocation& allocation = found->second;
    TRY(use(__func__, allocation, stream));
    if (allocation.uses.in_flight(stream)) {
        return violation(ILLEGAL_ADDRESS, "a free of memory that another stream may still use");
    }
    allocation.freed = true;
    current->pool.used -= allocation.size;
    stream->enqueue([&allocation] { release(allocation); });
    return SUCCESS;
}

}  // namespace stand_in
