// The images that the stand-in's NVRTC makes and its driver loads: a line of text, then a shared
// object, raw in a "cubin" and in hexadecimal in "PTX".
#pragma once
#include <cstdio>
#include <cstring>
#include <optional>
#include <string>

namespace stand_in {

#ifdef __SANITIZE_ADDRESS__
constexpr bool sanitized = true;
#else
constexpr bool sanitized = false;
#endif

// 128-bit FNV-1a, in hexadecimal.
inline std::string digest(const std::string& bytes) {
    using Wide = unsigned __int128;
    Wide hash = Wide(0x6c62272e07bb0142) << 64 | 0x62b821756295c58d;
    for (unsigned char byte : bytes) hash = (hash ^ byte) * (Wide(1) << 88 | 0x13b);
    char text[33];
    snprintf(text, sizeof text, "%016lx%016lx", (unsigned long)(hash >> 64), (unsigned long)hash);
    return text;
}

struct Image {
    bool is_ptx;
    int architecture;
    std::string object;
    // Names the build of the stand-in, so that a sanitized run cannot load unchecked kernels.
    std::string build = STAND_IN_BUILD;

    std::string encode() const {
        char line[160];
        snprintf(line, sizeof line, "// stand-in %s %d %zu %s %s\n", is_ptx ? "ptx" : "cubin",
                 architecture, object.size(), build.c_str(), digest(object).c_str());
        std::string bytes = line;
        if (!is_ptx) return bytes + object;
        for (unsigned char byte : object) {
            bytes += "0123456789abcdef"[byte >> 4];
            bytes += "0123456789abcdef"[byte & 15];
        }
        return bytes;
    }

    // Like the driver, this has to trust the length that the image states.
    static std::optional<Image> decode(const char* bytes) {
        std::string line;
        while (*bytes && *bytes != '\n' && line.size() < 160) line += *bytes++;
        char kind[8], build[40], checksum[40];
        int architecture;
        size_t size;
        int fields = sscanf(line.c_str(), "// stand-in %7s %d %zu %39s %39s", kind, &architecture,
                            &size, build, checksum);
        if (fields != 5 || *bytes++ != '\n') return {};

        Image image{strcmp(kind, "ptx") == 0, architecture, "", build};
        if (image.is_ptx) {
            if (strlen(bytes) != 2 * size) return {};
            auto digit = [](char c) { return (c <= '9' ? c - '0' : c - 'a' + 10) & 15; };
            for (; *bytes; bytes += 2) image.object += char(digit(bytes[0]) << 4 | digit(bytes[1]));
        } else {
            image.object.assign(bytes, size);
        }
        if (digest(image.object) != checksum) return {};
        return image;
    }
};

}  // namespace stand_in

#define EXPORT extern "C" __attribute__((visibility("default")))
