// The part of CUDA that the kernels use, for a host compiler. Grids and blocks have one dimension.
#pragma once

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
// Each block in flight runs a copy of the kernel, and so has statics of its own.
#define __shared__ static

struct Index {
    unsigned x;
};
extern thread_local Index threadIdx, blockIdx, blockDim, gridDim;

int __syncthreads_count(int vote);
inline void __syncthreads() { __syncthreads_count(0); }
inline int __syncthreads_or(int vote) { return __syncthreads_count(vote) != 0; }

inline int __popcll(unsigned long long word) { return __builtin_popcountll(word); }
inline int __ffsll(long long word) { return __builtin_ffsll(word); }
inline int __clzll(long long word) { return word ? __builtin_clzll(word) : 64; }
inline unsigned long long __umul64hi(unsigned long long left, unsigned long long right) {
    return (unsigned __int128)left * right >> 64;
}

template <class T>
T min(T left, T right) { return right < left ? right : left; }
template <class T>
T max(T left, T right) { return right > left ? right : left; }

template <class T, class Operation>
T atomically(T* address, T value, Operation operation) {
    T old = __atomic_load_n(address, __ATOMIC_RELAXED);
    while (!__atomic_compare_exchange_n(
        address, &old, operation(old, value), true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
    return old;
}
template <class T>
T atomicMax(T* address, T value) { return atomically(address, value, max<T>); }
template <class T>
T atomicMin(T* address, T value) { return atomically(address, value, min<T>); }
template <class T>
T atomicAdd(T* address, T value) { return __atomic_fetch_add(address, value, __ATOMIC_RELAXED); }
template <class T>
T atomicOr(T* address, T value) { return __atomic_fetch_or(address, value, __ATOMIC_RELAXED); }

using KernelFunction = void (*)(long long*);
// False if some threads of a block left while others waited at a barrier.
bool run_grid(KernelFunction first, KernelFunction second, int blocks, int threads, bool backwards,
              long long* words);
