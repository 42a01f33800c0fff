// The best DFF bound over all functions and reductions, with a thread for each parameter
// (Tardivo, Michel and Pontelli 2024). Compiled and emulated, but never run on a device.
//
// The CPU twin is fzn_solver/bounds, and fzn_solver/bounds/gpu/launch.py writes the
// words. Weights come grouped and folded: a heavy item is a whole bin less a light one, so each
// value is below half the capacity and has a signed count. The host scales huge instances down
// until the capacity is below 2^50 and every sum fits in 63 bits.

typedef long long Word;
typedef unsigned long long Key;

constexpr int THREADS = 128;
constexpr int TILE = 512;
constexpr int POSITION_BITS = 27;

enum Function { MT, RAD2, CCM1, BJ1, FS1, VB2 };

// One function on one reduction. Offsets count words from the start of the launch.
struct Segment {
    Word end_block;
    Word task;  // reduction << 3 | function
    Word count;  // Of parameters: listed at the offset `list` or, if that is 0, from `first` on.
    Word first;
    Word list;
    Word capacity;
    Word half_bins;  // Two for each heavy item, one for each of exactly half the capacity.
    Word size;
    Word items;  // The offset of `size` values, then their counts, then their heavy counts.
    Word work;  // For the host.
};

struct Launch {
    // bound << 32 | ~(task << POSITION_BITS | the parameter's position). So the largest key has
    // the best bound and, among equals, the witness that the CPU would meet first.
    Key result;
    Word known;  // Only a bound above this is reported.
    Word limit;  // A bound above this ends the search, and is reported as limit + 1.
    Word segment_count;
    Word blocks;
    Segment segments[1];
};

struct Tile {
    Word values[TILE];
    int counts[TILE];
    int heavy_counts[TILE];
};

// Divides by multiplying. Below 2^63, the estimate is the quotient or one less.
struct Divisor {
    Word divisor;
    Key reciprocal;

    __device__ explicit Divisor(Word by) : divisor(by), reciprocal(~Key(0) / Key(by)) {}

    __device__ Word quotient(Word dividend) const {
        const Word estimate = __umul64hi(dividend, reciprocal);
        return estimate + (dividend - estimate * divisor >= divisor);
    }
};

// A function at one parameter, with all that its inner loop needs worked out beforehand.
struct Dff {
    int function;
    Word parameter;
    Word capacity;
    Divisor step;
    Word steps;  // capacity / parameter, for CCM1 and BJ1.
    Word rest;
    Word third;

    __device__ Dff(int function, Word parameter, Word capacity)
        : function(function),
          parameter(parameter),
          capacity(capacity),
          step(function == CCM1 || function == BJ1 ? parameter : capacity),
          steps(step.quotient(capacity)),
          rest(capacity - steps * parameter),
          third(capacity / 3) {}

    // FS1 is scaled by (parameter + 1) / capacity, and CCM1 and VB2 are halved.
    __device__ Word of_capacity() const {
        switch (function) {
            case CCM1: return steps;
            case BJ1: return steps * (parameter - rest);
            case FS1: return parameter * (parameter + 1);
            case VB2: return parameter - 1;
            default: return capacity;
        }
    }

    template <int F>
    __device__ Word of_light(Word value) const {
        if (F == CCM1) return step.quotient(value);
        if (F == VB2) return step.quotient(value * parameter - 1);
        if (F == BJ1) {
            const Word whole = step.quotient(value);
            const Word ramp = value - whole * parameter - rest;
            return whole * (parameter - rest) + (ramp > 0 ? ramp : 0);
        }
        if (F == FS1) {
            const Word scaled = value * (parameter + 1);
            const Word whole = step.quotient(scaled);
            return whole * (parameter + (whole * capacity != scaled));
        }
        if (value < parameter) return 0;
        if (F == RAD2) return is_middling(value) ? capacity >> 1 : third;
        return value;
    }

    __device__ bool is_middling(Word value) const { return value > capacity - 2 * parameter; }

