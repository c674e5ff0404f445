// The figures that the demo prints about a graph.
#pragma once

#include <cstdint>
#include <vector>

#include "dimacs.hpp"

namespace graphs {

struct summary {
    std::uint64_t reached = 0;
    std::uint64_t distance_sum = 0;
    std::uint64_t greatest_distance = 0;
    std::uint64_t forest_weight = 0;
    bool operator==(const summary&) const = default;
};

// From the labels of dijkstra() and jarnik_prim(). If a distance or a sum overflows 64 bits, throws
// input_error with the line of an arc at which it does.
summary summarise(const dimacs_file& file, const std::vector<std::uint64_t>& distances,
                  const std::vector<std::uint64_t>& joined_by);

}  // namespace graphs
