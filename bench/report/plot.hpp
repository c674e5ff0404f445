// Line charts, as SVG text.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace bench {

struct series {
    std::string name;
    std::vector<std::pair<int, double>> points;
};

struct panel {
    std::string title;
    std::vector<series> lines;
};

// Panels side by side, two to a row, on one logarithmic scale and with one legend.
// An x whose label is empty gets no tick.
std::string line_chart(const std::string& title, const std::vector<panel>& panels,
                       std::string (*x_label)(int));

std::string fixed(double value, int decimals);

}  // namespace bench
