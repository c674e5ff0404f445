// Line and bar charts, as SVG text.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace bench {

// For a line, x is the logarithm of the size. A bar has one point, and only its y counts.
struct series {
    std::string name;
    std::vector<std::pair<int, double>> points;
};

struct panel {
    std::string title;
    std::vector<series> lines;
};

// Panels side by side, two to a row, on one logarithmic scale and with one legend.
std::string line_chart(const std::string& title, const std::vector<panel>& panels);

// Panels below each other.
std::string bar_chart(const std::string& title, const std::vector<panel>& panels);

std::string fixed(double value, int decimals);

}  // namespace bench
