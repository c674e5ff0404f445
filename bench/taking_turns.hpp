// The workers of a parallel_queue take turns on one thread, in the hold model. That shows the order
// and the traffic of any number of cores, and gives the same counts on every machine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <simd_quickheap/parallel_queue.hpp>
#include <string_view>
#include <vector>

#include "random.hpp"

namespace bench {

class taking_turns {
public:
    struct counts {
        // The mean number of queued keys that should have popped sooner.
        double rank;
        // For each push or pop: tries for the lock of a shard or of another's buffers, and for the
        // mutex.
        double shared_locks;
        double mutex_locks;
    };

    // One worker fills the queue.
    taking_turns(std::size_t threads, std::size_t workers, std::size_t size) : queue_(threads) {
        while (workers_.size() != workers) workers_.push_back(queue_.make_worker());
        for (; size != 0; --size) push(workers_[0], 0);
    }

    // Precondition: at most 15 pops for each element, or the keys could outgrow the tree.
    counts run(std::size_t pops) {
        counting::shared_locks = counting::mutex_locks = 0;
        double ranks = 0;
        for (std::size_t i = 0; i < pops; ++i) {
            queue::worker& worker = workers_[i % workers_.size()];
            const std::uint32_t key = worker.next().value_or(0);  // the queue never runs dry
            for (std::uint32_t node = key; node != 0; node &= node - 1) ranks += tree_.at(node);
            count(key, -1);
            push(worker, key);
        }
        const auto calls = static_cast<double>(2 * pops);
        return {2 * ranks / calls, counting::shared_locks / calls, counting::mutex_locks / calls};
    }

private:
    struct counting : sqh::kernel_traits<> {
        static inline double shared_locks = 0;
        static inline double mutex_locks = 0;
        static void took(std::string_view way) noexcept {
            if (way == "try_shared_lock") ++shared_locks;
            if (way == "lock_waiting_room") ++mutex_locks;
        }
    };
    using queue = sqh::parallel_queue<std::uint32_t, sqh::smallest_first<>,
                                      std::allocator<std::uint32_t>, counting>;

    static constexpr std::uint32_t longest_step = 1U << 18U;

    void push(queue::worker& worker, std::uint32_t now) {
        const auto key = static_cast<std::uint32_t>(now + steps_.below(longest_step));
        worker.push(key);
        count(key, 1);
    }

    void count(std::uint32_t key, int change) {
        for (std::size_t node = key + 1; node < tree_.size(); node += node & (0 - node))
            tree_[node] += change;
    }

    queue queue_;
    std::vector<queue::worker> workers_;
    random steps_{1};
    // A Fenwick tree of the queued keys.
    std::vector<int> tree_ = std::vector<int>(std::size_t{16} * longest_step);
};

}  // namespace bench
