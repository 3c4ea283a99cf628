// Copies and fills. Host memory is touched when the stream gets there, not during the call.
#include "driver.h"

namespace stand_in {
namespace {

Result use_range(const char* call, const char* start, size_t size, Stream* stream) {
    if (size == 0) return SUCCESS;
    Allocation* allocation = allocation_at(uintptr_t(start));
    if (!allocation || size > allocation->size - (start - allocation->start)) {
        return violation(INVALID_VALUE, "%s of %zu bytes is not within an allocation", call, size);
    }
    return use(call, *allocation, stream);
}

Result check_host(const char* call, const void* host, size_t size) {
    if (size == 0 || (host && !allocation_at(uintptr_t(host)))) return SUCCESS;
    return violation(INVALID_VALUE, "%s with a host address that is not the host's", call);
}

}  // namespace

EXPORT Result cuMemcpyHtoDAsync_v2(char* to, const char* from, size_t size, Stream* stream) {
    ENTER(check_stream(__func__, stream));
    TRY(use_range(__func__, to, size, stream));
    TRY(check_host(__func__, from, size));
    driver.counts.bytes_to_device += size;
    if (size > 0) stream->enqueue([=] { memcpy(to, from, size); });
    return SUCCESS;
}

EXPORT Result cuMemcpyDtoHAsync_v2(char* to, const char* from, size_t size, Stream* stream) {
    ENTER(check_stream(__func__, stream));
    TRY(use_range(__func__, from, size, stream));
    TRY(check_host(__func__, to, size));
    if (size == 0) return SUCCESS;
    driver.counts.bytes_to_host += size;
    bool corrupt = driver.settings.fails(Fault::corrupt, ++driver.counts.copies_to_host);
    stream->enqueue([=] {
        memcpy(to, from, size);
        if (corrupt) to[0] ^= 1;
    });
    return SUCCESS;
}

EXPORT Result cuMemcpyDtoDAsync_v2(char* to, const char* from, size_t size, Stream* stream) {
    ENTER(check_stream(__func__, stream));
    TRY(use_range(__func__, from, size, stream));
    TRY(use_range(__func__, to, size, stream));
    if (to < from + size && from < to + size) return violation(INVALID_VALUE, "a copy overlaps");
    if (size > 0) stream->enqueue([=] { memcpy(to, from, size); });
    return SUCCESS;
}

EXPORT Result cuMemsetD8Async(char* to, unsigned char byte, size_t size, Stream* stream) {
    ENTER(check_stream(__func__, stream));
    TRY(use_range(__func__, to, size, stream));
    if (size > 0) stream->enqueue([=] { memset(to, byte, size); });
    return SUCCESS;
}

}  // namespace stand_in
