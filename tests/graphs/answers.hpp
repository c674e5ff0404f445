#pragma once

#include <simd_quickheap/simd_quickheap.hpp>

#include "graphs/algorithms.hpp"
#include "graphs/dimacs.hpp"
#include "graphs/summary.hpp"

// What the demo would print for a file.
template <class Queue = sqh::simd_quickheap<graphs::wide_entry,
                                            sqh::smallest_first<&graphs::wide_entry::label>>>
graphs::summary answers(const graphs::dimacs_file& file, graphs::vertex source = 0) {
    using adjacency = graphs::adjacency<std::uint64_t>;
    return graphs::summarise(
        file,
        graphs::dijkstra<Queue>(adjacency(file.graph, graphs::direction::as_given), source).labels,
        graphs::jarnik_prim<Queue>(adjacency(file.graph, graphs::direction::both_ways)).labels);
}