    template <int F>
    __device__ Word sum(const Tile& tile, int size) const {
        Word total = 0;
        for (int index = 0; index < size; ++index) {
            const Word value = tile.values[index];
            total += tile.counts[index] * of_light<F>(value);
            // At an odd capacity, RAD2 rounds down on both sides of the middle.
            if (F == RAD2 && is_middling(value)) total -= tile.heavy_counts[index] * (capacity & 1);
        }
        return total;
    }

    // A block has one function, so this switch never splits a warp.
    __device__ Word sum(const Tile& tile, int size) const {
        switch (function) {
            case RAD2: return sum<RAD2>(tile, size);
            case CCM1: return sum<CCM1>(tile, size);
            case BJ1: return sum<BJ1>(tile, size);
            case FS1: return sum<FS1>(tile, size);
            case VB2: return sum<VB2>(tile, size);
            default: return sum<MT>(tile, size);
        }
    }
};

__device__ Key make_key(Word bound, Word task, Word position) {
    return Key(bound) << 32 | ~unsigned(task << POSITION_BITS | position);
}

// Every thread of the block must call this.
__device__ Word sum_items(const Dff& dff, const Word* items, int size) {
    __shared__ Tile tile;
    Word total = 0;
    for (int start = 0; start < size; start += TILE) {
        const int length = size - start < TILE ? size - start : TILE;
        if (start > 0) __syncthreads();
        for (int index = threadIdx.x; index < length; index += THREADS) {
            tile.values[index] = items[start + index];
            tile.counts[index] = int(items[size + start + index]);
            tile.heavy_counts[index] = int(items[2 * size + start + index]);
        }
        __syncthreads();
        total += dff.sum(tile, length);
    }
    return total;
}

// Every thread of the block must call this. Only thread 0 gets the answer.
__device__ Key block_maximum(Key key) {
    __shared__ Key keys[THREADS];
    for (int half = THREADS / 2; half > 0; half /= 2) {
        if (threadIdx.x >= half && threadIdx.x < 2 * half) keys[threadIdx.x] = key;
        __syncthreads();
        if (threadIdx.x < half && keys[threadIdx.x + half] > key) key = keys[threadIdx.x + half];
    }
    return key;
}

extern "C" __global__ void __launch_bounds__(THREADS) dff_bound(Word* words) {
    Launch* launch = reinterpret_cast<Launch*>(words);
    const Segment* segment = launch->segments;
    Word first_block = 0;
    while (segment->end_block <= blockIdx.x) first_block = segment++->end_block;
    const Word first_position = (blockIdx.x - first_block) * THREADS;

    // Leave if an earlier witness is already above the limit. One thread decides for all.
    bool is_settled = false;
    if (threadIdx.x == 0) {
        const Key best = *static_cast<volatile Key*>(&launch->result);
        const Word bound = best >> 32;
        is_settled = bound > launch->limit && best > make_key(bound, segment->task, first_position);
    }
    if (__syncthreads_or(is_settled)) return;

    // Spare threads repeat the last parameter, so that all reach every barrier.
    const Word wanted = first_position + threadIdx.x;
    const Word position = wanted < segment->count ? wanted : segment->count - 1;
    const Word parameter = segment->list ? words[segment->list + position] : segment->first + position;
    const Dff dff(int(segment->task & 7), parameter, segment->capacity);
    const Word whole = dff.of_capacity();
    const Word total = sum_items(dff, words + segment->items, int(segment->size));
    const Word doubled = 2 * total + segment->half_bins * whole;

    Key key = 0;
    if (doubled > 2 * launch->known * whole) {
        const Word bound = (doubled - 1) / (2 * whole) + 1;
        key = make_key(bound > launch->limit ? launch->limit + 1 : bound, segment->task, position);
    }
    if (!__syncthreads_or(key != 0)) return;
    key = block_maximum(key);
    if (threadIdx.x == 0) atomicMax(&launch->result, key);
}
