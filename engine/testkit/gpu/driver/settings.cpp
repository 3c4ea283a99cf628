// Reads the `ZK_STAND_IN_*` variables.
#include <cstdlib>

#include "driver.h"

namespace stand_in {
namespace {

// A test with a mistyped setting would check something else than it says.
[[noreturn]] void refuse_setting(const char* name) {
    fprintf(stderr, "stand-in: cannot understand %s=%s\n", name, getenv(name));
    abort();
}

uint64_t parse_number(const char* name, const char* text) {
    if (!*text || text[strspn(text, "0123456789")]) refuse_setting(name);
    return strtoull(text, nullptr, 10);
}

uint64_t setting(const char* name, uint64_t otherwise) {
    const char* text = getenv(name);
    return text && *text ? parse_number(name, text) : otherwise;
}

}  // namespace

Settings Settings::from_environment() {
    Settings settings;
    settings.memory = setting("ZK_STAND_IN_MEMORY", 2ull << 30);
    settings.devices = setting("ZK_STAND_IN_DEVICES", 1);
    settings.seed = setting("ZK_STAND_IN_SEED", 0);
    settings.capability = setting("ZK_STAND_IN_CAPABILITY", 89);
    settings.driver = setting("ZK_STAND_IN_DRIVER", 12090);
    settings.multiprocessors = setting("ZK_STAND_IN_MULTIPROCESSORS", 4);

    const char* name = "ZK_STAND_IN_FAULT";
    const char* text = getenv(name);
    if (!text || !*text) return settings;
    std::pair<const char*, Fault> faults[] = {
        {"allocation:", Fault::allocation}, {"launch:", Fault::launch}, {"crash:", Fault::crash},
        {"lost:", Fault::lost}, {"corrupt:", Fault::corrupt}};
    for (auto [prefix, fault] : faults) {
        if (strncmp(text, prefix, strlen(prefix)) != 0) continue;
        settings.fault = fault;
        settings.fault_at = parse_number(name, text + strlen(prefix));
    }
    if (settings.fault_at == 0) refuse_setting(name);
    return settings;
}

}  // namespace stand_in
