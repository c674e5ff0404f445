// A NaN pops last in whichever field it stands. The subjects' keys have one only where it is the
// whole key, so this checks orders of several fields, on each kernel.
#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <limits>
#include <random>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace {

// Few values, so that later fields often decide.
template <class Float>
Float draw(std::mt19937& random) {
    using limits = std::numeric_limits<Float>;
    using bits = std::conditional_t<sizeof(Float) == 4, std::uint32_t, std::uint64_t>;
    // A NaN that differs from the infinity only in its lowest bit.
    const auto least_nan = std::bit_cast<Float>(std::bit_cast<bits>(limits::infinity()) + 1);
    const std::array<Float, 8> all{0,        1, 2, 3, 4, limits::infinity(), limits::quiet_NaN(),
                                   least_nan};
    const Float magnitude = all.at(random() % all.size());
    return random() % 2 == 0 ? magnitude : -magnitude;
}

// The expected order, as pairs that hold no NaN.
using place = std::vector<std::pair<bool, double>>;

std::pair<bool, double> rising(double number) {
    return std::isnan(number) ? std::pair(true, 0.0) : std::pair(false, number);
}

std::pair<bool, double> falling(double number) {
    return rising(-number);
}

// `describe` gives an element's place, and then whatever tells it from its equivalents.
template <class Compare, class Make, class Describe>
bool pops_in_order(const char* name, Make make, Describe describe) {
    std::mt19937 random(1);
    using element = decltype(make(random, 0));
    const auto described = [&](const std::vector<element>& elements) {
        std::vector<place> places(elements.size());
        std::ranges::transform(elements, places.begin(), describe);
        return places;
    };
    bool passed = true;
    for (const int size : {7, 30, 300, 3000}) {
        std::vector<element> all;
        sqh::simd_quickheap<element, Compare> queue;
        for (int id = 0; id < size; ++id) queue.push(all.emplace_back(make(random, id)));
        std::vector<place> expected = described(all);
        std::ranges::sort(expected);

        std::vector<element> popped;
        queue.pop_n(all.size(), std::back_inserter(popped));
        passed &= described(popped) == expected;
        for (const std::size_t k : {all.size() / 7, all.size() - 2}) {
            sqh::top_k<element, Compare> best(k);
            best.push_range(all);
            const std::vector<place> kept = described(best.take());
            passed &= kept.size() == k && std::equal(kept.begin(), kept.end(), expected.begin());
        }
    }
    if (!passed) std::printf("out of order: %s\n", name);
    return passed;
}

struct narrow {
    float first, second;
};

struct three_words {
    std::int32_t level;
    float cost;
    int id;
};

struct wide {
    double first;
    float second;
    int id;
};

struct named {
    float cost;
    std::string name;
    std::chrono::duration<double> delay;
    int id;
};

using floats = std::pair<float, float>;

floats draw_pair(std::mt19937& random, int /*id*/) {
    return {draw<float>(random), draw<float>(random)};
}

place falling_pair(floats each) {
    return {falling(each.first), falling(each.second)};
}

bool fields_pop_in_order() {
    using opposed = sqh::smallest_first<&narrow::first, sqh::reversed<&narrow::second>>;
    using long_key = std::array<float, 10>;
    const std::array results{
        pops_in_order<std::less<>>("a pair", draw_pair, falling_pair),
        pops_in_order<opposed>(
            "two directions",
            [](auto& random, int) { return narrow{draw<float>(random), draw<float>(random)}; },
            [](narrow each) { return place{rising(each.first), falling(each.second)}; }),
        pops_in_order<sqh::smallest_first<&three_words::level, &three_words::cost>>(
            "three words",
            [](auto& random, int id) { return three_words{id * 7 % 3, draw<float>(random), id}; },
            [](three_words each) {
                return place{rising(each.level), rising(each.cost), rising(each.id)};
            }),
        pops_in_order<sqh::largest_first<&wide::first, sqh::reversed<&wide::second>>>(
            "a double and a float",
            [](auto& random, int id) {
                return wide{draw<double>(random), draw<float>(random), id};
            },
            [](wide each) {
                return place{falling(each.first), rising(each.second), rising(each.id)};
            }),
        pops_in_order<sqh::largest_first<&named::cost, &named::name, &named::delay>>(
            "around a string",
            [](auto& random, int id) {
                return named{draw<float>(random), id % 2 == 0 ? "a" : "b",
                             std::chrono::duration<double>(draw<double>(random)), id};
            },
            [](const named& each) {
                return place{falling(each.cost), falling(each.name[0]), falling(each.delay.count()),
                             rising(each.id)};
            }),
        pops_in_order<std::greater<>>(
            "more fields than have sort keys",
            [](auto& random, int) {
                return long_key{1, 1, 1, 1, 1, 1, 1, 1, draw<float>(random), draw<float>(random)};
            },
            [](const long_key& each) { return place{rising(each[8]), rising(each[9])}; })};
    return std::ranges::count(results, false) == 0;
}

bool the_other_classes_agree() {
    sqh::priority_queue<floats> adapter;
    sqh::indexed_queue<floats, std::less<>> by_id;
    sqh::addressable_queue<floats, int, std::less<>> by_handle;
    sqh::parallel_queue<floats, std::less<>> shared(1);
    std::mt19937 random(1);
    std::vector<place> expected;
    for (int id = 0; id < 2000; ++id) {
        const floats key = draw_pair(random, id);
        expected.push_back(falling_pair(key));
        adapter.push(key), by_id.set(static_cast<std::uint32_t>(id), key);
        by_handle.push(key, id), shared.push(key);
    }
    std::ranges::sort(expected);
    auto worker = shared.make_worker();
    return std::ranges::all_of(expected, [&](const place& next) {
        const std::array keys{adapter.top(), by_id.pop().key, by_handle.pop().key,
                              worker.try_pop().value_or(floats(9, 9))};
        adapter.pop();
        return std::ranges::count(keys, next, falling_pair) == 4;
    });
}

// compare(a, b) is true when b pops before a.
constexpr double nan = std::numeric_limits<double>::quiet_NaN();
static_assert(sqh::smallest_first<>()(nan, 1.0) && !sqh::smallest_first<>()(1.0, nan));
static_assert(sqh::largest_first<>()(nan, 1.0) && !sqh::largest_first<>()(1.0, nan));
static_assert(!sqh::smallest_first<>()(nan, -nan) && !sqh::largest_first<>()(nan, -nan));
static_assert(sqh::largest_first<>()(nan, 1) && !sqh::largest_first<>()(1.0F, nan));
static_assert(sqh::smallest_first<>()(std::tuple(nan, 2), std::tuple(-nan, 1)));
static_assert(sqh::largest_first<>()(std::pair(1, std::array{2.0, nan}),
                                     std::pair(1, std::array{2.0, -9.0})));

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    return fields_pop_in_order() && the_other_classes_agree() ? 0 : 1;
}
