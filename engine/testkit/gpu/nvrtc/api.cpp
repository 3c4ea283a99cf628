// NVRTC's functions.
#include <algorithm>
#include <atomic>

#include "nvrtc.h"

using namespace stand_in;

namespace {

enum Result { SUCCESS, INVALID_INPUT = 3, INVALID_PROGRAM, INVALID_OPTION, COMPILATION };

constexpr int architectures[] = {50, 52, 53, 60, 61, 62, 70, 72, 75, 80, 86, 87, 89, 90, 100, 120};

struct Program {
    Source source;
    std::string log, cubin, ptx;
};

std::atomic<unsigned long> compilations;

// What follows `prefix` in `option`, or null.
const char* after(const char* option, const char* prefix) {
    return strncmp(option, prefix, strlen(prefix)) == 0 ? option + strlen(prefix) : nullptr;
}

struct Options {
    int architecture = 52;
    bool has_cubin = false;
    std::vector<std::string> flags{"-std=c++17"};

    // Options that only tune the device's code are accepted unread.
    bool read(const char* option) {
        const char* value;
        if ((value = after(option, "--gpu-architecture=")) || (value = after(option, "-arch="))) {
            has_cubin = after(value, "sm_");
            value = after(value, has_cubin ? "sm_" : "compute_");
            architecture = value ? atoi(value) : 0;
            return std::count(std::begin(architectures), std::end(architectures), architecture);
        }
        if ((value = after(option, "--define-macro=")) || (value = after(option, "-D"))) {
            flags.push_back(std::string("-D") + value);
        } else if (after(option, "--std=c++20") || after(option, "-std=c++20")) {
            flags[0] = "-std=c++20";
        }
        return option[0] == '-';
    }
};

// Text is handed out with its final NUL.
Result get_size(const Program* program, std::string Program::*part, bool is_text, size_t* size) {
    if (!program) return INVALID_PROGRAM;
    if (!size) return INVALID_INPUT;
    *size = (program->*part).size() + is_text;
    return SUCCESS;
}

Result get_bytes(const Program* program, std::string Program::*part, bool is_text, char* bytes) {
    if (!program) return INVALID_PROGRAM;
    if (!bytes) return INVALID_INPUT;
    memcpy(bytes, (program->*part).c_str(), (program->*part).size() + is_text);
    return SUCCESS;
}

}  // namespace

// For the driver's report.
EXPORT unsigned long stand_in_compilations() { return compilations; }

// No real NVRTC has this version, so cached images of the two never mix.
EXPORT Result nvrtcVersion(int* major, int* minor) {
    *major = 12;
    *minor = 999;
    return SUCCESS;
}

EXPORT Result nvrtcGetNumSupportedArchs(int* count) {
    *count = std::size(architectures);
    return SUCCESS;
}

EXPORT Result nvrtcGetSupportedArchs(int* list) {
    memcpy(list, architectures, sizeof architectures);
    return SUCCESS;
}

EXPORT Result nvrtcCreateProgram(Program** program, const char* text, const char* name, int count,
                                 const char* const* headers, const char* const* header_names) {
    if (!program) return INVALID_PROGRAM;
    if (!text || count < 0 || (count > 0 && !(headers && header_names))) return INVALID_INPUT;
    *program = new Program{{name && *name ? name : "default_program", text, {}}, "", "", ""};
    for (int i = 0; i < count; i++) (*program)->source.headers[header_names[i]] = headers[i];
    return SUCCESS;
}

EXPORT Result nvrtcDestroyProgram(Program** program) {
    if (!program || !*program) return INVALID_PROGRAM;
    delete *program;
    *program = nullptr;
    return SUCCESS;
}

EXPORT Result nvrtcCompileProgram(Program* program, int count, const char* const* given) {
    if (!program) return INVALID_PROGRAM;
    compilations++;
    program->log = program->cubin = program->ptx = "";
    Options options;
    for (int i = 0; i < count; i++) {
        if (options.read(given[i])) continue;
        program->log = std::string("stand-in: invalid option ") + given[i] + "\n";
        return INVALID_OPTION;
    }
    auto object = compile(program->source, options.flags, program->log);
    if (!object) return COMPILATION;
    program->ptx = Image{true, options.architecture, *object}.encode();
    if (options.has_cubin) program->cubin = Image{false, options.architecture, *object}.encode();
    return SUCCESS;
}

EXPORT Result nvrtcGetProgramLogSize(Program* program, size_t* size) {
    return get_size(program, &Program::log, true, size);
}

EXPORT Result nvrtcGetProgramLog(Program* program, char* bytes) {
    return get_bytes(program, &Program::log, true, bytes);
}

EXPORT Result nvrtcGetCUBINSize(Program* program, size_t* size) {
    return get_size(program, &Program::cubin, false, size);
}

EXPORT Result nvrtcGetCUBIN(Program* program, char* bytes) {
    return get_bytes(program, &Program::cubin, false, bytes);
}

EXPORT Result nvrtcGetPTXSize(Program* program, size_t* size) {
    return get_size(program, &Program::ptx, true, size);
}

EXPORT Result nvrtcGetPTX(Program* program, char* bytes) {
    return get_bytes(program, &Program::ptx, true, bytes);
}

EXPORT const char* nvrtcGetErrorString(int result) {
    switch (result) {
        case SUCCESS: return "NVRTC_SUCCESS";
        case INVALID_INPUT: return "NVRTC_ERROR_INVALID_INPUT";
        case INVALID_PROGRAM: return "NVRTC_ERROR_INVALID_PROGRAM";
        case INVALID_OPTION: return "NVRTC_ERROR_INVALID_OPTION";
        case COMPILATION: return "NVRTC_ERROR_COMPILATION";
        default: return "NVRTC_ERROR unknown";
    }
}
