// The sequences of pushes and pops.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "random.hpp"
#include "trial.hpp"

namespace bench {

using clock = std::chrono::steady_clock;

inline double nanoseconds(clock::duration time) {
    return std::chrono::duration<double, std::nano>(time).count();
}

enum class shape {
    fill_and_drain,  // n pushes, then n pops
    wiggle,          // n times push, pop, push; then n times pop, push, pop
    hold,            // n times push, pop, push, untimed; then pop, push over and over
    few_pops,        // n pushes, with a pop after each thousandth and after the last
};

// A key is a random step, plus the last key popped if monotone, plus a slope times the pushes so
// far.
struct workload {
    const char* name;
    shape calls;
    bool monotone;
    int step_bits_32;  // for 32-bit keys; 32 means any key
    int step_bits_64;
    int slope;
};

inline constexpr workload heap_sort{"HeapSort", shape::fill_and_drain, false, 32, 64, 0};
inline constexpr workload constant_size{"MonotoneConstantSize", shape::hold, true, 24, 48, 0};
inline constexpr workload monotone_wiggle{"MonotoneWiggle", shape::wiggle, true, 24, 48, 0};
inline constexpr workload random_wiggle{"RandomWiggle", shape::wiggle, false, 32, 64, 0};
inline constexpr std::array paper_workloads{heap_sort, constant_size, monotone_wiggle,
                                            random_wiggle};
inline constexpr workload ties{"Ties", shape::hold, true, 3, 3, 0};
inline constexpr workload falling{"Falling", shape::fill_and_drain, false, 1, 1, -2};
inline constexpr workload rising{"RisingFewPops", shape::few_pops, false, 1, 1, 2};

// How elements are made from keys and read back. Other element types specialise it.
template <class T>
struct element {
    using key_type = T;
    T make(key_type key, std::uint32_t /*serial*/) { return key; }
    key_type take(T value) { return value; }
};

template <class Queue, class T>
class driver {
    using key_type = typename element<T>::key_type;

public:
    driver(const workload& work, std::uint64_t seed)
        : last_mask_(work.monotone ? UINT64_MAX : 0),
          slope_(static_cast<std::uint64_t>(work.slope)),
          shift_(64 - (sizeof(key_type) == 4 ? work.step_bits_32 : work.step_bits_64)),
          random_(seed) {}

    // Runs on a fresh queue. Returns the pushes that count, and adds the time that does not.
    [[gnu::always_inline]] std::size_t run(shape calls, std::size_t n, clock::duration& untimed) {
        Queue queue;
        last_ = serial_ = 0;
        if (calls == shape::fill_and_drain || calls == shape::few_pops) {
            bursts(queue, n, calls == shape::few_pops ? 1000 : n, calls == shape::few_pops ? 1 : n);
            return n;
        }
        const clock::time_point start = calls == shape::hold ? clock::now() : clock::time_point();
        for (std::size_t i = 0; i < n; ++i) push(queue), pop(queue), push(queue);
        if (calls == shape::wiggle) {
            for (std::size_t i = 0; i < n; ++i) pop(queue), push(queue), pop(queue);
            return 3 * n;
        }
        untimed += clock::now() - start;
        if constexpr (requires { queue.start_counting(); }) queue.start_counting();
        // The paper's 10n; more to outweigh the clock, or fewer to keep a run short.
        const std::size_t pairs = (n < 1024 ? 64 : n < (1U << 18U) ? 10 : 2) * n;
        for (std::size_t i = 0; i < pairs; ++i) pop(queue), push(queue);
        return pairs;
    }

    std::uint64_t checksum() const { return checksum_; }

private:
    [[gnu::always_inline]] void bursts(Queue& queue, std::size_t total, std::size_t pushes,
                                       std::size_t pops) {
        while (serial_ < total) {
            for (std::size_t i = std::min(pushes, total - serial_); i != 0; --i) push(queue);
            for (std::size_t i = pops; i != 0; --i) pop(queue);
        }
    }

    [[gnu::always_inline]] void push(Queue& queue) {
        const std::uint64_t key =
            (last_ & last_mask_) + (random_.next() >> shift_) + slope_ * serial_;
        queue.push(elements_.make(static_cast<key_type>(key), serial_++));
    }

    [[gnu::always_inline]] void pop(Queue& queue) {
        last_ = static_cast<std::uint64_t>(elements_.take(queue.top()));
        queue.pop();
        checksum_ = 3 * checksum_ + last_;
    }

    std::uint64_t last_mask_;
    std::uint64_t slope_;
    int shift_;
    random random_;
    element<T> elements_;
    std::uint64_t last_ = 0;
    std::uint32_t serial_ = 0;
    std::uint64_t checksum_ = 0;
};

inline constexpr std::size_t pairs_in_a_lap = 100'000;

// Nanoseconds for a push and a pop, with the queue's construction and destruction.
template <class Queue, class T>
[[gnu::noinline]] lap time_workload(const workload& work, int log_size, std::uint64_t seed,
                                    std::size_t min_pairs = pairs_in_a_lap) {
    driver<Queue, T> calls(work, seed);
    clock::duration untimed{};
    std::size_t pairs = 0;
    const clock::time_point start = clock::now();
    while (pairs < min_pairs) pairs += calls.run(work.calls, std::size_t{1} << log_size, untimed);
    return {nanoseconds(clock::now() - start - untimed) / static_cast<double>(pairs),
            calls.checksum()};
}

template <class Queue, class T>
void add_timing(plan& all, const cell& where, const workload& work) {
    all.trials.push_back(
        {where, plan::laps_at(where.log_size), [work, size = where.log_size](std::uint64_t seed) {
             return time_workload<Queue, T>(work, size, seed);
         }});
}

}  // namespace bench
