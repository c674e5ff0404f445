#pragma once

#include <cstdio>
#include <memory>
#include <simd_quickheap/simd_quickheap.hpp>
#include <stdexcept>
#include <string>

#include "graphs/algorithms.hpp"
#include "graphs/dimacs.hpp"
#include "graphs/summary.hpp"

// Reads a file that holds these bytes.
inline graphs::dimacs_file read_bytes(const std::string& bytes) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
    if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
        std::fseek(file.get(), 0, SEEK_SET) != 0) {
        throw std::logic_error("cannot write a temporary file");
    }
    return graphs::read_dimacs("/dev/fd/" + std::to_string(fileno(file.get())));
}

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
