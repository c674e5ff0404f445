// A vector kernel's scan, partition, sort and insert against the scalar kernel's.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <functional>
#include <numeric>
#include <vector>

#include "support/elements.hpp"
#include "support/property.hpp"
#include "support/traits.hpp"

using namespace support;
namespace detail = sqh::detail;

namespace {

template <class T, class Compare>
class kernel_pair {
    using vector = detail::kernel_for<T, Compare, usual>;
    using scalar = detail::scalar_kernel<T, Compare, usual>;
    using geometry = typename vector::geometry;
    using element = element_traits<T>;
    using sort_key_type = typename vector::sort_key_type;
    static_assert(vector::instruction_set == sqh::native_isa);
    static constexpr std::size_t capacity = geometry::front_capacity;

public:
    static void check() {
        using keys = codec<typename element::key_type>;
        subject_type range{};
        range.least = keys::least;
        range.greatest = keys::greatest;
        for (const pattern shape : all_patterns) {
            values source(range, shape, test_seed());
            for (std::size_t count = 1; count <= vector::max_sorted(); count += 1 + count / 16) {
                INFO(sizeof(T) << " bytes, pattern " << static_cast<int>(shape) << ", count "
                               << count);
                kernel_pair(source).check_all(count);
            }
        }
    }

private:
    explicit kernel_pair(values& source) {
        for (std::uint32_t id = 0; id < 2 * capacity + 64; ++id) {
            input_.push_back(element::make({source.next(), id}));
        }
    }

    void check_all(std::size_t count) {
        for (const detail::ties side : {detail::ties::down, detail::ties::up})
            REQUIRE(partition<vector>(count, side) == partition<scalar>(count, side));

        std::vector<std::int32_t> order(count);
        detail::sort_by_merging<capacity>(by_calls_, input_.data(), count, order.data());
        std::vector<T> sorted(count);
        for (std::size_t i = 0; i < count; ++i) {
            sorted[i] = input_[static_cast<std::size_t>(order[i])];
        }
        const sort_key_type floor = geometry::keys::sort_key(sorted.front());
        alignas(64) std::array<std::int32_t, geometry::sort_width> vector_order{};
        vector::sort(compare_, input_.data(), count, {sorted.data(), &floor, 1},
                     vector_order.data());
        REQUIRE(std::equal(order.begin(), order.end(), vector_order.begin()));

        REQUIRE(insert<vector>(sorted) == insert<scalar>(sorted));
        check_scan(sorted);
    }

    void check_scan(std::vector<T> pivots) {
        std::reverse(pivots.begin(), pivots.end());
        alignas(64) std::array<sort_key_type, capacity + geometry::scan_width> sort_keys{};
        sort_keys.fill(detail::least_sort_key<sort_key_type>);
        for (std::size_t i = 0; i < pivots.size(); ++i)
            sort_keys[i] = geometry::keys::sort_key(pivots[i]);
        const detail::pivot_view<T, sort_key_type> view{pivots.data(), sort_keys.data(),
                                                        pivots.size()};
        for (std::size_t i = 0; i < input_.size(); i += 7) {
            T& probe = input_[i];
            const auto later = static_cast<std::size_t>(std::count_if(
                pivots.begin(), pivots.end(), [&](T& pivot) { return compare_(pivot, probe); }));
            const sort_key_type sort_key = geometry::keys::sort_key(probe);
            if (later == pivots.size()) continue;
            REQUIRE(vector::count_later_pivots(compare_, probe, sort_key, view) == later);
            REQUIRE(scalar::count_later_pivots(compare_, probe, sort_key, view) == later);
        }
    }

    template <class Kernel>
    std::vector<std::int64_t> partition(std::size_t count, detail::ties side) {
        std::vector<T> out(2 * input_.size());
        T* const middle = out.data() + input_.size();
        detail::run<T> low{out.data(), out.data(), middle};
        detail::run<T> high{middle, middle, middle + input_.size()};
        T* next = input_.data();
        Kernel::partition(compare_, memory_, input_[count / 2], side, next, next + count, low, high,
                          0);
        std::vector<std::int64_t> result{next - input_.data(), low.last - low.first};
        describe(low.first, low.last, result);
        describe(high.first, high.last, result);
        return result;
    }

