// Two 32-bit fields share a lane. Each may be of any kind, and point either way.
#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "support/keys.hpp"
#include "support/property.hpp"
#include "support/traits.hpp"

using namespace support;
using sqh::reversed;

namespace {

template <class A, class B>
struct fields {
    A a;
    B b;
};

// The extremes, and both sides of where the sign bit turns.
template <class Number>
std::array<Number, 5> edges() {
    using keys = codec<Number>;
    return {keys::key(0, true), keys::key(keys::greatest, false), keys::key(-1, false),
            keys::key(keys::least, false), keys::key(0, false)};
}

template <class T, auto... Keys>
void require_sorted_as_by_comparator() {
    using order = sqh::smallest_first<Keys...>;
    using kernel = sqh::detail::kernel_for<T, order, usual>;
    using geometry = typename kernel::geometry;
    static_assert(geometry::keys::in_place);

    std::vector<T> input;
    for (const auto a : edges<decltype(T::a)>()) {
        for (const auto b : edges<decltype(T::b)>()) input.push_back({a, b});
    }
    const std::size_t count = input.size();
    // The kernel reads whole vectors.
    input.resize(geometry::sort_width + 1);

    order later;
    std::vector<std::int32_t> expected(count);
    std::iota(expected.begin(), expected.end(), 0);
    const T* const elements = input.data();
    std::ranges::sort(expected, [&](int x, int y) {
        return later(elements[y], elements[x]) || (!later(elements[x], elements[y]) && x < y);
    });

    alignas(64) std::array<std::int32_t, geometry::sort_width> found{};
    kernel::sort(later, input.data(), count, {}, found.data());
    REQUIRE(std::equal(expected.begin(), expected.end(), found.begin()));
}

// With the kinds below, each comes first and second, in both directions.
template <class A, class B>
void check_fields() {
    using both = fields<A, B>;
    require_sorted_as_by_comparator<both, &both::a, reversed<&both::b>>();
    require_sorted_as_by_comparator<both, reversed<&both::b>, &both::a>();
}

}  // namespace

TEST_CASE("two fields in one lane sort as their comparator does") {
    pretend(cpu_model::best);
    check_fields<std::int32_t, std::uint32_t>();
    check_fields<std::uint32_t, float>();
    check_fields<float, std::int32_t>();
    check_fields<float, float>();
}
