// Exact knapsack reasoning by bitsets (Trick 2003), with a block for each bin and its threads
// across the words of a row. Compiled and emulated, but never run on a device.
//
// It says only whether a bin has anything to prune, and the CPU works out what. The CPU twin is
// fzn_solver/propagators/bin_packing/knapsack/sums.py, and gpu.py beside it writes the words.

typedef long long Word;
typedef unsigned long long Bits;

constexpr int THREADS = 128;
constexpr int MOST_WORDS = 2048;

// The words begin with one of these for each block. Offsets count from the first word.
struct Task {
    Word prunes;  // The result.
    Word low;  // The range that the sum must lie in.
    Word high;
    Word judges;  // Whether a weight might be excluded or required.
    Word size;
    Word weights;  // The offset of `size` weights, none above high + 1.
    Word table;  // The offset of size + 1 rows of scratch.
};

__device__ Bits word_at(const Bits* row, int words, int index) {
    return index >= 0 && index < words ? row[index] : 0;
}

// A word of the row in which each member is raised by `distance`, which may be negative.
__device__ Bits shifted(const Bits* row, int words, int index, int distance) {
    const int source = index - (distance >> 6);
    const int shift = distance & 63;
    const Bits carry = word_at(row, words, source - 1) >> 1 >> (63 - shift);
    return word_at(row, words, source) << shift | carry;
}

__device__ bool has_sum(const Bits* row, int sum) { return row[sum >> 6] >> (sum & 63) & 1; }

// Row i gets the sums of the first i weights.
__device__ void fill_forwards(Bits* table, int words, const Word* weights, int size) {
    for (int index = threadIdx.x; index < words; index += THREADS) table[index] = index == 0;
    __syncthreads();
    for (int item = 0; item < size; ++item) {
        const Bits* row = table + item * words;
        for (int index = threadIdx.x; index < words; index += THREADS) {
            table[(item + 1) * words + index] =
                row[index] | shifted(row, words, index, int(weights[item]));
        }
        __syncthreads();
    }
}

// Whether some weight is in every subset whose sum is in the range, or in none.
__device__ bool decides_weight(const Bits* table, int words, const Word* weights, const Task& task) {
    // The sums from which the later weights reach the range, before and after a step.
    __shared__ Bits wanted[2][MOST_WORDS];
    const int size = int(task.size), first = int(task.low >> 6);
    for (int index = threadIdx.x; index < words; index += THREADS) {
        Bits bits = index < first ? 0 : ~Bits(0);
        if (index == first) bits <<= task.low & 63;
        if (index == words - 1) bits &= ~Bits(0) >> (63 - (task.high & 63));
        wanted[size & 1][index] = bits;
    }
    __syncthreads();
    for (int item = size - 1; item >= 0; --item) {
        const Bits* later = wanted[(item + 1) & 1];
        Bits without = 0, within = 0;
        for (int index = threadIdx.x; index < words; index += THREADS) {
            const Bits moved = shifted(later, words, index, -int(weights[item]));
            without |= later[index] & table[item * words + index];
            within |= moved & table[item * words + index];
            wanted[item & 1][index] = later[index] | moved;
        }
        if (!__syncthreads_or(without != 0) || !__syncthreads_or(within != 0)) return true;
    }
    return false;
}

extern "C" __global__ void __launch_bounds__(THREADS) knapsack(Word* words) {
    Task& task = reinterpret_cast<Task*>(words)[blockIdx.x];
    const int row_words = int(task.high >> 6) + 1;
    const Word* weights = words + task.weights;
    Bits* table = reinterpret_cast<Bits*>(words + task.table);
    fill_forwards(table, row_words, weights, int(task.size));
    // Every thread finds the same here, so all or none go on to the barriers.
    const Bits* sums = table + task.size * row_words;
    bool prunes = !has_sum(sums, int(task.low)) || !has_sum(sums, int(task.high));
    if (!prunes && task.judges) prunes = decides_weight(table, row_words, weights, task);
    if (threadIdx.x == 0) task.prunes = prunes;
}
