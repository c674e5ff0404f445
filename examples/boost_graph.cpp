// Boost.Graph's Dijkstra on an indexed_queue. Boost builds that algorithm from breadth_first_visit,
// a queue with decrease-key and a visitor that relaxes edges, but its front end takes no other
// queue. So this calls the same parts itself.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <cstddef>
#include <iostream>
#include <limits>
#include <simd_quickheap/indexed_queue.hpp>
#include <vector>

using graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property,
                                    boost::property<boost::edge_weight_t, int>>;

// Boost's UpdatableQueue: it holds vertices, and reads their keys from the distances.
class vertex_queue {
public:
    using value_type = graph::vertex_descriptor;
    using size_type = std::size_t;

    explicit vertex_queue(const std::vector<int>& distances)
        : distances_(distances), queue_(distances.size()) {}

    bool empty() const { return queue_.empty(); }
    size_type size() const { return queue_.size(); }
    value_type top() const { return queue_.top().id; }
    void pop() { queue_.pop(); }
    void push(value_type vertex) { queue_.set(vertex, distances_[vertex]); }
    void update(value_type vertex) { push(vertex); }

private:
    const std::vector<int>& distances_;
    sqh::indexed_queue<int> queue_;
};

class relaxer : public boost::default_bfs_visitor {
public:
    relaxer(std::vector<int>& distances, vertex_queue& open) : distances_(distances), open_(open) {}

    // The search pushes a new vertex itself.
    void tree_edge(graph::edge_descriptor edge, const graph& roads) { relax(edge, roads); }
    void gray_target(graph::edge_descriptor edge, const graph& roads) {
        if (relax(edge, roads)) open_.update(target(edge, roads));
    }

private:
    bool relax(graph::edge_descriptor edge, const graph& roads) {
        return boost::relax(edge, roads, get(boost::edge_weight, roads),
                            boost::dummy_property_map(), distances_.data());
    }

    std::vector<int>& distances_;
    vertex_queue& open_;
};

std::vector<int> distances_from(const graph& roads, graph::vertex_descriptor source) {
    std::vector<int> distances(num_vertices(roads), std::numeric_limits<int>::max());
    std::vector<boost::default_color_type> colours(distances.size(), boost::white_color);
    distances[source] = 0;
    vertex_queue open(distances);
    boost::breadth_first_visit(roads, source, open, relaxer(distances, open), colours.data());
    return distances;
}

int main() {  // NOLINT(bugprone-exception-escape)
    constexpr std::size_t vertices = 5000;
    graph roads(vertices);
    for (std::size_t i = 0; i < 4 * vertices; ++i) {
        add_edge(i / 4, (i * i / 3 + i) % vertices, static_cast<int>(i * 37 % 101), roads);
    }
    std::vector<int> expected(vertices);
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDelete): misreads Boost's shared_array
    boost::dijkstra_shortest_paths(roads, 0, boost::distance_map(expected.data()));
    std::cout << (distances_from(roads, 0) == expected ? "the same" : "other")
              << " distances as with Boost's own queue\n";
}
