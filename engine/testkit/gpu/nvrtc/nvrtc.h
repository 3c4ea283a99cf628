// The stand-in for NVRTC: compiles CUDA sources for the host with g++.
#pragma once
#include <map>
#include <vector>

#include "../image.h"

namespace stand_in {

struct Source {
    std::string name, text;
    std::map<std::string, std::string> headers;
};

// Returns the shared object, or nothing and the reason in `log`. `flags` go to g++.
std::optional<std::string> compile(const Source& source, const std::vector<std::string>& flags,
                                   std::string& log);

// The definition of `stand_in_exports` for the kernels in a preprocessed source.
std::string exports_of(const std::string& preprocessed);

}  // namespace stand_in
