// Times the checkout's headers beside a commit's, turn by turn, and prints the ratios.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iomanip>
#include <iostream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "compare/timing.hpp"

namespace {

using comparison::timing;

// The least nanoseconds of either side.
std::array<double, 2> best_laps(const std::array<const timing*, 2>& sides) {
    std::array<double, 2> best{HUGE_VAL, HUGE_VAL};
    for (std::uint64_t lap = 0; lap != static_cast<std::uint64_t>(sides[0]->laps); ++lap) {
        std::array<std::uint64_t, 2> checksums{};
        // The sides take turns at going first, since the second finds the memory warm.
        for (const std::uint64_t turn : {lap, lap + 1}) {
            const auto [time, checksum] = sides.at(turn % 2)->run(lap + 1);
            best.at(turn % 2) = std::min(best.at(turn % 2), time);
            checksums.at(turn % 2) = checksum;
        }
        if (checksums[0] != checksums[1]) {
            throw std::runtime_error("the two sides pop differently in: " + sides[0]->group + ", " +
                                     sides[0]->row);
        }
    }
    return best;
}

void compare(const std::string& wanted) {
    const std::vector<timing> commit = comparison::of_commit();
    const std::vector<timing> checkout = comparison::of_checkout();
    std::map<std::string, std::vector<double>> gains;
    std::cout << std::fixed << "  commit checkout   gain  (ns; a gain over 1 means faster now)\n";
    for (std::size_t i = 0; i != commit.size(); ++i) {
        const std::string name = commit[i].group + ": " + commit[i].row;
        if (name.find(wanted) == std::string::npos) continue;
        const auto [before, after] = best_laps({&commit[i], &checkout[i]});
        std::cout << std::setprecision(2) << std::setw(8) << before << std::setw(9) << after
                  << std::setw(7) << before / after << "  " << name << '\n';
        gains[commit[i].group].push_back(before / after);
    }
    if (gains.empty()) throw std::runtime_error("no row's name contains '" + wanted + "'");
    std::cout << "\n    mean    worst   best\n";
    for (const auto& [group, rows] : gains) {
        double log_sum = 0;
        for (const double gain : rows) log_sum += std::log(gain);
        std::cout << std::setprecision(3) << std::setw(8)
                  << std::exp(log_sum / static_cast<double>(rows.size())) << std::setprecision(2)
                  << std::setw(9) << std::ranges::min(rows) << std::setw(7)
                  << std::ranges::max(rows) << "  " << group << '\n';
    }
}

}  // namespace

int main(int argc, char** argv) try {
    compare(argc > 1 ? argv[1] : "");
    return 0;
} catch (const std::exception& failure) {
    std::cerr << failure.what() << '\n';
    return 1;
}
