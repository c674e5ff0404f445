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

// Ours is thick and red.
std::string stroke_of(const std::vector<std::string>& legend, const std::string& name) {
    if (name.starts_with(names::ours)) return "stroke-width='3' stroke='#c00000'";
    constexpr std::array colours = {"#cc79a7", "#000000", "#0072b2",
                                    "#009e73", "#e69f00", "#808080"};
    const auto index =
        static_cast<std::size_t>(std::find(legend.begin(), legend.end(), name) - legend.begin());
    return std::string("stroke-width='1.6' stroke='") + colours.at(index % colours.size()) + "'";
}

// Round values from just below the least to just above the greatest: 1, 2 and 5 times each power
// of ten, or over a wide range only the powers.
std::vector<double> ticks_around(double least, double greatest) {
    std::vector<double> ticks;
    for (int power = -2; ticks.empty() || ticks.back() <= greatest; ++power) {
        for (const double digit : {1.0, 2.0, 5.0}) {
            const double tick = digit * std::pow(10, power);
            if (digit != 1 && greatest > 1000 * least) continue;
            if (tick <= least) ticks.clear();
            if (ticks.empty() || ticks.back() <= greatest) ticks.push_back(tick);
        }
    }
    return ticks;
}

std::string tick_label(double tick) {
    return fixed(tick, tick < 0.09 ? 2 : tick < 0.9 ? 1 : 0);
}

// What all panels share.
struct extent {
    std::vector<std::string> legend;
    double least = 1e12;
    double greatest = 0;
    int first_x = 64;
    int last_x = 0;
};

extent extent_of(const std::vector<panel>& panels) {
    extent all;
    for (const panel& part : panels) {
        for (const series& each : part.lines) {
            if (std::find(all.legend.begin(), all.legend.end(), each.name) == all.legend.end()) {
                all.legend.push_back(each.name);
            }
            for (const auto& [x, value] : each.points) {
                all.least = std::min(all.least, value);
                all.greatest = std::max(all.greatest, value);
                all.first_x = std::min(all.first_x, x);
                all.last_x = std::max(all.last_x, x);
            }
        }
    }
    return all;
}

}  // namespace

std::string fixed(double value, int decimals) {
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << value;
    return text.str();
}

std::string line_chart(const std::string& title, const std::vector<panel>& panels,
                       std::string (*x_label)(int)) {
    constexpr double width = 330;
    constexpr double height = 240;
    const extent all = extent_of(panels);
    const auto& legend = all.legend;
    const std::vector<double> ticks = ticks_around(all.least, all.greatest);
    canvas page;
    double bottom = 0;
    for (std::size_t i = 0; i < panels.size(); ++i) {
        const std::size_t row = i / 2;
        const double left = 72 + static_cast<double>(i % 2) * (width + 80);
        bottom = 62 + height + static_cast<double>(row) * (height + 60);
        const auto x_of = [&](int x) {
            return left + width * (x - all.first_x) / std::max(1, all.last_x - all.first_x);
        };
        const auto y_of = [&](double value) {
            return bottom - height * std::log(value / ticks.front()) /
                                std::log(ticks.back() / ticks.front());
        };
        page.text(left, bottom - height - 10, panels[i].title, "font-weight='bold'");
        for (const double tick : ticks) {
            page.line({{left, y_of(tick)}, {left + width, y_of(tick)}}, "stroke='#ddd'");
            page.text(left - 6, y_of(tick) + 4, tick_label(tick), "text-anchor='end'");
        }
        for (int x = all.first_x; x <= all.last_x; ++x) {
            if (!x_label(x).empty()) {
                page.text(x_of(x), bottom + 17, x_label(x), "text-anchor='middle'");
            }
        }
        for (const series& each : panels[i].lines) {
            std::vector<std::pair<double, double>> points;
            points.reserve(each.points.size());
            for (const auto& [x, value] : each.points) {
                points.emplace_back(x_of(x), y_of(value));
            }
            page.line(points, stroke_of(legend, each.name));
        }
    }
    const double legend_left =
        20 + static_cast<double>(std::min<std::size_t>(panels.size(), 2)) * (width + 80);
    double y = 52;
    for (const std::string& name : legend) {
        y += 19;
        page.line({{legend_left, y - 4}, {legend_left + 26, y - 4}}, stroke_of(legend, name));
        page.text(legend_left + 32, y, name);
    }
    return page.finish(title, legend_left + 240, std::max(bottom + 32, y + 16));
}

}  // namespace bench
