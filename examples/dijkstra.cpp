// Dijkstra's algorithm with decrease-key: each vertex is queued at most once.
#include <cstdint>
#include <iostream>
#include <optional>
#include <simd_quickheap/indexed_queue.hpp>
#include <vector>

struct arc {
    std::uint32_t to;
    double length;
};

using graph = std::vector<std::vector<arc>>;

// Empty for the vertices that cannot be reached.
std::vector<std::optional<double>> distances_from(const graph& roads, std::uint32_t source) {
    std::vector<std::optional<double>> settled(roads.size());
    sqh::indexed_queue<double> open(roads.size());
    open.set(source, 0);
    while (!open.empty()) {
        const auto [vertex, distance] = open.pop();
        settled[vertex] = distance;
        for (const arc& road : roads[vertex]) {
            if (!settled[road.to]) open.improve(road.to, distance + road.length);
        }
    }
    return settled;
}

int main() {  // NOLINT(bugprone-exception-escape)
    const graph roads = {{{1, 7}, {2, 2}}, {{3, 1}}, {{1, 3}, {3, 8.5}}, {{0, 4}}, {{0, 1}}};
    int vertex = 0;
    for (const std::optional<double>& distance : distances_from(roads, 0)) {
        std::cout << "vertex " << vertex++;
        if (distance) {
            std::cout << " is " << *distance << " away\n";
        } else {
            std::cout << " is out of reach\n";
        }
    }
}
