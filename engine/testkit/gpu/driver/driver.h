// The stand-in for the CUDA driver: its state, which one lock guards, kernels included.
#pragma once
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <vector>

#include "../image.h"
#include "../kernel/abi.h"
#include "errors.h"

namespace stand_in {

// SplitMix64.
struct Random {
    uint64_t state = 0;

    uint64_t next() {
        uint64_t x = state += 0x9e3779b97f4a7c15;
        x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
        x = (x ^ x >> 27) * 0x94d049bb133111eb;
        return x ^ x >> 31;
    }

    uint64_t below(uint64_t bound) { return (unsigned __int128)next() * bound >> 64; }
};

enum class Fault { none, allocation, launch, crash, lost, corrupt };

struct Settings {
    uint64_t memory, devices, seed, capability, driver, multiprocessors;
    Fault fault = Fault::none;
    uint64_t fault_at = 0;

    static Settings from_environment();

    // Whether the event with this number, counted from one, is the one that fails.
    bool fails(Fault kind, uint64_t number) const { return fault == kind && number == fault_at; }
};

struct Pool {
    uint64_t used = 0, used_high = 0, reserved = 0, release_threshold = 0;

    void trim(uint64_t keep) { reserved = std::max(used, std::min(reserved, keep)); }
};

// A device and its primary context. Its address is the context's handle.
struct Device {
    int ordinal = 0, retained = 0;
    Pool pool;
};

// Streams are never deleted, so a stale handle is recognised.
struct Stream {
    Device* device;
    bool destroyed = false;
    std::deque<std::function<void()>> queue;
    // How many operations were ever queued, and how many the host has waited for.
    uint64_t queued = 0, awaited = 0;

    void enqueue(std::function<void()> operation);
};

// The last operation of each stream that uses a resource. Rules are checked against what the host
// has waited for, not against what happens to have run, so a breach shows under every seed.
struct Uses {
    std::map<const Stream*, uint64_t> last;

    void note_next(const Stream* stream) { last[stream] = stream->queued + 1; }

    bool in_flight(const Stream* except = nullptr) const {
        for (auto [stream, number] : last) {
            if (stream != except && stream->awaited < number) return true;
        }
        return false;
    }
};

struct Allocation {
    char* start;
    size_t size;
    Device* device;
    Uses creation, uses;
    // The host has asked to free it, though its stream may not have got there.
    bool freed = false;
};

struct Span {
    char* start;
    size_t size;
};

struct Module;

struct Function {
    Module* module;
    const Kernel* kernel;
};

struct Module {
    Device* device;
    int file;
    void* library;
    Place* place;
    std::vector<Function> functions;
    std::vector<Span> shared;
    Uses uses;
};

struct Counts {
    uint64_t launches = 0, synchronisations = 0, allocations = 0, copies_to_host = 0;
    uint64_t bytes_to_device = 0, bytes_to_host = 0, peak_bytes = 0, leaked_allocations = 0;
    uint64_t violations = 0, most_streams = 0, most_busy_streams = 0;
    int device = -1;
    std::map<std::string, uint64_t> kernels;
};

struct Driver {
    std::mutex lock;
    bool initialised = false;
    // As on a real device, only a new process is rid of it.
    Result sticky = SUCCESS;
    Settings settings;
    Random random;
    Counts counts;
    std::vector<Device> devices;
    std::vector<Stream*> streams;
    std::map<uintptr_t, Allocation> allocations;
    std::set<Module*> modules;
    std::set<Function*> functions;
};

// Never destroyed: other threads may still call while the process exits.
inline Driver& driver = *new Driver;
inline thread_local Device* current = nullptr;

// Prints and counts a breach of the device's rules, and makes `error` sticky.
__attribute__((format(printf, 2, 3))) Result violation(Result error, const char* format, ...);

// The checks with which calls begin, each including the one before.
Result check_driver();
Result check_context(const char* call);
Result check_stream(const char* call, Stream* stream);

// The allocation that holds `address` or ends there, or null.
Allocation* allocation_at(uintptr_t address);
// Checks and notes that the next operation of `stream` uses an allocation.
Result use(const char* call, Allocation& allocation, Stream* stream);

// What the last release of a context does.
void drop_streams(Device* device);
void drop_allocations(Device* device);
void drop_modules(Device* device);

// Runs one block, whose place in the grid is set. Returns the rule that it broke, or null.
const char* run_block(Place& place, const Kernel& kernel, void* const* arguments);
// Draws a new order for the threads of the blocks to come.
void shuffle_threads(Dim block_size);

}  // namespace stand_in

#define TRY(call) \
    if (Result error = (call)) return error

// Takes the lock for the rest of the call, and makes its first check.
#define ENTER(check)                    \
    std::unique_lock held(driver.lock); \
    TRY(check)
