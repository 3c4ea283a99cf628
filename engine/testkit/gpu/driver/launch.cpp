// Launches: the limits, the arguments, and the walk over the grid.
#include <memory>
#include <numeric>

#include "driver.h"

namespace stand_in {
namespace {

constexpr size_t most_parameter_bytes = 4096, most_shared_bytes = 48 << 10;

struct Launch {
    Function function;
    Dim grid, block;
    std::vector<void*> arguments;
    alignas(64) char bytes[most_parameter_bytes];
};

Result check_shape(const Kernel& kernel, Dim grid, Dim block) {
    auto within = [](unsigned size, unsigned most) { return size >= 1 && size <= most; };
    if (!within(grid.x, 0x7fffffff) || !within(grid.y, 65535) || !within(grid.z, 65535)) {
        return violation(INVALID_VALUE, "%s: a grid of %u x %u x %u is out of range", kernel.name,
                         grid.x, grid.y, grid.z);
    }
    if (!within(block.x, 1024) || !within(block.y, 1024) || !within(block.z, 64) ||
        block.x * block.y * block.z > std::min(kernel.most_threads, 1024u)) {
        return violation(INVALID_VALUE, "%s: a block of %u x %u x %u is out of range", kernel.name,
                         block.x, block.y, block.z);
    }
    return SUCCESS;
}

// A pointer must be null or the device's. In other types, a word counts as an address only if it
// lies in an allocation.
Result use_addresses(const Kernel& kernel, unsigned index, const char* bytes, Stream* stream) {
    const Parameter& parameter = kernel.parameters[index];
    if (parameter.alignment < 8) return SUCCESS;
    for (size_t at = 0; at < parameter.size; at += 8) {
        uintptr_t word;
        memcpy(&word, bytes + at, 8);
        if (Allocation* allocation = allocation_at(word)) {
            TRY(use(kernel.name, *allocation, stream));
        } else if (parameter.is_pointer && word != 0) {
            return violation(ILLEGAL_ADDRESS, "%s: argument %u does not point to device memory",
                             kernel.name, index);
        }
    }
    return SUCCESS;
}

Result copy_arguments(Launch& launch, void** given, Stream* stream) {
    const Kernel& kernel = *launch.function.kernel;
    size_t end = 0;
    for (unsigned i = 0; i < kernel.parameter_count; i++) {
        const Parameter& parameter = kernel.parameters[i];
        size_t start = (end + parameter.alignment - 1) / parameter.alignment * parameter.alignment;
        end = start + parameter.size;
        if (end > most_parameter_bytes) {
            return violation(INVALID_VALUE, "%s: parameters of over 4096 bytes", kernel.name);
        }
        if (!given || !given[i]) {
            return violation(INVALID_VALUE, "%s: argument %u is missing", kernel.name, i);
        }
        launch.arguments.push_back(memcpy(launch.bytes + start, given[i], parameter.size));
        parameter.clear_padding(launch.bytes + start);
        TRY(use_addresses(kernel, i, launch.bytes + start, stream));
    }
    return SUCCESS;
}

// A module's kernels do not say which of its shared variables are theirs, but those that a block
// has written to surely are.
size_t shared_bytes_written(const Module& module, char poison) {
    size_t total = 0;
    for (auto [start, size] : module.shared) {
        if (size > 0 && (start[0] != poison || memcmp(start, start + 1, size - 1))) total += size;
    }
    return total;
}

void run_grid(const Launch& launch) {
    const Module& module = *launch.function.module;
    const Kernel& kernel = *launch.function.kernel;
    Place& place = *module.place;
    Dim grid = place.grid_size = launch.grid;
    place.block_size = launch.block;
    shuffle_threads(launch.block);

    // A stride that is coprime to the count visits every block once.
    uint64_t count = uint64_t(grid.x) * grid.y * grid.z, index = driver.random.below(count), stride;
    do stride = 1 + driver.random.below(count);
    while (std::gcd(stride, count) != 1);

    for (uint64_t done = 0; done < count; done++, index = (index + stride) % count) {
        uint64_t row = index / grid.x;
        place.block = {unsigned(index % grid.x), unsigned(row % grid.y), unsigned(row / grid.y)};
        char byte = char(0x80 + driver.random.below(0x7f));
        for (Span variable : module.shared) memset(variable.start, byte, variable.size);

        const char* breach = run_block(place, kernel, launch.arguments.data());
        if (done == 0 && shared_bytes_written(module, byte) > most_shared_bytes) {
            breach = "more than 48 KiB of shared memory";
        }
        if (breach) {
            violation(LAUNCH_FAILED, "%s, block (%u, %u, %u): %s", kernel.name, place.block.x,
                      place.block.y, place.block.z, breach);
            return;
        }
    }
}

}  // namespace

EXPORT Result cuLaunchKernel(Function* function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                             unsigned block_x, unsigned block_y, unsigned block_z,
                             unsigned dynamic_shared, Stream* stream, void** given, void** extra) {
    ENTER(check_stream(__func__, stream));
    if (!driver.functions.count(function)) {
        return violation(INVALID_HANDLE, "a launch of a function that is not loaded");
    }
    const Kernel& kernel = *function->kernel;
    if (function->module->device != current) {
        return violation(INVALID_HANDLE, "%s is a function of another context", kernel.name);
    }
    if (dynamic_shared != 0 || extra) {
        return violation(NOT_SUPPORTED, "dynamic shared memory and `extra` are not modelled");
    }
    auto launch = std::make_shared<Launch>();
    launch->function = *function;
    launch->grid = {grid_x, grid_y, grid_z};
    launch->block = {block_x, block_y, block_z};
    TRY(check_shape(kernel, launch->grid, launch->block));

    uint64_t number = ++driver.counts.launches;
    if (driver.settings.fails(Fault::launch, number)) return LAUNCH_OUT_OF_RESOURCES;
    if (driver.settings.fails(Fault::lost, number)) return driver.sticky = UNKNOWN;
    TRY(copy_arguments(*launch, given, stream));

    driver.counts.kernels[kernel.name]++;
    function->module->uses.note_next(stream);
    if (driver.settings.fails(Fault::crash, number)) {
        stream->enqueue([] { driver.sticky = ILLEGAL_ADDRESS; });
    } else {
        stream->enqueue([launch] { run_grid(*launch); });
    }
    return SUCCESS;
}

}  // namespace stand_in
