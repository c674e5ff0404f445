// Random hyperbolic graphs: points in a hyperbolic disk, joined where they are no farther apart
// than its radius. Their degrees follow a power law, as those of social networks do.
#pragma once

#include <cstdint>
#include <vector>

#include "graph.hpp"

namespace graphs {

struct polar_point {
    double angle;
    double radius;
};

struct hyperbolic_disk {
    double radius;
    // In order of angle.
    std::vector<polar_point> points;
};

// Preconditions: exponent > 2, and 0 < average_degree < vertices - 1.
hyperbolic_disk scatter(vertex vertices, double average_degree, double exponent,
                        std::uint64_t seed);

double hyperbolic_distance(polar_point a, polar_point b);

// Each edge once, with its length scaled to a weight from 1 to 999. Takes near-linear time.
arc_list connect(const hyperbolic_disk& disk);

// The paper's parameters.
inline arc_list hyperbolic_graph(vertex vertices, std::uint64_t seed = 1) {
    return connect(scatter(vertices, 16, 2.3, seed));
}

}  // namespace graphs
