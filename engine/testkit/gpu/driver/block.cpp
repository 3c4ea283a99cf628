// Runs the threads of a block in turn, each up to its next barrier.
//
// Either all threads of a block reach a barrier or none may. So once the first has returned
// without one, the others run on its stack, with no switch.
#include "driver.h"
#include "fiber.h"

namespace stand_in {
namespace {

struct Block {
    Place* place;
    const Kernel* kernel;
    void* const* arguments;
    // The threads in shuffled order. Each round starts somewhere else, forwards or backwards.
    std::vector<Dim>& threads = *new std::vector<Dim>;
    unsigned size, slot, step;
    // How many threads have ended this round at a barrier, and how many by returning.
    unsigned waiting, returned;
    bool first_round;
    int site;
    const char* breach;
    Fiber host, fibers[1024], *running;
} block;

void start_round() {
    uint64_t draw = driver.random.below(2 * block.size);
    block.slot = draw / 2;
    block.step = draw % 2 ? 1 : block.size - 1;
    block.waiting = 0;
}

inline void next_thread() {
    block.slot += block.step;
    if (block.slot >= block.size) block.slot -= block.size;
    block.place->thread = block.threads[block.slot];
}

ON_FIBER void yield_to(Fiber& next) {
    Fiber* from = block.running;
    block.running = &next;
    from->switch_to(next);
}

// Abandons the block's fibers. The error is sticky, so their stacks are not used again.
ON_FIBER void give_up(const char* breach) {
    block.breach = breach;
    yield_to(block.host);
}

ON_FIBER void fiber_main() {
    Fiber::arrive();
    while (true) {
        block.kernel->run(block.arguments);
        if (block.waiting) give_up("a thread returned while others wait at a barrier");
        if (++block.returned == block.size) yield_to(block.host);
        next_thread();
        if (!block.first_round) yield_to(block.fibers[block.slot]);
    }
}

ON_FIBER void resume_next() {
    next_thread();
    if (block.first_round) block.fibers[block.slot].prepare(fiber_main);
    yield_to(block.fibers[block.slot]);
}

ON_FIBER void barrier(int site) {
    if (block.returned) give_up("a thread waits at a barrier after others have returned");
    if (block.waiting && site != block.site) give_up("threads wait at different barriers");
    block.site = site;
    if (++block.waiting == block.size) {
        block.first_round = false;
        start_round();
    }
    resume_next();
}

}  // namespace

void shuffle_threads(Dim size) {
    auto& threads = block.threads;
    threads.clear();
    for (unsigned z = 0; z < size.z; z++) {
        for (unsigned y = 0; y < size.y; y++) {
            for (unsigned x = 0; x < size.x; x++) {
                threads.push_back({x, y, z});
                std::swap(threads.back(), threads[driver.random.below(threads.size())]);
            }
        }
    }
    block.size = threads.size();
}

const char* run_block(Place& place, const Kernel& kernel, void* const* arguments) {
    place.barrier = barrier;
    block.place = &place;
    block.kernel = &kernel;
    block.arguments = arguments;
    block.returned = 0;
    block.first_round = true;
    block.breach = nullptr;
    block.running = &block.host;
    start_round();
    resume_next();
    return block.breach;
}

}  // namespace stand_in
