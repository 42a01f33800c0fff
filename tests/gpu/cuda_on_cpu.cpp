// Runs a grid with a system thread for each CUDA thread, and two blocks in flight at once.
#include <semaphore.h>

#include <atomic>
#include <thread>
#include <vector>

#include "cuda_on_cpu.h"

thread_local Index threadIdx, blockIdx, blockDim, gridDim;

namespace {

struct Tally {
    int votes = 0;
    int finished = 0;
};

// Semaphores in place of a condition variable, whose waiters would queue for its mutex.
class Barrier {
    std::atomic<int> arrived{0}, votes{0}, finished{0};
    Tally counted;
    sem_t released[1024];

public:
    Barrier() {
        for (sem_t& each : released) sem_init(&each, 0, 0);
    }

    Tally wait(bool vote, bool is_finished) {
        votes += vote;
        finished += is_finished;
        if (++arrived == int(blockDim.x)) {
            counted = {votes.exchange(0), finished.exchange(0)};
            arrived = 0;
            for (unsigned thread = 0; thread < blockDim.x; ++thread) sem_post(&released[thread]);
        }
        while (sem_wait(&released[threadIdx.x]) != 0) {
        }
        return counted;
    }
};

thread_local Barrier* barrier;

}  // namespace

int __syncthreads_count(int vote) { return barrier->wait(vote, false).votes; }

bool run_grid(KernelFunction first, KernelFunction second, int blocks, int threads, bool backwards,
              long long* words) {
    Barrier barriers[2];
    std::atomic<bool> diverged(false);
    auto work = [&](int slot, int thread) {
        barrier = &barriers[slot];
        threadIdx.x = thread;
        blockDim.x = threads;
        gridDim.x = blocks;
        for (int turn = slot; turn < blocks; turn += 2) {
            blockIdx.x = backwards ? blocks - 1 - turn : turn;
            (slot ? second : first)(words);
            while (barrier->wait(false, true).finished < threads) diverged = true;
        }
    };
    std::vector<std::thread> running;
    for (int thread = 0; thread < threads; ++thread) {
        for (int slot = 0; slot < 2 && slot < blocks; ++slot) running.emplace_back(work, slot, thread);
    }
    for (std::thread& each : running) each.join();
    return !diverged;
}
