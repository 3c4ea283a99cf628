// What a compiled module and the driver know of each other. Kernels include this, so it includes
// nothing.
#pragma once

namespace stand_in {

struct Dim {
    unsigned x, y, z;
};

// Where the running thread stands. The driver rewrites it whenever another thread takes over.
struct Place {
    Dim thread, block, block_size, grid_size;
    void (*barrier)(int site);
};

struct Parameter {
    unsigned size, alignment;
    bool is_pointer;
    // Padding holds stale bytes, which must not be mistaken for addresses.
    void (*clear_padding)(void* argument);
};

struct Kernel {
    const char* name;
    unsigned most_threads;
    unsigned parameter_count;
    const Parameter* parameters;
    void (*run)(void* const* arguments);
};

// A module's only exported symbol, `stand_in_exports`.
struct Exports {
    Place* place;
    // Ends with an entry that has no name.
    const Kernel* kernels;
};

}  // namespace stand_in
