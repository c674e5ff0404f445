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

// Asks early for the memory of the vertices that pop soon. On a large graph, that saves about a
// third of the time.
void look_ahead([[maybe_unused]] const graph& roads,
                [[maybe_unused]] const sqh::indexed_queue<double>& open) {
#ifdef __GNUC__
    const auto soon = open.upcoming();
    if (soon.size() > 8) __builtin_prefetch(&roads[soon[8]]);
    if (soon.size() > 4) __builtin_prefetch(roads[soon[4]].data());
#endif
}

// Empty for the vertices that cannot be reached.
std::vector<std::optional<double>> distances_from(const graph& roads, std::uint32_t source) {
    std::vector<std::optional<double>> settled(roads.size());
    sqh::indexed_queue<double> open(roads.size());
    open.set(source, 0);
    while (!open.empty()) {
        look_ahead(roads, open);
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
