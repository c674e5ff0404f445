#include <algorithm>

#include "support/property.hpp"

using namespace support;

TEST_CASE("elements pop in order, and equal keys in push order, at sizes around every threshold") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        // The thresholds are powers of two, or two below one.
        for (std::size_t power = 4; power <= (type.shrunken ? 64U : 512U); power *= 2) {
            for (std::size_t size = power - 3; size <= power + 2; ++size) {
                require_agreement(type, fill_and_drain(source, size));
            }
        }
        require_agreement(type, fill_and_drain(source, 5000));
    });
}

TEST_CASE("pops stay right while the queue grows, holds its size and shrinks") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        for (const std::size_t size : {7U, 40U, 200U, 1500U}) {
            require_agreement(type, wiggle(source, size));
        }
    });
}

TEST_CASE("every member agrees with the oracle in any mix") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        for (const std::size_t size : {6U, 60U, 900U}) {
            require_agreement(type, everything(source, size, 300 + 4 * size));
        }
    });
}

TEST_CASE("push_range into a working queue equals pushing one by one") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        script calls = wiggle(source, 500);
        calls.resize(calls.size() / 2);
        for (const std::size_t count : {31U, 500U, 1000U, 2500U}) {
            calls.push_back({verb::push_range});
            std::generate_n(std::back_inserter(calls.back().values), count,
                            [&] { return source.next(); });
            calls.push_back({verb::pop_n, {}, count / 2});
        }
        require_agreement(type, calls);
    });
}

TEST_CASE("push_range into an empty queue equals pushing one by one") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        for (const std::size_t size : {3U, 4U, 15U, 33U, 129U, 512U, 513U}) {
            require_agreement(type, build_and_drain(source, size));
        }
    });
}

TEST_CASE("a million equal keys, or of two values, pop in push order", "[large]") {
    for (const subject_type& type : subject_types()) {
        if (type.shrunken || !type.has_ids || type.element_bytes > 16) continue;
        for (const pattern shape : {pattern::all_equal, pattern::two_values}) {
            INFO(type.name);
            ledger book;
            values source(type, shape, test_seed());
            const auto queue = type.make(book);
            std::vector<item> expected;
            for (std::uint32_t id = 0; id < 1U << 20U; ++id) {
                queue->push(expected.emplace_back(item{source.next(), id}));
            }
            const int sign = type.largest_first ? -1 : 1;
            std::sort(expected.begin(), expected.end(), [&](item a, item b) {
                return std::pair(sign * a.value, a.id) < std::pair(sign * b.value, b.id);
            });
            std::vector<item> popped;
            queue->pop_n(expected.size(), popped);
            REQUIRE((popped == expected));
        }
    }
}
