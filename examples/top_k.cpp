// The points nearest to each of many queries. One top_k serves them all, and allocates for none.
//
// The points are sorted by x and cut into blocks, so a search can stop as soon as x alone is
// farther away than the bound.
#include <algorithm>
#include <array>
#include <cstddef>
#include <iostream>
#include <simd_quickheap/top_k.hpp>
#include <span>
#include <vector>

namespace {

struct point {
    double x;
    double y;
};

struct neighbour {
    double squared_distance;
    const point* where;
};

double square(double value) {
    return value * value;
}

class searcher {
public:
    searcher(std::span<const point> by_x, std::size_t k) : by_x_(by_x), best_(k) {}

    // Writes the nearest points to `out`, nearest first, and returns the end.
    neighbour* nearest(point query, neighbour* out) {
        const auto middle = std::ranges::lower_bound(by_x_, query.x, {}, &point::x);
        std::span<const point> left(by_x_.begin(), middle), right(middle, by_x_.end());
        while (!left.empty() || !right.empty()) {
            const bool goes_left =
                right.empty() ||
                (!left.empty() && query.x - left.back().x < right.front().x - query.x);
            const double along_x = square((goes_left ? left.back() : right.front()).x - query.x);
            if (best_.bound() != nullptr && along_x >= best_.bound()->squared_distance) break;
            const std::size_t count = std::min(block_size, (goes_left ? left : right).size());
            if (goes_left) {
                visit(left.last(count), query);
                left = left.first(left.size() - count);
            } else {
                visit(right.first(count), query);
                right = right.subspan(count);
            }
        }
        return best_.take(out);
    }

    std::size_t visited() const { return visited_; }

private:
    static constexpr std::size_t block_size = 64;

    void visit(std::span<const point> block, point query) {
        std::array<double, block_size> distances{};
        std::ranges::transform(block, distances.begin(), [&](point each) {
            return square(each.x - query.x) + square(each.y - query.y);
        });
        // Makes a neighbour only of the few distances that can enter.
        best_.push_by_key(std::span(distances).first(block.size()), [&](std::size_t i) noexcept {
            return neighbour{distances[i], &block[i]};
        });
        visited_ += block.size();
    }

    std::span<const point> by_x_;
    sqh::top_k<neighbour, sqh::smallest_first<&neighbour::squared_distance>> best_;
    std::size_t visited_ = 0;
};

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    constexpr int count = 100'003;
    std::vector<point> by_x;
    by_x.reserve(count);
    for (int x = 0; x < count; ++x) by_x.push_back({1.0 * x, 1.0 * (x * 7919 % count)});

    constexpr std::size_t queries = 1000;
    std::array<neighbour, 3> found{};
    searcher search(by_x, found.size());
    for (std::size_t i = 1; i <= queries; ++i) {
        const double along = 50.0 * static_cast<double>(i);
        search.nearest({along, along}, found.data());
    }
    std::cout << "nearest to the last query:\n";
    for (const neighbour& each : found) std::cout << each.where->x << ", " << each.where->y << '\n';
    std::cout << "a query looked at " << search.visited() / queries << " of " << count
              << " points\n";
}
