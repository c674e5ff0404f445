// The workloads that change and cancel. A queue has set, erase, pop and empty as indexed_queue
// does.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "graph_input.hpp"
#include "graphs/algorithms.hpp"
#include "workloads.hpp"

namespace bench {

// Nanoseconds for each vertex reached.
template <class Queue>
[[gnu::noinline]] lap decrease_key_dijkstra(const graph_input& graph) {
    const clock::time_point start = clock::now();
    std::vector<std::uint32_t> distances(graph.arcs.vertices(), graphs::unreached<std::uint32_t>);
    Queue open(distances.size());
    std::uint64_t sum = 0;
    std::size_t reached = 0;
    distances[graph.source] = 0;
    for (open.set(graph.source, 0); !open.empty(); ++reached) {
        const auto nearest = open.pop();
        sum += nearest.key;
        for (const auto [to, weight] : graph.arcs.neighbours(nearest.id)) {
            const std::uint32_t through = nearest.key + weight;
            if (through < distances[to] && through >= nearest.key) {
                open.set(to, distances[to] = through);
            }
        }
    }
    return {nanoseconds(clock::now() - start) / static_cast<double>(reached), sum};
}

// Many searches that stop after a few vertices, as a contraction hierarchy makes them. Gives
// nanoseconds for each pop.
template <class Queue>
[[gnu::noinline]] lap short_searches(const graph_input& graph, int pops) {
    constexpr int all_pops = 300'000;
    struct label {
        int search = 0;
        std::uint64_t key = 0;
    };
    std::vector<label> labels(graph.arcs.vertices());
    Queue open(labels.size());
    std::uint64_t sum = 0;
    const clock::time_point start = clock::now();
    for (int search = 1; search <= all_pops / pops; ++search, open.clear()) {
        const auto source = static_cast<std::uint32_t>(search % static_cast<int>(labels.size()));
        labels[source] = {search, source};
        open.set(source, source);
        for (int left = pops; left != 0 && !open.empty(); --left) {
            const auto nearest = open.pop();
            sum += nearest.key;
            for (const auto [to, weight] : graph.arcs.neighbours(nearest.id)) {
                // The vertex in the low bits rules out ties.
                const std::uint64_t key = ((nearest.key >> 32U) + weight) << 32U | to;
                if (labels[to].search == search && labels[to].key <= key) continue;
                labels[to] = {search, key};
                open.set(to, key);
            }
        }
    }
    return {nanoseconds(clock::now() - start) / all_pops, sum};
}

// Each timer that fires is set again. In between, `changes` random ones are moved, or one time in
// four cancelled. Gives nanoseconds for each firing or change.
template <class Queue>
[[gnu::noinline]] lap timers(int log_size, int changes, std::uint64_t seed) {
    constexpr int calls = 400'000;
    const std::uint32_t count = 1U << static_cast<unsigned>(log_size);
    Queue queue(count);
    random dice(seed);
    std::uint64_t now = 0;
    // The id in the low bits rules out ties, which the rivals would pop in other orders.
    const auto set = [&](std::uint32_t id) {
        queue.set(id, (now + (dice.next() >> 44U)) << 24U | id);
    };
    for (std::uint32_t id = 0; id < count; ++id) set(id);
    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    for (int call = 0; call < calls; call += 1 + changes) {
        const auto due = queue.pop();
        now = due.key >> 24U;
        checksum = 3 * checksum + due.id;
        for (int i = 1; i <= changes; ++i) {
            const auto id = static_cast<std::uint32_t>(dice.below(count));
            if (i % 4 == 0) {
                queue.erase(id);
            } else {
                set(id);
            }
        }
        set(due.id);
    }
    return {nanoseconds(clock::now() - start) / calls, checksum};
}

template <template <class> class Queue>
void add_changing_entrant(plan& all, const std::string& name, int laps) {
    for (const graph_input* graph : all.graphs) {
        all.trials.push_back(
            {{"changing", "Dijkstra, " + graph->name, {}, 0, name}, laps, [graph](std::uint64_t) {
                 return decrease_key_dijkstra<Queue<std::uint32_t>>(*graph);
             }});
    }
    if constexpr (requires(Queue<std::uint64_t> open) { open.clear(); }) {
        // On the first graph only, which is the user's if one was given.
        for (const int pops : {3, 12, 50}) {
            const graph_input* graph = all.graphs.front();
            const std::string subject =
                "Searches of " + std::to_string(pops) + " pops, " + graph->name;
            all.trials.push_back({{"changing", subject, {}, 0, name}, 2 * laps, [=](std::uint64_t) {
                                      return short_searches<Queue<std::uint64_t>>(*graph, pops);
                                  }});
        }
    }
    for (const int changes : {0, 1, 8}) {
        for (const int size : {4, 8, 14, 20}) {
            const std::string subject =
                "2^" + std::to_string(size) + " timers, changes a pop: " + std::to_string(changes);
            all.trials.push_back({{"changing", subject, {}, 0, name},
                                  size < 20 ? 2 * laps : laps,
                                  [=](std::uint64_t seed) {
                                      return timers<Queue<std::uint64_t>>(size, changes, seed);
                                  }});
        }
    }
}

}  // namespace bench
