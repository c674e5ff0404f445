// A vector kernel's filter against single pushes.
#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "support/elements.hpp"
#include "support/property.hpp"
#include "support/traits.hpp"

using namespace support;
namespace detail = sqh::detail;

namespace {

// Long enough for the filter to find that many pass, and later that few do.
template <class T, class Compare>
void check_filter() {
    using element = element_traits<T>;
    subject_type range{};
    range.least = codec<typename element::key_type>::least;
    range.greatest = codec<typename element::key_type>::greatest;
    range.nan = codec<typename element::key_type>::nan;
    for (const pattern shape : all_patterns) {
        values source(range, shape, test_seed());
        ledger guarded(guard::page_after);
        const std::size_t k = shape == pattern::random ? 1 : 1 + source.below(24);
        const std::size_t count = (shape == pattern::random ? 9000 : 400) + source.below(64);
        INFO(sizeof(T) << " bytes, pattern " << static_cast<int>(shape) << ", k " << k);
        std::vector<T, ledger_allocator<T>> input{ledger_allocator<T>(guarded)};
        input.reserve(count);
        for (std::uint32_t id = 0; id < count; ++id)
            input.push_back(element::make({source.next(), id}));

        sqh::top_k<T, Compare, std::allocator<T>, usual> by_row(k), singly(k);
        by_row.push_range(input);
        for (const T& each : input) singly.push(each);
        REQUIRE(std::ranges::equal(by_row.take(), singly.take(), {}, element::read, element::read));
    }
}

template <class Record>
void check_both_directions() {
    check_filter<Record, sqh::smallest_first<&Record::key>>();
    check_filter<Record, sqh::largest_first<&Record::key>>();
}

}  // namespace

TEST_CASE("a filtered row leaves what single pushes leave, for elements of any size") {
    pretend(cpu_model::best);
    check_filter<std::uint32_t, sqh::smallest_first<>>();
    check_filter<double, std::less<>>();
    check_filter<std::pair<float, int>, std::greater<>>();
    check_both_directions<record<float, 1, 0>>();
    check_both_directions<record<std::int32_t, 2, 0>>();
    check_both_directions<record<std::uint32_t, 3, 0>>();
    check_both_directions<record<std::uint64_t, 2, 0>>();
    check_both_directions<record<double, 2, 2>>();
    check_both_directions<record<std::int64_t, 6, 0>>();
    check_both_directions<record<float, 14, 0>>();
}
