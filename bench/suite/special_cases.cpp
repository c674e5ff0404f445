// Pairs of ways to do one thing: the bulk calls against single ones, and hard cases against
// std.
#include <functional>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

#include "adversary.hpp"
#include "rivals/standard.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

template <class T>
using ours = sqh::simd_quickheap<T>;
template <class T>
using standard = rivals::standard<T, std::less<>>;

enum class timed { pushes, pops };

// A queue in the hold model, which gains 1000 elements and loses them again.
template <class T, timed Part, bool Bulk>
lap batches(int log_size, std::uint64_t seed) {
    constexpr int rounds = 300;
    random steps(seed);
    T last = 0;
    const auto next_key = [&] {
        return static_cast<T>(last + static_cast<T>(steps.next() >> 44U));
    };
    ours<T> queue;
    for (int i = 0; i < 1 << log_size; ++i) {
        queue.push(next_key()), last = queue.pop(), queue.push(next_key());
    }
    std::vector<T> batch(1000);
    std::uint64_t checksum = 0;
    clock::duration time{};
    for (int round = 0; round < rounds; ++round) {
        for (T& key : batch) key = next_key();
        const clock::time_point start = clock::now();
        if (Bulk && Part == timed::pushes) {
            queue.push_range(batch);
        } else {
            for (const T key : batch) queue.push(key);
        }
        const clock::time_point between = clock::now();
        if (Bulk && Part == timed::pops) {
            queue.pop_n(batch.size(), batch.begin());
        } else {
            for (T& key : batch) key = queue.pop();
        }
        time += Part == timed::pushes ? between - start : clock::now() - between;
        for (const T key : batch) checksum = 3 * checksum + static_cast<std::uint64_t>(last = key);
    }
    return {nanoseconds(time) / rounds / static_cast<double>(batch.size()), checksum};
}

template <bool Replace>
lap replacements(int log_size, std::uint64_t seed) {
    constexpr int pairs = 500'000;
    random steps(seed);
    const auto step = [&] { return static_cast<std::int64_t>(steps.next() >> 24U); };
    ours<std::int64_t> queue;
    for (int i = 0; i < 1 << log_size; ++i) queue.push(step());
    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    for (int i = 0; i < pairs; ++i) {
        const std::int64_t top = queue.top();
        checksum = 3 * checksum + static_cast<std::uint64_t>(top);
        if (Replace) {
            queue.replace_top(top + step());
        } else {
            queue.pop(), queue.push(top + step());
        }
    }
    return {nanoseconds(clock::now() - start) / pairs, checksum};
}

// 100,000 queues are made, get that many elements each in turn, are drained and go.
template <class Queue>
lap tiny_queues(int log_size, std::uint64_t seed) {
    constexpr std::size_t count = 100'000;
    random keys(seed);
    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    {
        std::vector<Queue> queues(count);
        for (int i = 0; i < 1 << log_size; ++i) {
            for (Queue& queue : queues) queue.push(static_cast<std::int64_t>(keys.next()));
        }
        for (Queue& queue : queues) {
            for (; !queue.empty(); queue.pop()) {
                checksum = 3 * checksum + static_cast<std::uint64_t>(queue.top());
            }
        }
    }
    return {nanoseconds(clock::now() - start) / static_cast<double>(count << log_size), checksum};
}

// Records an input against a queue with its own comparator, and replays it as numbers. The vector
// kernels sample other places, so only that queue meets its worst case.
template <class Queue>
lap adversary_replay(int log_size, std::uint64_t /*seed*/) {
    static adversary* opponent = nullptr;
    adversary recorder(1 << log_size);
    opponent = &recorder;
    const auto later = [](int a, int b) { return opponent->later(a, b); };
    sqh::simd_quickheap<int, decltype(later)> victim;
    for (int i = 0; i < 1 << log_size; ++i) victim.push(i);
    while (!victim.empty()) victim.pop();
    opponent = nullptr;

    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    Queue queue;
    for (const int value : recorder.values()) queue.push(value);
    for (; !queue.empty(); queue.pop()) {
        checksum = 3 * checksum + static_cast<std::uint64_t>(queue.top());
    }
    return {nanoseconds(clock::now() - start) / (1 << log_size), checksum};
}

// The hold model on a few elements, on top of 10,000 that never come due.
template <class Queue>
lap busy_over_idle(int log_size, std::uint64_t seed) {
    constexpr int pairs = 200'000;
    random steps(seed);
    const auto step = [&] { return static_cast<std::int64_t>(steps.next() >> 40U); };
    Queue queue;
    for (int i = 0; i < 10'000; ++i) queue.push(INT64_MAX - step());
    for (int i = 0; i < 1 << log_size; ++i) queue.push(step());
    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    for (int i = 0; i < pairs; ++i) {
        const std::int64_t top = queue.top();
        queue.pop();
        queue.push(top + step());
        checksum = 3 * checksum + static_cast<std::uint64_t>(top);
    }
    return {nanoseconds(clock::now() - start) / pairs, checksum};
}

void add(plan& all, const char* what, const char* against, experiment usual, experiment tested,
         std::initializer_list<int> sizes) {
    for (const int size : sizes) {
        for (const experiment run : {usual, tested}) {
            all.trials.push_back(
                {{"special", what, against, size, run == usual ? "before" : "after"},
                 6,
                 [=](std::uint64_t seed) { return run(size, seed); }});
        }
    }
}

}  // namespace

void add_special_cases(plan& all) {
    using std::int64_t;
    using victim = sqh::simd_quickheap<int, rivals::reversed<std::less<>>>;
    add(all, "push_range of 1000 i64", "single pushes", batches<int64_t, timed::pushes, false>,
        batches<int64_t, timed::pushes, true>, {10, 15, 20});
    add(all, "pop_n of 1000 i64", "single pops", batches<int64_t, timed::pops, false>,
        batches<int64_t, timed::pops, true>, {10, 15});
    add(all, "replace_top", "pop and push", replacements<false>, replacements<true>, {3, 10, 15});
    add(all, "100,000 queues", names::standard, tiny_queues<standard<int64_t>>,
        tiny_queues<ours<int64_t>>, {1, 2, 3});
    add(all, "busy elements over idle ones", names::standard, busy_over_idle<standard<int64_t>>,
        busy_over_idle<ours<int64_t>>, {3, 6, 7});
    add(all, "adversary's input", names::standard, adversary_replay<standard<int>>,
        adversary_replay<ours<int>>, {16});
    add(all, "adversary's input, own comparator", names::standard, adversary_replay<standard<int>>,
        adversary_replay<victim>, {16});
}

}  // namespace bench
