// All that is measured on a queue of bare numbers: times, memory and graphs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <string>
#include <string_view>

#include "graph_input.hpp"
#include "graphs/algorithms.hpp"
#include "trial.hpp"
#include "workloads.hpp"

namespace bench {

struct entrant {
    std::string name;
    // The greatest sizes, as powers of two, in the default run and in the full one.
    int quick_limit = 25;
    int full_limit = 25;
    // Whether no key may be below one already popped.
    bool monotone_only = false;
};

template <class Queue, class T>
void add_workloads(plan& all, const entrant& who, const char* subject) {
    for (const workload& work :
         {heap_sort, constant_size, monotone_wiggle, random_wiggle, ties, falling, rising}) {
        const std::string_view name = work.name;
        if (who.monotone_only && name == random_wiggle.name) continue;
        const bool beyond_paper = work.slope != 0 || name == ties.name;
        if (sizeof(T) == 4 && beyond_paper) continue;
        // Heaps take minutes for each workload at 2^25.
        const bool goes_far =
            sizeof(T) == 8 && (name == heap_sort.name || name == constant_size.name);
        for (const int size : all.log_sizes(
                 goes_far ? who.quick_limit : std::min(who.quick_limit, 20), who.full_limit)) {
            add_timing<Queue, T>(all, {"time", subject, work.name, size, who.name}, work);
        }
    }
}

template <class Queue>
void add_memory(plan& all, const entrant& who) {
    const int size = std::min(all.full ? who.full_limit : who.quick_limit, 20);
    for (const workload& work : {heap_sort, constant_size}) {
        all.trials.push_back(
            {{"memory", "i64", work.name, size, who.name}, 1, [=](std::uint64_t seed) {
                 lap result{};
                 const std::size_t bytes = peak_bytes(
                     [&] { result = time_workload<Queue, std::int64_t>(work, size, seed, 1); });
                 return lap{
                     static_cast<double>(bytes) / static_cast<double>(std::size_t{8} << size),
                     result.checksum};
             }});
    }
}

// Nanoseconds for each element that passes through the queue.
template <class Search>
lap time_search(Search search) {
    const clock::time_point start = clock::now();
    const graphs::labelling<std::uint32_t> found = search();
    const double time = nanoseconds(clock::now() - start);
    return {time / static_cast<double>(found.pops),
            std::accumulate(found.labels.begin(), found.labels.end(), std::uint64_t{0})};
}

template <class Queue>
void add_graphs(plan& all, const entrant& who) {
    const int laps = who.quick_limit < 20 ? 1 : 5;
    for (const graph_input* graph : all.graphs) {
        all.trials.push_back(
            {{"graph", graph->name, "Dijkstra", 0, who.name}, laps, [graph](std::uint64_t) {
                 return time_search(
                     [&] { return graphs::dijkstra<Queue>(graph->arcs, graph->source); });
             }});
        if (who.monotone_only) continue;
        all.trials.push_back(
            {{"graph", graph->name, "Jarnik-Prim", 0, who.name}, laps, [graph](std::uint64_t) {
                 return time_search([&] { return graphs::jarnik_prim<Queue>(graph->edges); });
             }});
    }
}

// Queue<T> pops the least T first.
template <template <class> class Queue>
void add_entrant(plan& all, const entrant& who) {
    add_workloads<Queue<std::int32_t>, std::int32_t>(all, who, "i32");
    add_workloads<Queue<std::int64_t>, std::int64_t>(all, who, "i64");
    add_memory<Queue<std::int64_t>>(all, who);
    add_graphs<Queue<std::uint64_t>>(all, who);
}

}  // namespace bench
