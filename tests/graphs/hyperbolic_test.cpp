#include "graphs/hyperbolic.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

#include "answers.hpp"
#include "support/catch.hpp"

TEST_CASE("the generator joins exactly the points within the disk's radius of each other") {
    const graphs::hyperbolic_disk disk = graphs::scatter(1500, 16, 2.3, 1);
    std::multiset<std::pair<graphs::vertex, graphs::vertex>> found;
    for (const graphs::arc& edge : graphs::connect(disk).arcs) {
        found.insert(std::minmax(edge.from, edge.to));
    }
    std::multiset<std::pair<graphs::vertex, graphs::vertex>> expected;
    for (graphs::vertex b = 0; b < disk.points.size(); ++b) {
        for (graphs::vertex a = 0; a < b; ++a) {
            if (hyperbolic_distance(disk.points[a], disk.points[b]) <= disk.radius) {
                expected.emplace(a, b);
            }
        }
    }
    CHECK((found == expected));
}

TEST_CASE("hyperbolic graphs have average degree 16, exponent 2.3 and weights up to 999") {
    const graphs::arc_list graph = graphs::hyperbolic_graph(1U << 16U);
    std::vector<double> degrees(graph.vertices);
    std::set<std::uint64_t> weights;
    for (const graphs::arc& edge : graph.arcs) {
        ++degrees[edge.from], ++degrees[edge.to], weights.insert(edge.weight);
    }
    CHECK(std::abs(std::accumulate(degrees.begin(), degrees.end(), 0.0) / graph.vertices - 16) <
          0.5);
    CHECK((*weights.begin() >= 1 && *weights.rbegin() <= 999 && weights.size() > 500));

    // Hill's estimator, over the tail.
    constexpr double tail_start = 39.5;
    std::erase_if(degrees, [](double degree) { return degree < tail_start; });
    double log_sum = 0;
    for (const double degree : degrees) log_sum += std::log(degree / tail_start);
    CHECK(std::abs(1 + static_cast<double>(degrees.size()) / log_sum - 2.3) < 0.07);
}

TEST_CASE("Dijkstra agrees with Bellman-Ford, and Jarnik-Prim with Kruskal") {
    graphs::dimacs_file file{graphs::hyperbolic_graph(3000), {}, {}};
    std::vector<graphs::arc>& arcs = file.graph.arcs;
    for (std::size_t i = 0, count = arcs.size(); i < count; i += 2) {
        arcs.push_back({arcs[i].to, arcs[i].from, i % 700});
    }
    const graphs::vertex source = arcs.front().from;

    graphs::summary expected;
    std::vector<std::uint64_t> distances(file.graph.vertices, UINT32_MAX);
    distances[source] = 0;
    for (std::vector<std::uint64_t> before; before != distances;) {
        before = distances;
        for (const graphs::arc& each : arcs) {
            distances[each.to] = std::min(distances[each.to], distances[each.from] + each.weight);
        }
    }
    std::erase(distances, UINT32_MAX);
    expected.reached = distances.size();
    expected.distance_sum = std::accumulate(distances.begin(), distances.end(), std::uint64_t{0});
    expected.greatest_distance = *std::max_element(distances.begin(), distances.end());

    std::sort(arcs.begin(), arcs.end(),
              [](const auto& a, const auto& b) { return a.weight < b.weight; });
    std::vector<graphs::vertex> tree(file.graph.vertices);
    std::iota(tree.begin(), tree.end(), 0);
    for (const graphs::arc& each : arcs) {
        const graphs::vertex joined = tree[each.from];
        const graphs::vertex joining = tree[each.to];
        if (joined == joining) continue;
        std::replace(tree.begin(), tree.end(), joining, joined);
        expected.forest_weight += each.weight;
    }
    CHECK(expected.reached > 1000);
    CHECK((answers(file, source) == expected));
}
