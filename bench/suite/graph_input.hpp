// A graph made ready for the benchmark, with 32-bit weights as in the paper.
#pragma once

#include <cstdint>
#include <string>

#include "graphs/graph.hpp"

namespace bench {

struct graph_input {
    std::string name;
    graphs::adjacency<std::uint32_t> arcs;
    graphs::adjacency<std::uint32_t> edges;
    graphs::vertex source;
};

graph_input hyperbolic_input(int log_vertices);

// Throws if the file is no DIMACS graph, or its distances need more than 32 bits.
graph_input file_input(const std::string& path);

}  // namespace bench
