// Writes the counts to the file `ZK_STAND_IN_REPORT` when the process exits.
#include <dlfcn.h>

#include <cstdlib>

#include "driver.h"

namespace stand_in {
namespace {

uint64_t compilations() {
    void* nvrtc = dlopen("libnvrtc.so", RTLD_NOW | RTLD_NOLOAD);
    auto count = nvrtc ? (unsigned long (*)())dlsym(nvrtc, "stand_in_compilations") : nullptr;
    return count ? count() : 0;
}

void write_report() {
    const char* path = getenv("ZK_STAND_IN_REPORT");
    if (!path || !*path) return;
    FILE* file = fopen(path, "we");
    if (!file) return perror("stand-in: cannot write the report");

    std::lock_guard held(driver.lock);
    const Counts& counts = driver.counts;
    uint64_t leaked = counts.leaked_allocations;
    for (auto& [start, allocation] : driver.allocations) leaked += !allocation.freed;
    std::pair<const char*, uint64_t> lines[] = {
        {"launches", counts.launches},
        {"synchronisations", counts.synchronisations},
        {"allocations", counts.allocations},
        {"copies_to_host", counts.copies_to_host},
        {"bytes_to_device", counts.bytes_to_device},
        {"bytes_to_host", counts.bytes_to_host},
        {"peak_bytes", counts.peak_bytes},
        {"leaked_allocations", leaked},
        {"violations", counts.violations},
        {"most_streams", counts.most_streams},
        {"most_busy_streams", counts.most_busy_streams},
        {"compilations", compilations()},
    };
    for (auto [key, value] : lines) fprintf(file, "%s %lu\n", key, value);
    if (counts.device >= 0) fprintf(file, "device %d\n", counts.device);
    for (auto& [name, count] : counts.kernels) {
        fprintf(file, "kernel %s %lu\n", name.c_str(), count);
    }
    fclose(file);
}

// The library is linked with `-z nodelete`, so this runs at exit and not at a `dlclose`.
const int report_registered = atexit(write_report);

}  // namespace
}  // namespace stand_in
