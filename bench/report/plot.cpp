#include "plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "suite/trial.hpp"

namespace bench {
namespace {

class canvas {
public:
    void text(double x, double y, const std::string& words, const char* style = "") {
        body_ << "<text x='" << fixed(x, 1) << "' y='" << fixed(y, 1) << "' " << style << ">";
        for (const char c : words) {
            body_ << (c == '<' ? "&lt;" : c == '&' ? "&amp;" : std::string(1, c));
        }
        body_ << "</text>\n";
    }

    void line(const std::vector<std::pair<double, double>>& points, const std::string& style) {
        body_ << "<polyline fill='none' " << style << " points='";
        for (const auto& [x, y] : points) body_ << fixed(x, 1) << ',' << fixed(y, 1) << ' ';
        body_ << "'/>\n";
    }

    std::string finish(const std::string& title, double width, double height) {
        text(12, 24, title, "font-size='15' font-weight='bold'");
        return "<svg xmlns='http://www.w3.org/2000/svg' width='" + fixed(width, 0) + "' height='" +
               fixed(height, 0) +
               "' font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' "
               "fill='white'/>\n" +
               body_.str() + "</svg>\n";
    }

private:
    std::ostringstream body_;
};

bool is_ours(const std::string& name) {
    return name.starts_with(names::ours);
}

// Ours are thick and red; the rivals' colours come round again dashed.
std::string stroke_of(const std::vector<std::string>& legend, const std::string& name) {
    constexpr std::array reds = {"#c00000", "#f06030", "#f0a890"};
    constexpr std::array others = {"#000000", "#0072b2", "#56b4e9", "#009e73",
                                   "#b8a000", "#cc79a7", "#7050c0", "#808080"};
    const auto index = static_cast<std::size_t>(
        std::count_if(legend.begin(), std::find(legend.begin(), legend.end(), name),
                      [&](const std::string& other) { return is_ours(other) == is_ours(name); }));
    if (is_ours(name)) {
        return std::string("stroke-width='3' stroke='") + reds.at(index % reds.size()) + "'";
    }
    return std::string("stroke-width='1.4' stroke='") + others.at(index % others.size()) +
           (index < others.size() ? "'" : "' stroke-dasharray='5,3'");
}

}  // namespace

std::string fixed(double value, int decimals) {
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << value;
    return text.str();
}

std::string line_chart(const std::string& title, const std::vector<panel>& panels) {
    constexpr double width = 330;
    constexpr double height = 240;
    std::vector<std::string> legend;
    double low = 1e9;
    double high = -1e9;
    int first_size = 64;
    int last_size = 0;
    for (const panel& part : panels) {
        for (const series& each : part.lines) {
            if (std::find(legend.begin(), legend.end(), each.name) == legend.end()) {
                legend.push_back(each.name);
            }
            for (const auto& [size, value] : each.points) {
                low = std::min(low, std::floor(std::log2(value)));
                high = std::max(high, std::floor(std::log2(value)) + 1);
                first_size = std::min(first_size, size);
                last_size = std::max(last_size, size);
            }
        }
    }

    canvas page;
    double bottom = 0;
    for (std::size_t i = 0; i < panels.size(); ++i) {
        const std::size_t row = i / 2;
        const double left = 52 + static_cast<double>(i % 2) * (width + 60);
        bottom = 62 + height + static_cast<double>(row) * (height + 60);
        const auto x_of = [&](int size) {
            return left + width * (size - first_size) / std::max(1, last_size - first_size);
        };
        const auto y_of = [&](double log_value) {
            return bottom - height * (log_value - low) / (high - low);
        };
        page.text(left, bottom - height - 10, panels[i].title, "font-weight='bold'");
        for (int tick = static_cast<int>(low); tick <= high; ++tick) {
            page.line({{left, y_of(tick)}, {left + width, y_of(tick)}}, "stroke='#ddd'");
            page.text(left - 6, y_of(tick) + 4, fixed(std::exp2(tick), std::max(0, -tick)),
                      "text-anchor='end'");
        }
        for (int size = first_size; size <= last_size; ++size) {
            if (size == first_size || (size % 5 == 0 && size > first_size + 2)) {
                page.text(x_of(size), bottom + 17, "2^" + std::to_string(size),
                          "text-anchor='middle'");
            }
        }
        for (const series& each : panels[i].lines) {
            std::vector<std::pair<double, double>> points;
            points.reserve(each.points.size());
            for (const auto& [size, value] : each.points) {
                points.emplace_back(x_of(size), y_of(std::log2(value)));
            }
            page.line(points, stroke_of(legend, each.name));
        }
    }
    const double legend_left =
        20 + static_cast<double>(std::min<std::size_t>(panels.size(), 2)) * (width + 60);
    double y = 52;
    for (const std::string& name : legend) {
        y += 19;
        page.line({{legend_left, y - 4}, {legend_left + 26, y - 4}}, stroke_of(legend, name));
        page.text(legend_left + 32, y, name);
    }
    return page.finish(title, legend_left + 240, std::max(bottom + 32, y + 16));
}

std::string bar_chart(const std::string& title, const std::vector<panel>& panels) {
    constexpr double left = 290;
    constexpr double width = 420;
    canvas page;
    double y = 30;
    for (const panel& part : panels) {
        page.text(12, y += 26, part.title, "font-weight='bold'");
        double longest = 0;
        for (const series& bar : part.lines) longest = std::max(longest, bar.points.at(0).second);
        for (const series& bar : part.lines) {
            const double value = bar.points.at(0).second;
            const double right = left + width * value / longest;
            page.text(left - 8, y += 17, bar.name, "text-anchor='end'");
            page.line({{left, y - 4}, {right, y - 4}}, is_ours(bar.name)
                                                           ? "stroke-width='12' stroke='#c00000'"
                                                           : "stroke-width='12' stroke='#8fa8bd'");
            page.text(right + 6, y, fixed(value, value < 10 ? 2 : 0));
        }
    }
    return page.finish(title, left + width + 60, y + 16);
}

}  // namespace bench
