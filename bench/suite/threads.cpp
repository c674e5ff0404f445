// parallel_queue beside one plain queue on one thread, and beside one under a lock.
#include <algorithm>
#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/queue.hpp>
#include <string>
#include <thread>
#include <vector>

#include "graph_input.hpp"
#include "taking_turns.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

struct task {
    std::uint64_t key;
    std::uint64_t payload;
};

using by_key = sqh::smallest_first<&task::key>;
using plain_queue = sqh::simd_quickheap<task, by_key>;

// Each of these three runs handle(task, push) on all tasks, starting with the given ones.

struct alone {
    void operator()(const std::vector<task>& first, const auto& handle) const {
        plain_queue queue(first.begin(), first.end());
        while (!queue.empty()) handle(queue.pop(), [&](task next) { queue.push(next); });
    }
};

void on_threads(unsigned threads, const auto& work) {
    std::vector<std::thread> running;
    running.reserve(threads);
    for (unsigned i = 0; i < threads; ++i) running.emplace_back(work);
    for (std::thread& each : running) each.join();
}

struct locked {
    void operator()(const std::vector<task>& first, const auto& handle) const {
        plain_queue queue(first.begin(), first.end());
        std::mutex mutex;
        std::condition_variable changed;
        unsigned busy = 0;
        on_threads(threads, [&] {
            for (std::unique_lock hold(mutex);; --busy) {
                changed.wait(hold, [&] { return !queue.empty() || busy == 0; });
                if (queue.empty()) return changed.notify_all();
                const task best = queue.pop();
                ++busy;
                hold.unlock();
                handle(best, [&](task next) {
                    const std::lock_guard also(mutex);
                    queue.push(next);
                    changed.notify_one();
                });
                hold.lock();
            }
        });
    }
    unsigned threads;
};

struct relaxed {
    void operator()(const std::vector<task>& first, const auto& handle) const {
        sqh::parallel_queue<task, by_key> queue(threads);
        for (const task each : first) queue.push(each);
        on_threads(threads, [&] {
            auto mine = queue.make_worker();
            while (const auto best = mine.next())
                handle(*best, [&](task next) { mine.push(next); });
        });
    }
    unsigned threads;
};

// Each task computes a chain of that many multiplications, and comes back later until its payload
// is used up.
lap hold(const auto& run, unsigned steps) {
    constexpr std::size_t size = 4096;
    const std::size_t returns = 2 + 10'000 / (100 + steps);
    std::vector<task> first(size);
    random keys(1);
    for (task& each : first) each = {keys.next() >> 40U, returns};
    std::atomic<std::uint64_t> checksum = 0;
    const clock::time_point start = clock::now();
    run(first, [&](task now, const auto& push) {
        std::uint64_t state = now.key + 1;
        for (unsigned i = 0; i <= steps; ++i)
            state = (state ^ state >> 32U) * 0x9E37'79B9'7F4A'7C15;
        if (now.payload != 1) return push({now.key + (state >> 40U), now.payload - 1});
        checksum += now.key + state;
    });
    return {nanoseconds(clock::now() - start) / static_cast<double>(size * returns), checksum};
}

enum class result_is { time, wasted_visits };

// Dijkstra's algorithm, where a vertex may be visited again if a shorter path turns up.
template <result_is Wanted>
lap shortest_paths(const auto& run, const graph_input& graph) {
    constexpr auto relaxed_order = std::memory_order_relaxed;  // the queue orders what matters
    std::vector<std::atomic<std::uint32_t>> distances(graph.arcs.vertices());
    for (auto& each : distances) each.store(UINT32_MAX, relaxed_order);
    distances[graph.source] = 0;
    std::atomic<std::uint64_t> visits = 0;
    const clock::time_point start = clock::now();
    run({{0, graph.source}}, [&](task near, const auto& push) {
        if (near.key != distances[near.payload].load(relaxed_order)) return;
        // All threads write this counter, so a timed run leaves it alone.
        if constexpr (Wanted == result_is::wasted_visits) ++visits;
        for (const auto [to, weight] :
             graph.arcs.neighbours(static_cast<graphs::vertex>(near.payload))) {
            const std::uint64_t through = near.key + weight;
            std::uint32_t known = distances[to].load(relaxed_order);
            while (through < known &&
                   !distances[to].compare_exchange_weak(known, static_cast<std::uint32_t>(through),
                                                        relaxed_order))
                continue;
            if (through < known) push({through, to});
        }
    });
    const double time = nanoseconds(clock::now() - start);
    double reached = 0;
    std::uint64_t checksum = 0;
    for (const auto& each : distances) reached += each != UINT32_MAX ? 1 : 0, checksum += each;
    return {Wanted == result_is::time ? time / reached
                                      : 100 * (static_cast<double>(visits) / reached - 1),
            checksum};
}

// The cost of traffic between two cores changes from one second to the next in a virtual machine.
// The least of several laps would hide that.
void add_median(plan& all, const cell& where, const auto& experiment) {
    all.trials.push_back({where, 1, [experiment](std::uint64_t) {
                              std::array<lap, 9> laps{};
                              for (lap& each : laps) each = experiment();
                              std::ranges::sort(laps, {}, &lap::value);
                              return laps[laps.size() / 2];
                          }});
}

void add_entrant(plan& all, const std::string& name, const auto& run) {
    for (const unsigned steps : {0U, 30U, 100U, 300U, 1000U, 3000U}) {
        add_median(all, {"threads", "Tasks of " + std::to_string(steps) + " steps", {}, 0, name},
                   [=] { return hold(run, steps); });
    }
    for (const graph_input* graph : all.graphs) {
        add_median(all, {"threads", "Dijkstra, " + graph->name, {}, 0, name},
                   [=] { return shortest_paths<result_is::time>(run, *graph); });
        add_median(all, {"threads", "Wasted visits in %, " + graph->name, {}, 0, name},
                   [=] { return shortest_paths<result_is::wasted_visits>(run, *graph); });
    }
}

void add_turns(plan& all, const std::string& name, std::size_t size,
               double taking_turns::counts::* wanted, double scale) {
    for (const std::size_t workers : {1U, 2U, 4U, 16U, 64U}) {
        all.trials.push_back(
            {{"turns", name, {}, 0, std::to_string(workers)}, 1, [=](std::uint64_t) {
                 return lap{scale * (taking_turns(workers, workers, size).run(150'000).*wanted), 0};
             }});
    }
}

}  // namespace

void add_threads(plan& all) {
    const unsigned cores = std::max(2U, std::thread::hardware_concurrency());
    add_entrant(all, "plain queue, 1 thread", alone{});
    add_entrant(all, "under a lock, " + std::to_string(cores) + " threads", locked{cores});
    add_entrant(all, "parallel_queue, 1 thread", relaxed{1});
    add_entrant(all, "parallel_queue, " + std::to_string(cores) + " threads", relaxed{cores});

    using counts = taking_turns::counts;
    add_turns(all, "Mean rank of a pop, 10^4 elements", 10'000, &counts::rank, 1);
    add_turns(all, "Mean rank of a pop, 10^6 elements", 1'000'000, &counts::rank, 1);
    add_turns(all, "Tries for a shared lock in 100 calls", 1'000'000, &counts::shared_locks, 100);
}

}  // namespace bench
