// Streams: work waits in a queue until the host asks for it.
#include <algorithm>

#include "driver.h"

namespace stand_in {
namespace {

void run_next(Stream* stream) {
    auto operation = std::move(stream->queue.front());
    stream->queue.pop_front();
    operation();
}

// Lets the other streams get ahead by some of their work, or by none.
void run_others(const Stream* awaited) {
    for (Stream* other : driver.streams) {
        if (other == awaited || other->queue.empty() || driver.random.below(4) != 0) continue;
        uint64_t count = 1 + driver.random.below(other->queue.size());
        while (count-- && !driver.sticky) run_next(other);
    }
}

void count_streams() {
    uint64_t alive = 0, busy = 0;
    for (Stream* stream : driver.streams) {
        alive += !stream->destroyed;
        busy += !stream->destroyed && stream->awaited < stream->queued;
    }
    driver.counts.most_streams = std::max(driver.counts.most_streams, alive);
    driver.counts.most_busy_streams = std::max(driver.counts.most_busy_streams, busy);
}

}  // namespace

void Stream::enqueue(std::function<void()> operation) {
    queue.push_back(std::move(operation));
    if (queued++ == awaited) count_streams();
}

Result check_stream(const char* call, Stream* stream) {
    TRY(check_context(call));
    if (!stream) return violation(NOT_SUPPORTED, "%s: the default stream is not modelled", call);
    if (!std::count(driver.streams.begin(), driver.streams.end(), stream) || stream->destroyed) {
        return violation(INVALID_HANDLE, "%s on a stream that does not exist", call);
    }
    if (stream->device != current) {
        return violation(INVALID_CONTEXT, "%s on a stream of another context", call);
    }
    return SUCCESS;
}

void drop_streams(Device* device) {
    for (Stream* stream : driver.streams) {
        if (stream->device != device) continue;
        stream->destroyed = true;
        stream->queue.clear();
    }
}

EXPORT Result cuStreamCreate(Stream** stream, unsigned flags) {
    ENTER(check_context(__func__));
    if (flags > 1) return violation(INVALID_VALUE, "cuStreamCreate with flags %u", flags);
    *stream = new Stream{current, false, {}};
    driver.streams.push_back(*stream);
    count_streams();
    return SUCCESS;
}

// Queued work stays, and may yet run while the host waits for another stream.
EXPORT Result cuStreamDestroy_v2(Stream* stream) {
    ENTER(check_stream(__func__, stream));
    stream->destroyed = true;
    return SUCCESS;
}

EXPORT Result cuStreamSynchronize(Stream* stream) {
    ENTER(check_stream(__func__, stream));
    driver.counts.synchronisations++;
    uint64_t target = stream->queued;
    while (!driver.sticky && stream->queued - stream->queue.size() < target) {
        run_others(stream);
        if (!driver.sticky) run_next(stream);
        // Other host threads may queue more meanwhile.
        held.unlock();
        held.lock();
    }
    stream->awaited = std::max(stream->awaited, target);
    Pool& pool = stream->device->pool;
    pool.trim(pool.release_threshold);
    return driver.sticky;
}

}  // namespace stand_in
