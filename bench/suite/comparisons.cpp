// Comparisons for a push and a pop, over log2 n.
#include <simd_quickheap/simd_quickheap.hpp>

#include "rivals/d_ary_heap.hpp"
#include "rivals/original_quickheap.hpp"
#include "rivals/paper_heap.hpp"
#include "rivals/standard.hpp"
#include "rivals/weak_heap.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

using key = std::int64_t;

std::uint64_t comparisons = 0;

struct counting {
    bool operator()(key a, key b) const { return ++comparisons, a < b; }
};

// Its state makes the queue take it for costly.
struct costly : rivals::reversed<counting> {
    int state = 0;
};

template <class Queue>
struct counted : Queue {
    static void start_counting() { comparisons = 0; }
};

template <class Queue>
void add(plan& all, const std::string& name) {
    constexpr int log_size = 16;
    for (const workload& work : paper_workloads) {
        all.trials.push_back(
            {{"comparisons", "i64", work.name, log_size, name}, 1, [work](std::uint64_t seed) {
                 driver<counted<Queue>, key> calls(work, seed);
                 clock::duration unused{};
                 comparisons = 0;
                 const std::size_t pairs =
                     calls.run(work.calls, std::size_t{1} << log_size, unused);
                 return lap{
                     static_cast<double>(comparisons) / static_cast<double>(pairs) / log_size,
                     calls.checksum()};
             }});
    }
}

// The paper's scalar variants, which split down to single elements.
template <rivals::search Search>
void add_paper_variants(plan& all, const std::string& search) {
    using enum rivals::pivot_rule;
    using rivals::paper_heap;
    using rivals::paper_options;
    add<paper_heap<key, counting, paper_options{false, Search, random, 1}>>(
        all, "paper: " + search + ", random pivot*");
    add<paper_heap<key, counting, paper_options{false, Search, median_of_three, 1}>>(
        all, "paper: " + search + ", median of three*");
    add<paper_heap<key, counting, paper_options{false, Search, exact_median, 1}>>(
        all, "paper: " + search + ", exact median*");
}

}  // namespace

void add_comparisons(plan& all) {
    add<rivals::standard<key, counting>>(all, names::standard);
    add<rivals::d_ary_heap<key, counting, 4>>(all, "4-ary heap*");
    add<rivals::d_ary_heap<key, counting, 8>>(all, names::eight_ary);
    add<rivals::weak_heap<key, counting>>(all, names::weak);
    add<rivals::original_quickheap<key, counting>>(all, names::randomised);
    add_paper_variants<rivals::search::binary>(all, "binary search");
    add_paper_variants<rivals::search::linear>(all, "linear search");
    add<sqh::simd_quickheap<key, costly>>(all, std::string(names::ours) + ", costly comparator");
    add<sqh::simd_quickheap<key, rivals::reversed<counting>>>(
        all, std::string(names::ours) + ", cheap comparator");
}

}  // namespace bench
