// Runs g++ on a kernel source, and remembers the result on disk.
#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>

#include "nvrtc.h"

namespace stand_in {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

// The folder of this build of the stand-in, two levels above this library.
fs::path home() {
    Dl_info library;
    dladdr((void*)&home, &library);
    return fs::absolute(library.dli_fname).parent_path().parent_path();
}

std::optional<std::string> read_file(const fs::path& path) {
    FILE* file = fopen(path.c_str(), "rbe");
    if (!file) return {};
    std::string bytes;
    char chunk[8192];
    while (size_t size = fread(chunk, 1, sizeof chunk, file)) bytes.append(chunk, size);
    fclose(file);
    return bytes;
}

bool write_file(const fs::path& path, const std::string& bytes) {
    std::error_code ignored;
    fs::create_directories(path.parent_path(), ignored);
    FILE* file = fopen(path.c_str(), "wbe");
    if (!file) return false;
    bool whole = fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
    return fclose(file) == 0 && whole;
}

// Runs g++ in `folder`, without this process's preloaded sanitizer.
bool run_compiler(const fs::path& folder, const std::vector<Words>& groups, std::string& log) {
    std::vector<const char*> arguments{"g++"}, environment;
    for (auto& group : groups) {
        for (auto& word : group) arguments.push_back(word.c_str());
    }
    arguments.push_back(nullptr);
    for (char** entry = environ; *entry; entry++) {
        if (strncmp(*entry, "LD_PRELOAD=", 11) != 0) environment.push_back(*entry);
    }
    environment.push_back(nullptr);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    posix_spawn_file_actions_addopen(&actions, 2, "log", O_WRONLY | O_CREAT | O_TRUNC, 0600);
    pid_t child;
    int error = posix_spawnp(&child, "g++", &actions, nullptr, (char**)arguments.data(),
                             (char**)environment.data());
    posix_spawn_file_actions_destroy(&actions);
    if (error) {
        log += std::string("stand-in: cannot run g++: ") + strerror(error) + "\n";
        return false;
    }
    int status = -1;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {}
    log += read_file(folder / "log").value_or("");
    return status == 0;
}

Words code_flags() {
    Words flags{"-O1", "-pipe", "-shared", "-fPIC", "-fno-exceptions", "-fno-rtti",
                "-fno-strict-aliasing", "-fno-threadsafe-statics", "-fno-stack-protector",
                "-Werror=return-type",
                // Makes shared variables of inline functions local, which gives them red zones.
                "-fwhole-program",
                // Leaves only variables without an initialiser, the shared ones, in `.bss`.
                "-fno-zero-initialized-in-bss"};
    if (sanitized) {
        flags.insert(flags.end(), {"-g1", "-fno-sanitize-recover=all",
                                   "-fsanitize=address,alignment,shift,bounds",
                                   "-fsanitize=signed-integer-overflow,integer-divide-by-zero"});
    } else {
        flags.insert(flags.end(), {"-nostdlib", "-lgcc"});
    }
    return flags;
}

// Builds `folder/module.so`. The preprocessor runs first and alone, with CUDA's keywords still
// undefined, so that just the kernels that the compiler will see can be listed.
bool build(const fs::path& folder, const Source& source, const Words& flags, std::string& log) {
    std::string first_line = "#line 1 \"" + source.name + "\"\n";
    bool written = write_file(folder / "main.cu", first_line + source.text);
    for (auto& [name, text] : source.headers) {
        written &= write_file(folder / "include" / fs::path(name).relative_path(), text);
    }
    if (!written) {
        log += "stand-in: cannot write to " + folder.string() + "\n";
        return false;
    }
    Words preprocess{"-E", "-nostdinc", "-Iinclude", "-xc++", "main.cu", "-o", "module.cpp"};
    if (!run_compiler(folder, {flags, preprocess}, log)) return false;

    std::string text = read_file(folder / "module.cpp").value_or("");
    // The prelude's `__shared__` says `static` itself.
    for (size_t at; (at = text.find("static __shared__")) != text.npos;) text.erase(at, 7);
    Words files{"-nostdinc", "-include", home() / "source/kernel/prelude.h",
                "module.cpp", "-o", "module.so"};
    return write_file(folder / "module.cpp", text + exports_of(text)) &&
           run_compiler(folder, {flags, files, code_flags()}, log);
}

}  // namespace

std::optional<std::string> compile(const Source& source, const Words& flags, std::string& log) {
    // The prelude, the other flags and the compiler's version are in the name of the home folder.
    std::string key = source.text + '\0';
    for (auto& [name, text] : source.headers) key += name + '\0' + text + '\0';
    for (auto& flag : flags) key += '\0' + flag;
    fs::path kept = home() / "objects" / (digest(key) + ".so");
    if (auto object = read_file(kept)) return object;

    std::error_code error;
    fs::create_directories(kept.parent_path(), error);
    std::string folder = kept.string() + ".XXXXXX";
    if (!mkdtemp(folder.data())) {
        log += "stand-in: cannot create " + folder + ": " + strerror(errno) + "\n";
        return {};
    }
    std::optional<std::string> object;
    if (build(folder, source, flags, log)) {
        object = read_file(folder + "/module.so");
        fs::rename(folder + "/module.so", kept, error);
    }
    fs::remove_all(folder, error);
    return object;
}

}  // namespace stand_in
