#include "hyperbolic.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

namespace graphs {
namespace {

constexpr double pi = std::numbers::pi;

// The radius inside which that share of the points lies.
double radius_at(double share, double disk_radius, double alpha) {
    return std::acosh(1 + share * (std::cosh(alpha * disk_radius) - 1)) / alpha;
}

// The greatest angle at which points of these radii are joined.
double reach(double a, double b, double disk_radius) {
    if (a + b <= disk_radius) return pi;
    const double half_sine_squared =
        (std::cosh(disk_radius) - std::cosh(a - b)) / (2 * std::sinh(a) * std::sinh(b));
    return 2 * std::asin(std::sqrt(std::clamp(half_sine_squared, 0.0, 1.0)));
}

// Integrates numerically: the closed form is far off for an exponent near 2.
double expected_degree(vertex vertices, double disk_radius, double alpha) {
    constexpr int steps = 300;
    const double width = disk_radius / steps;
    const auto share_within = [&](int ring) {
        return (std::cosh(alpha * width * ring) - 1) / (std::cosh(alpha * disk_radius) - 1);
    };
    std::vector<double> share(steps);
    for (int i = 0; i < steps; ++i) {
        share[static_cast<std::size_t>(i)] = share_within(i + 1) - share_within(i);
    }
    double chance = 0;
    for (std::size_t i = 0; i < steps; ++i) {
        for (std::size_t j = 0; j < steps; ++j) {
            const auto middle = [&](std::size_t ring) {
                return (static_cast<double>(ring) + 0.5) * width;
            };
            chance += share[i] * share[j] * reach(middle(i), middle(j), disk_radius) / pi;
        }
    }
    return chance * (vertices - 1);
}

// A ring of the disk, with its points in order of angle.
struct band {
    double inner_radius;
    std::vector<double> angles;
    std::vector<vertex> vertices;

    template <class Visit>
    void each_within(double angle, double half_width, Visit visit) const {
        const double start = std::fmod(angle - half_width + 4 * pi, 2 * pi);
        const auto first = static_cast<std::size_t>(
            std::lower_bound(angles.begin(), angles.end(), start) - angles.begin());
        for (std::size_t k = first; k < first + angles.size(); ++k) {
            const bool wrapped = k >= angles.size();
            const std::size_t at = wrapped ? k - angles.size() : k;
            if (angles[at] + (wrapped ? 2 * pi : 0) > start + 2 * half_width) break;
            visit(vertices[at]);
        }
    }
};

}  // namespace

hyperbolic_disk scatter(vertex vertices, double average_degree, double exponent,
                        std::uint64_t seed) {
    const double alpha = (exponent - 1) / 2;
    double low = 0.1;
    double high = 80;
    while (high - low > 1e-3) {
        const double middle = (low + high) / 2;
        (expected_degree(vertices, middle, alpha) > average_degree ? low : high) = middle;
    }

    hyperbolic_disk disk{low, std::vector<polar_point>(vertices)};
    std::mt19937_64 random(seed);
    const auto uniform = [&] { return std::ldexp(static_cast<double>(random() >> 11U), -53); };
    for (vertex v = 0; v < vertices; ++v) {
        // One radius from each equal share, or a few lucky hubs would set the average degree.
        disk.points[v].radius = radius_at((v + uniform()) / vertices, disk.radius, alpha);
        disk.points[v].angle = 2 * pi * uniform();
    }
    std::sort(disk.points.begin(), disk.points.end(),
              [](polar_point a, polar_point b) { return a.angle < b.angle; });
    return disk;
}

double hyperbolic_distance(polar_point a, polar_point b) {
    // The law of cosines, in a form that does not cancel for close angles.
    const double half_sine = std::sin((a.angle - b.angle) / 2);
    return std::acosh(std::cosh(a.radius - b.radius) +
                      2 * std::sinh(a.radius) * std::sinh(b.radius) * half_sine * half_sine);
}

// Each point looks only outward, and in each band only at the angles that its inner edge allows.
// Bands are thin, so a fixed share of those candidates are neighbours.
arc_list connect(const hyperbolic_disk& disk) {
    arc_list graph{static_cast<vertex>(disk.points.size()), {}};
    std::vector<band> bands(static_cast<std::size_t>(disk.radius) + 1);
    for (std::size_t i = 0; i < bands.size(); ++i) bands[i].inner_radius = static_cast<double>(i);
    for (vertex v = 0; v < graph.vertices; ++v) {
        band& own = bands[static_cast<std::size_t>(disk.points[v].radius)];
        own.angles.push_back(disk.points[v].angle);
        own.vertices.push_back(v);
    }

    for (vertex from = 0; from < graph.vertices; ++from) {
        const polar_point inner = disk.points[from];
        for (auto i = static_cast<std::size_t>(inner.radius); i < bands.size(); ++i) {
            const band& ring = bands[i];
            const double half =
                reach(inner.radius, std::max(ring.inner_radius, inner.radius), disk.radius) *
                (1 + 1e-9);
            ring.each_within(inner.angle, half, [&](vertex to) {
                if (std::pair(disk.points[to].radius, to) <= std::pair(inner.radius, from)) return;
                const double share = hyperbolic_distance(inner, disk.points[to]) / disk.radius;
                if (share <= 1) {
                    graph.arcs.push_back({from, to, 1 + static_cast<std::uint64_t>(998 * share)});
                }
            });
        }
    }
    return graph;
}

}  // namespace graphs
