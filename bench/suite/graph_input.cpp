#include "graph_input.hpp"

#include <algorithm>
#include <filesystem>
#include <functional>
#include <iostream>
#include <stdexcept>

#include "graphs/algorithms.hpp"
#include "graphs/dimacs.hpp"
#include "graphs/hyperbolic.hpp"
#include "rivals/standard.hpp"

namespace bench {

graph_input hyperbolic_input(int log_vertices) {
    const graphs::adjacency<std::uint32_t> edges(
        graphs::hyperbolic_graph(1U << static_cast<unsigned>(log_vertices)),
        graphs::direction::both_ways);
    // The hub, which is sure to be in the giant component.
    graphs::vertex hub = 0;
    for (graphs::vertex v = 0; v < edges.vertices(); ++v) {
        if (edges.neighbours(v).size() > edges.neighbours(hub).size()) hub = v;
    }
    return {"hyperbolic 2^" + std::to_string(log_vertices), edges, edges, hub};
}

graph_input file_input(const std::string& path) {
    const graphs::dimacs_file file = graphs::read_dimacs(path);
    for (const std::string& warning : file.warnings) {
        std::cerr << "warning: " << path << ": " << warning << '\n';
    }
    if (file.graph.vertices == 0) throw std::runtime_error("the graph has no vertex");
    std::string name = std::filesystem::path(path).filename().string();
    name = name.substr(0, name.rfind(".gr"));
    graph_input input{name,
                      {file.graph, graphs::direction::as_given},
                      {file.graph, graphs::direction::both_ways},
                      0};

    const auto distances =
        graphs::dijkstra<rivals::standard<std::uint64_t, std::less<>>>(input.arcs, 0).labels;
    const auto reached = [&](graphs::vertex v) {
        return distances[v] != graphs::unreached<std::uint32_t>;
    };
    for (std::size_t i = 0; i < file.graph.arcs.size(); ++i) {
        const graphs::arc& each = file.graph.arcs[i];
        if (each.weight >= UINT32_MAX - 1 || (reached(each.from) && !reached(each.to))) {
            throw graphs::input_error(
                file.line_of(i),
                "a weight or distance overflows the benchmark's 32 bits; ./run demo takes 64");
        }
    }
    return input;
}

}  // namespace bench
