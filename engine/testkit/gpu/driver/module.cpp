// Modules: shared objects, loaded from memory.
#include <dlfcn.h>
#include <elf.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include "driver.h"

namespace stand_in {
namespace {

// A cubin runs on later devices of its own generation, and PTX on all later ones.
Result check_architecture(const Image& image) {
    int device = driver.settings.capability;
    if (image.is_ptx) return image.architecture <= device ? SUCCESS : INVALID_PTX;
    bool fits = image.architecture <= device && image.architecture / 10 == device / 10;
    return fits ? SUCCESS : NO_BINARY_FOR_GPU;
}

// The `__shared__` variables: the statics without an initialiser.
std::vector<Span> shared_variables(const std::string& object, void* library) {
    link_map* loaded;
    dlinfo(library, RTLD_DI_LINKMAP, &loaded);
    const char* file = object.data();
    auto* header = reinterpret_cast<const Elf64_Ehdr*>(file);
    auto* sections = reinterpret_cast<const Elf64_Shdr*>(file + header->e_shoff);

    std::vector<Span> variables;
    for (auto* table = sections; table < sections + header->e_shnum; table++) {
        if (table->sh_type != SHT_SYMTAB) continue;
        const char* names = file + sections[table->sh_link].sh_offset;
        auto* symbol = reinterpret_cast<const Elf64_Sym*>(file + table->sh_offset);
        for (size_t left = table->sh_size / sizeof *symbol; left > 0; left--, symbol++) {
            const char* name = names + symbol->st_name;
            bool is_static = strncmp(name, "_ZZ", 3) == 0 || strncmp(name, "_ZL", 3) == 0;
            if (is_static && symbol->st_shndx < header->e_shnum &&
                sections[symbol->st_shndx].sh_type == SHT_NOBITS) {
                variables.push_back({(char*)(loaded->l_addr + symbol->st_value), symbol->st_size});
            }
        }
    }
    return variables;
}

Result check_module(const char* call, Module* module) {
    TRY(check_context(call));
    if (!driver.modules.count(module)) {
        return violation(INVALID_HANDLE, "%s with a module that is not loaded", call);
    }
    if (module->device != current) {
        return violation(INVALID_CONTEXT, "%s with a module of another context", call);
    }
    return SUCCESS;
}

void unload(Module* module) {
    for (Function& function : module->functions) driver.functions.erase(&function);
    driver.modules.erase(module);
    dlclose(module->library);
    close(module->file);
    delete module;
}

}  // namespace

void drop_modules(Device* device) {
    for (Module* module : std::set(driver.modules)) {
        if (module->device == device) unload(module);
    }
}

EXPORT Result cuModuleLoadData(Module** out, const char* bytes) {
    ENTER(check_context(__func__));
    auto image = Image::decode(bytes);
    if (!image) return INVALID_IMAGE;
    if (image->build != STAND_IN_BUILD) {
        fprintf(stderr, "stand-in: this image was compiled by another build of the stand-in\n");
        return INVALID_IMAGE;
    }
    TRY(check_architecture(*image));

    // The file stays open, since the loader tells libraries apart by their paths.
    const std::string& object = image->object;
    int file = memfd_create("stand-in module", MFD_CLOEXEC);
    if (file < 0 || write(file, object.data(), object.size()) != ssize_t(object.size())) {
        return violation(UNKNOWN, "cannot store a module: %s", strerror(errno));
    }
    void* library = dlopen(("/proc/self/fd/" + std::to_string(file)).c_str(), RTLD_NOW);
    if (!library) return violation(INVALID_IMAGE, "cannot load a module: %s", dlerror());

    auto* exports = static_cast<const Exports*>(dlsym(library, "stand_in_exports"));
    auto* module = *out = new Module{current, file, library, exports->place, {}, {}, {}};
    module->shared = shared_variables(object, library);
    for (const Kernel* kernel = exports->kernels; kernel->name; kernel++) {
        module->functions.push_back({module, kernel});
        driver.counts.kernels.try_emplace(kernel->name, 0);
    }
    for (Function& function : module->functions) driver.functions.insert(&function);
    driver.modules.insert(module);
    return SUCCESS;
}

EXPORT Result cuModuleUnload(Module* module) {
    ENTER(check_module(__func__, module));
    if (module->uses.in_flight()) {
        return violation(ILLEGAL_ADDRESS, "a module is unloaded while its kernels may still run");
    }
    unload(module);
    return SUCCESS;
}

EXPORT Result cuModuleGetFunction(Function** out, Module* module, const char* name) {
    ENTER(check_module(__func__, module));
    for (Function& function : module->functions) {
        if (strcmp(function.kernel->name, name) != 0) continue;
        *out = &function;
        return SUCCESS;
    }
    return NOT_FOUND;
}

}  // namespace stand_in
