// What each side of a comparison hands to the program that times both.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace comparison {

struct timing {
    std::string group;
    std::string row;
    int laps;
    // Gives nanoseconds, and a checksum of the pops.
    std::function<std::pair<double, std::uint64_t>(std::uint64_t seed)> run;
};

// Both come from timings.cpp, which is built once with the headers of either side.
std::vector<timing> of_commit();
std::vector<timing> of_checkout();

}  // namespace comparison
