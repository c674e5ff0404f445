// The points nearest to a query. They are sorted by x, so the search can stop as soon as x alone is
// farther away than the worst point kept.
#include <algorithm>
#include <cstddef>
#include <iostream>
#include <simd_quickheap/top_k.hpp>
#include <vector>

namespace {

struct point {
    double x;
    double y;
};

struct neighbour {
    double squared_distance;
    point where;
};

double square(double value) {
    return value * value;
}

// Counts the points that it looks at in `visited`.
std::vector<neighbour> nearest(const std::vector<point>& by_x, point query, std::size_t k,
                               std::size_t& visited) {
    sqh::top_k<neighbour, sqh::smallest_first<&neighbour::squared_distance>> best(k);
    auto right = std::ranges::lower_bound(by_x, query.x, {}, &point::x);
    auto left = right;
    while (k != 0 && (left != by_x.begin() || right != by_x.end())) {
        const bool left_is_closer =
            right == by_x.end() ||
            (left != by_x.begin() && query.x - left[-1].x < right->x - query.x);
        const point next = left_is_closer ? *--left : *right++;
        const double along_x = square(next.x - query.x);
        if (best.size() == k && along_x >= best.worst().squared_distance) break;
        best.push({along_x + square(next.y - query.y), next});
        ++visited;
    }
    return best.take();
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    constexpr int count = 100'003;
    std::vector<point> by_x;
    by_x.reserve(count);
    for (int x = 0; x < count; ++x) by_x.push_back({1.0 * x, 1.0 * (x * 7919 % count)});

    std::size_t visited = 0;
    for (const neighbour& each : nearest(by_x, {50'000, 50'000}, 3, visited)) {
        std::cout << each.where.x << ", " << each.where.y << '\n';
    }
    std::cout << "looked at " << visited << " of " << count << " points\n";
}
