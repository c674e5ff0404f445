// Reads the shortest-path format (.gr) of the 9th DIMACS Implementation Challenge.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "graph.hpp"
#include "line_reader.hpp"

namespace graphs {

// Each vertex takes memory whether or not an arc names it, so the header alone must not decide.
inline constexpr std::uint64_t max_vertices = 100'000'000;
inline constexpr std::uint64_t max_weight = INT64_MAX;

struct dimacs_file {
    arc_list graph;
    std::vector<std::string> warnings;
    // The index and line of each arc that does not directly follow another.
    std::vector<std::pair<std::size_t, std::uint64_t>> stretches;

    std::uint64_t line_of(std::size_t arc_index) const;
};

// "-" is standard input. Throws input_error, with the line and the cause.
dimacs_file read_dimacs(const std::string& path);

}  // namespace graphs
