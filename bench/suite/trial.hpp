// One cell of the results, and the list of them all.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <string>
#include <vector>

namespace bench {

struct lap {
    double value;
    // Of the pops. All queues must agree on it.
    std::uint64_t checksum;
};

struct cell {
    std::string measure;
    std::string subject;  // an element type or a graph
    std::string workload;
    int log_size;  // for the patterns, the size itself; for latency, the point of the tail
    std::string queue;
};

struct trial {
    cell where;
    // The least value counts. An exact measure needs one lap.
    int laps;
    std::function<lap(std::uint64_t seed)> run;
};

// Names that the report looks for.
namespace names {
inline constexpr const char* standard = "std::priority_queue";
inline constexpr const char* ours = "simd_quickheap";
inline constexpr const char* vqsort = "vqsort (sees all keys at once)";
inline constexpr const char* paper_vector = "paper's design, vector partitions*";
inline constexpr const char* paper_tuned = "paper's design, tuned*";
inline constexpr const char* paper_scalar = "paper's design, scalar partitions*";
inline constexpr const char* four_ary = "Boost 4-ary heap";
inline constexpr const char* eight_ary = "8-ary heap*";
inline constexpr const char* weak = "weak heap*";
inline constexpr const char* radix = "radix heap*";
inline constexpr const char* sequence = "sequence heap*";
inline constexpr const char* sample = "S3Q*";
inline constexpr const char* randomised = "QuickHeap, randomised*";
}  // namespace names

struct graph_input;

struct plan {
    bool full = false;
    std::vector<const graph_input*> graphs;
    std::vector<trial> trials;

    // The default run stops a slow queue at `quick_limit`, and the full one at `full_limit`.
    std::vector<int> log_sizes(int quick_limit, int full_limit) const {
        std::vector<int> chosen;
        for (const int size : {3, 6, 8, 10, 12, 15, 18, 20, 22, 25}) {
            const bool usual = size == 3 || size == 6 || size % 5 == 0;
            if (full ? size <= full_limit : usual && size <= quick_limit) chosen.push_back(size);
        }
        return chosen;
    }

    static int laps_at(int log_size) {
        return log_size <= 12 ? 6 : log_size <= 18 ? 3 : log_size <= 20 ? 2 : 1;
    }
};

using experiment = lap (*)(int log_size, std::uint64_t seed);

// A row of the table on timers and text.
inline void add_everyday(plan& all, const char* name, experiment rival, experiment ours) {
    for (const int size : {4, 6, 10, 15, 19}) {
        for (const experiment run : {rival, ours}) {
            all.trials.push_back({{"everyday", name, {}, size, run == ours ? "after" : "before"},
                                  plan::laps_at(size) + 2,
                                  [=](std::uint64_t seed) { return run(size, seed); }});
        }
    }
}

// Each lives in a file of its own, so that they build side by side and with their own flags.
void add_headline(plan&);
void add_latency(plan&);
void add_rivals(plan&);
void add_boost(plan&);
void add_vqsort(plan&);
void add_native_kernel(plan&);
void add_avx2_kernel(plan&);
void add_dispatch_kernel(plan&);
void add_scalar_kernel(plan&);
void add_records(plan&);
void add_objects(plan&);
void add_comparisons(plan&);
void add_changing(plan&);
void add_several_keys(plan&);
void add_small_queues(plan&);
void add_ordered_input(plan&);
void add_special_cases(plan&);
void add_timers(plan&);
void add_text(plan&);
void add_top_k(plan&);
void add_threads(plan&);

// Of the bytes that operator new hands out while `work` runs.
std::size_t peak_bytes(const std::function<void()>& work);

}  // namespace bench
