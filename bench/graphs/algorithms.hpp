// Dijkstra and Jarník–Prim on any queue. As in the paper, a vertex is pushed again when its label
// falls, and stale entries are skipped when they pop.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "graph.hpp"

namespace graphs {

template <class Weight>
inline constexpr Weight unreached = std::numeric_limits<Weight>::max();

// What is queued, for 64-bit weights.
struct wide_entry {
    std::uint64_t label;
    vertex at;
};

inline wide_entry make_entry(std::uint64_t label, vertex at) {
    return {label, at};
}
inline std::pair<std::uint64_t, vertex> read_entry(wide_entry entry) {
    return {entry.label, entry.at};
}

// For 32-bit weights it is one number, as in the paper.
inline std::uint64_t make_entry(std::uint32_t label, vertex at) {
    return std::uint64_t{label} << 32U | at;
}
inline std::pair<std::uint32_t, vertex> read_entry(std::uint64_t entry) {
    return {static_cast<std::uint32_t>(entry >> 32U), static_cast<vertex>(entry)};
}

template <class Weight>
struct labelling {
    std::vector<Weight> labels;
    std::uint64_t pops = 0;
};

enum class looking { at_top, ahead };

// Asks for what the next vertices will need, which takes a queue that knows them.
template <class Queue, class Weight>
void prefetch_upcoming(const Queue& queue, const adjacency<Weight>& graph, const Weight* labels) {
    const auto next = queue.upcoming();
    const auto vertex_in = [&](std::size_t pops) {
        return read_entry(next[std::min(pops, next.size() - 1)]).second;
    };
    prefetch(labels + vertex_in(16));
    graph.prefetch_start(vertex_in(16));
    graph.prefetch_neighbours(vertex_in(8));
}

// Labels each vertex with its distance. One that Weight cannot hold counts as unreached.
template <class Queue, looking Look = looking::at_top, class Weight>
labelling<Weight> dijkstra(const adjacency<Weight>& graph, vertex source) {
    std::vector<Weight> distances(graph.vertices(), unreached<Weight>);
    std::uint64_t pops = 0;
    Queue queue;
    distances[source] = 0;
    queue.push(make_entry(Weight{0}, source));
    for (; !queue.empty(); ++pops) {
        if constexpr (Look == looking::ahead) prefetch_upcoming(queue, graph, distances.data());
        const auto [distance, at] = read_entry(queue.top());
        queue.pop();
        if (distance != distances[at]) continue;
        for (const auto [to, weight] : graph.neighbours(at)) {
            const Weight through = distance + weight;
            if (through < distances[to] && through >= distance) {
                distances[to] = through;
                queue.push(make_entry(through, to));
            }
        }
    }
    return {std::move(distances), pops};
}

// Labels each vertex with the weight of the edge that joins it to a minimum spanning forest, or 0
// for a root. Precondition: each arc is there both ways, and weights are below `unreached` - 1.
template <class Queue, class Weight>
labelling<Weight> jarnik_prim(const adjacency<Weight>& graph) {
    std::vector<Weight> joined_by(graph.vertices(), 0);
    // One more than the best weight so far, and 0 once joined: a single lookup for each arc.
    std::vector<Weight> to_beat(graph.vertices(), unreached<Weight>);
    std::uint64_t pops = 0;
    for (vertex root = 0; root < graph.vertices(); ++root) {
        if (to_beat[root] == 0) continue;
        Queue queue;
        queue.push(make_entry(Weight{0}, root));
        for (; !queue.empty(); ++pops) {
            const auto [label, at] = read_entry(queue.top());
            queue.pop();
            if (to_beat[at] == 0) continue;
            to_beat[at] = 0;
            joined_by[at] = label;
            for (const auto [to, weight] : graph.neighbours(at)) {
                if (weight + 1 >= to_beat[to]) continue;
                to_beat[to] = weight + 1;
                queue.push(make_entry(weight, to));
            }
        }
    }
    return {std::move(joined_by), pops};
}

}  // namespace graphs
