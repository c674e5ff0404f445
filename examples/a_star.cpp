// A* on a grid. A cell that gets cheaper is pushed again, and its stale entry is dropped when it
// pops. dijkstra.cpp shows decrease-key.
#include <climits>
#include <cstddef>
#include <cstdlib>
#include <iostream>
#include <optional>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string_view>
#include <vector>

// Entering a swamp (~) costs 5, and any other cell 1. Walls surround the map.
constexpr std::size_t width = 12;
constexpr std::string_view map =
    "############"
    "#S..~~~....#"
    "#.#.###.##.#"
    "#.#...#..#.#"
    "#.###.~~.#G#"
    "#.....#....#"
    "############";

struct entry {
    int estimate;  // the cost so far, plus a lower bound on the rest
    int cost;
    std::size_t cell;
};

int steps_between(std::size_t a, std::size_t b) {
    const auto apart = [](std::size_t x, std::size_t y) {
        return static_cast<int>(x > y ? x - y : y - x);
    };
    return apart(a / width, b / width) + apart(a % width, b % width);
}

std::optional<int> cheapest_path(std::size_t start, std::size_t goal) {
    std::vector<int> best(map.size(), INT_MAX);
    sqh::simd_quickheap<entry, sqh::smallest_first<&entry::estimate>> open;
    best[start] = 0;
    open.push({steps_between(start, goal), 0, start});
    while (!open.empty()) {
        const entry current = open.pop();
        if (current.cost > best[current.cell]) continue;  // stale
        if (current.cell == goal) return current.cost;
        for (const std::size_t next :
             {current.cell - 1, current.cell + 1, current.cell - width, current.cell + width}) {
            const int cost = current.cost + (map[next] == '~' ? 5 : 1);
            if (map[next] == '#' || cost >= best[next]) continue;
            best[next] = cost;
            open.push({cost + steps_between(next, goal), cost, next});
        }
    }
    return std::nullopt;
}

int main() {
    const std::optional<int> cost = cheapest_path(map.find('S'), map.find('G'));
    if (!cost) return EXIT_FAILURE;
    std::cout << "the cheapest path costs " << *cost << '\n';
}
