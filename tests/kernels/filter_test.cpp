// A vector kernel's filter against the threshold that it stands for.
#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "support/elements.hpp"
#include "support/property.hpp"
#include "support/traits.hpp"

using namespace support;
namespace detail = sqh::detail;

namespace {

template <class T, class Compare>
void check_filter() {
    using element = element_traits<T>;
    using kernel = detail::kernel_for<T, Compare, usual>;
    subject_type range{};
    range.least = codec<typename element::key_type>::least;
    range.greatest = codec<typename element::key_type>::greatest;
    range.nan = codec<typename element::key_type>::nan;
    for (const pattern shape : all_patterns) {
        INFO(sizeof(T) << " bytes, pattern " << static_cast<int>(shape));
        values source(range, shape, test_seed());
        ledger guarded(guard::page_after);
        const std::size_t count = 8 * detail::filter_group + source.below(2);
        std::vector<T, ledger_allocator<T>> input{ledger_allocator<T>(guarded)};
        input.reserve(count);
        for (std::uint32_t id = 0; id < count; ++id)
            input.push_back(element::make({source.next(), id}));

        detail::threshold<T, Compare> limit;
        if (shape != pattern::clusters) limit.narrow_to(input[source.below(count)]);
        std::vector<bool> passes(count);
        T* next = input.data();
        for (std::uint32_t bits;
             (bits = detail::filter<kernel>(next, input.data() + count, limit)) != 0;) {
            for (std::size_t i = 0; i < detail::filter_group; ++i)
                passes.at(detail::length(input.data(), next++)) = (bits >> i & 1U) != 0;
        }
        const std::size_t filtered = detail::length(input.data(), next);
        REQUIRE(filtered + detail::filter_group >= count);
        for (std::size_t i = 0; i < filtered; ++i) REQUIRE(passes[i] == !limit.refuses(input[i]));
    }
}

template <class Record>
void check_both_directions() {
    check_filter<Record, sqh::smallest_first<&Record::key>>();
    check_filter<Record, sqh::largest_first<&Record::key>>();
}

}  // namespace

TEST_CASE("the vector filter passes what the threshold passes, for elements of any size") {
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
