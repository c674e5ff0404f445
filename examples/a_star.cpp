// A* on a grid. A cell that gets cheaper is pushed again, and its stale entry is dropped when it
// pops. dijkstra.cpp shows decrease-key.
//
// Many cells share an estimate. Taken first in, first out, they would be searched breadth first; so
// a second key prefers the one that has come furthest.
#include <climits>
#include <cstddef>
#include <cstdlib>
#include <iostream>
#include <optional>
#include <queue>
#include <random>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

constexpr std::size_t width = 200;

struct entry {
    int estimate;  // the cost so far, plus a lower bound on the rest
    int cost;
    std::size_t cell;
};

using deepest_first = sqh::smallest_first<&entry::estimate, sqh::reversed<&entry::cost>>;

struct search {
    int cost;
    int expanded;
};

// One cell in ten is a wall, and so is the rim.
std::vector<bool> make_walls() {
    std::mt19937 random;
    std::vector<bool> walls(width * width);
    for (std::size_t cell = 0; cell < walls.size(); ++cell) {
        walls[cell] =
            random() % 10 == 0 || (cell / width + 1) % width < 2 || (cell + 1) % width < 2;
    }
    return walls;
}

int steps_between(std::size_t a, std::size_t b) {
    const auto apart = [](std::size_t x, std::size_t y) {
        return static_cast<int>(x > y ? x - y : y - x);
    };
    return apart(a / width, b / width) + apart(a % width, b % width);
}

template <class Queue>
std::optional<search> cheapest_path(const std::vector<bool>& walls, std::size_t start,
                                    std::size_t goal) {
    std::vector<int> best(walls.size(), INT_MAX);
    best[start] = 0;
    Queue open;
    open.push({steps_between(start, goal), 0, start});
    for (int expanded = 0; !open.empty();) {
        const entry current = open.top();
        open.pop();
        if (current.cost > best[current.cell]) continue;  // stale
        if (current.cell == goal) return search{current.cost, expanded};
        ++expanded;
        for (const std::size_t next :
             {current.cell - 1, current.cell + 1, current.cell - width, current.cell + width}) {
            const int cost = current.cost + 1;
            if (walls[next] || cost >= best[next]) continue;
            best[next] = cost;
            open.push({cost + steps_between(next, goal), cost, next});
        }
    }
    return std::nullopt;
}

int main() {
    const std::vector<bool> walls = make_walls();
    const std::size_t start = 10 * width + 10;
    const std::size_t goal = 150 * width + 180;
    using usual =
        std::priority_queue<entry, std::vector<entry>, sqh::smallest_first<&entry::estimate>>;
    const auto ours = cheapest_path<sqh::simd_quickheap<entry, deepest_first>>(walls, start, goal);
    const auto theirs = cheapest_path<usual>(walls, start, goal);
    if (!ours || !theirs) return EXIT_FAILURE;
    std::cout << "the cheapest path costs " << ours->cost << '\n'
              << ours->expanded << " cells expanded, "
              << (ours->expanded < theirs->expanded ? "fewer" : "no fewer")
              << " than by std::priority_queue with the estimate alone\n";
}