    template <class Kernel>
    std::vector<std::int64_t> insert(const std::vector<T>& sorted) {
        std::vector<T> buffer(capacity);
        T* const end = buffer.data() + capacity;
        T* top = end - sorted.size();
        std::copy(sorted.begin(), sorted.end(), top);
        if (!compare_(*top, input_.back())) {
            Kernel::insert(compare_, memory_, buffer.data(), top, end, input_.back());
        }
        std::vector<std::int64_t> result;
        describe(top, end, result);
        return result;
    }

    static void describe(const T* first, const T* last, std::vector<std::int64_t>& out) {
        for (; first != last; ++first) {
            const item each = element::read(*first);
            out.push_back(each.value);
            out.push_back(each.id);
        }
    }

    // Hides the order, so that the scalar sort uses nothing but the keys' own operator<.
    struct by_calls {
        bool operator()(T& a, T& b) { return compare(a, b); }
        Compare compare;
    };

    std::vector<T> input_;
    Compare compare_;
    by_calls by_calls_;
    detail::element_memory<T, std::allocator<T>> memory_{std::allocator<T>()};
};

// With the subjects, this covers each number in both directions, bare and inside a struct.
template <class Bare, class Record>
void check_smallest_and_largest() {
    kernel_pair<Bare, sqh::smallest_first<>>::check();
    kernel_pair<Record, sqh::largest_first<&Record::key>>::check();
}

}  // namespace

#ifdef SIMD_QUICKHEAP_DISPATCHES
TEST_CASE("dispatch takes AVX-512 only with VBMI2, and only if the system saves its registers") {
    using enum detail::cpu_level;
    constexpr unsigned all = ~0U;
    constexpr unsigned avx512f = 1U << 16U, vbmi2 = 1U << 6U, bmi2 = 1U << 8U;
    CHECK(detail::level_of({all, all, all, all}) == avx512);
    CHECK(detail::level_of({all, all, ~vbmi2, all}) == avx2);
    CHECK(detail::level_of({all, ~avx512f, all, all}) == avx2);
    for (const unsigned wide_registers : {5U, 6U, 7U})
        CHECK(detail::level_of({all, all, all, ~(1U << wide_registers)}) == avx2);
    CHECK(detail::level_of({all, all, all, ~0b100U}) == baseline);
    CHECK(detail::level_of({all, ~bmi2, all, all}) == baseline);
    CHECK(detail::level_of({}) == baseline);
}
#endif

TEST_CASE("the vector kernel scans, partitions, sorts and inserts as the scalar one does") {
    pretend(GENERATE(cpu_model::best, cpu_model::without_avx512));
    check_smallest_and_largest<std::uint32_t, record<float, 3, 0>>();
    check_smallest_and_largest<float, record<std::uint32_t, 0, 1>>();
    check_smallest_and_largest<std::int64_t, record<std::uint64_t, 0, 2>>();
    check_smallest_and_largest<std::pair<unsigned, float>, record<std::pair<int, int>, 1, 1>>();
    kernel_pair<std::int32_t, sqh::largest_first<>>::check();
    kernel_pair<double, sqh::largest_first<>>::check();
    kernel_pair<std::uint8_t, sqh::smallest_first<>>::check();
    kernel_pair<std::pair<std::int64_t, int>, std::greater<>>::check();
}

TEMPLATE_TEST_CASE("bare zeros of either sign pop in push order", "", float, double) {
    for_each_cpu_model([]<cpu_model Cpu>() {
        pretend(Cpu);
        for (const std::uint32_t size : {7U, 30U, 300U, 6000U}) {
            sqh::simd_quickheap<TestType, std::greater<>, std::allocator<TestType>, usual> queue;
            std::vector<bool> pushed, popped;
            for (std::uint32_t i = 0, draw = size; i != size; ++i) {
                draw = sqh::detail::next_random(draw);
                // From -2 to 1, with either sign.
                const auto key = static_cast<TestType>(static_cast<int>(draw >> 30U) - 2);
                const TestType value = (draw >> 29U & 1U) != 0 ? -key : key;
                if (std::fpclassify(value) == FP_ZERO) pushed.push_back(std::signbit(value));
                queue.push(value);
            }
            while (const auto top = queue.try_pop()) {
                if (std::fpclassify(*top) == FP_ZERO) popped.push_back(std::signbit(*top));
            }
            CHECK(popped == pushed);
        }
    });
}
