// A weighted graph, as a list of arcs and as the adjacency arrays that the algorithms walk.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace graphs {

// Counted from 0.
using vertex = std::uint32_t;

struct arc {
    vertex from;
    vertex to;
    std::uint64_t weight;
    bool operator==(const arc&) const = default;
};

struct arc_list {
    vertex vertices = 0;
    std::vector<arc> arcs;
};

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
    // g++ takes a function that only prefetches for one without effect, and drops calls to it.
    __asm__ volatile("");
#endif
}

enum class direction { as_given, both_ways };

// Precondition: every weight fits in Weight.
template <class Weight>
class adjacency {
public:
    struct neighbour {
        vertex to;
        Weight weight;
    };

    adjacency(const arc_list& graph, direction ways) : first_(std::size_t{graph.vertices} + 2) {
        const auto each_arc = [&](auto visit) {
            for (const arc& each : graph.arcs) {
                visit(each.from, each.to, each.weight);
                if (ways == direction::both_ways) visit(each.to, each.from, each.weight);
            }
        };
        // Counted two places on, so that filling moves each start into its own place.
        each_arc([&](vertex from, vertex, std::uint64_t) { ++first_[std::size_t{from} + 2]; });
        for (std::size_t v = 1; v < first_.size(); ++v) first_[v] += first_[v - 1];
        neighbours_.resize(first_.back());
        each_arc([&](vertex from, vertex to, std::uint64_t weight) {
            neighbours_[first_[std::size_t{from} + 1]++] = {to, static_cast<Weight>(weight)};
        });
        first_.pop_back();
    }

    vertex vertices() const { return static_cast<vertex>(first_.size() - 1); }

    std::span<const neighbour> neighbours(vertex of) const {
        return {neighbours_.data() + first_[of], neighbours_.data() + first_[std::size_t{of} + 1]};
    }

    // Two steps, since where a vertex's neighbours lie is itself a cache miss.
    void prefetch_start(vertex of) const { prefetch(first_.data() + of); }
    void prefetch_neighbours(vertex of) const {
        prefetch(neighbours_.data() + first_[of]);
        prefetch(neighbours_.data() + first_[std::size_t{of} + 1]);  // they may end in another line
    }

private:
    std::vector<std::size_t> first_;
    std::vector<neighbour> neighbours_;
};

}  // namespace graphs
