#include <algorithm>
#include <array>
#include <bit>
#include <random>
#include <set>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/property.hpp"

using namespace support;

namespace {

constexpr std::array workloads{"sort",    "const",  "mwiggle", "rwiggle", "ties",
                               "falling", "scales", "bursts",  "stairs"};

class key_source {
public:
    key_source(const subject_type& type, std::string_view workload, std::uint64_t seed)
        : type_(type),
          spread_(workload == "ties"      ? 8
                  : workload == "stairs"  ? 64
                  : workload == "falling" ? 1
                                          : static_cast<std::uint64_t>(type.greatest >> 8) + 2),
          falls_(workload == "falling" || workload == "stairs"),
          monotone_(!falls_ && workload != "sort" && workload != "rwiggle"),
          scaled_(workload == "scales" || workload == "bursts"),
          random_(seed) {}

    std::int64_t next() {
        std::uint64_t step = random_() % spread_;
        if (scaled_) step >>= random_() % static_cast<std::uint64_t>(std::bit_width(spread_));
        if (falls_) --base_;
        return std::clamp(directed(base_ + static_cast<std::int64_t>(step)), type_.least,
                          type_.greatest);
    }

    void popped(std::int64_t value) {
        if (monotone_) base_ = directed(value);
    }

private:
    std::int64_t directed(std::int64_t value) const { return type_.largest_first ? -value : value; }

    const subject_type& type_;
    std::uint64_t spread_;
    bool falls_;
    bool monotone_;
    bool scaled_;
    std::mt19937_64 random_;
    std::int64_t base_ = 0;
};

// The paper's four workloads, ties and falling keys. Then the hold model with steps spread over
// many orders of magnitude, one at a time and in bursts. Then keys that fall with jitter, whose
// spills make the most layers. All at a greatest size of n.
std::size_t peak_bytes(const subject_type& type, std::string_view workload, std::size_t n) {
    ledger book;
    const auto queue = type.make(book);
    key_source keys(type, workload, test_seed() + n);
    const auto repeat = [&](std::string_view calls, std::size_t times) {
        for (std::size_t i = 0; i < times * calls.size(); ++i) {
            if (calls[i % calls.size()] == '-') {
                keys.popped(queue->pop().value);
            } else {
                queue->push({keys.next(), 0});
            }
        }
    };
    if (workload == "sort" || workload == "falling") {
        repeat("+", n), repeat("-", n);
    } else if (workload == "stairs") {
        // The second time, there are layers from the start.
        repeat("+", n), repeat("-", n), repeat("+", n), repeat("-", n);
    } else if (workload == "const" || workload == "ties" || workload == "scales") {
        repeat("+-+", n - 1), repeat("+", 1), repeat("-+", n < 100'000 ? 10 * n : 2 * n);
    } else if (workload == "bursts") {
        repeat("+", n);
        for (int round = 0; round < 12; ++round) repeat("-", n / 8), repeat("+", n / 8);
    } else {
        repeat("+-+", n), repeat("-+-", n);
    }
    return book.peak_bytes();
}

// Closest where a buffer has just grown, or has just given way to layers.
std::vector<std::size_t> small_sizes() {
    std::vector<std::size_t> sizes{1, 2, 3};
    for (std::size_t capacity = 4; capacity <= 1024; capacity *= 2) {
        for (const std::size_t eighths : {5U, 6U, 7U, 8U}) {
            sizes.push_back(capacity * eighths / 8 + 1);
        }
    }
    // And where a queue may first have its most layers.
    for (std::size_t size = 1200; size < 3000; size += size / 6) sizes.push_back(size);
    return sizes;
}

void require_peak_at_most(double limit, std::initializer_list<std::size_t> sizes) {
    // Long queues take long, and lie alike where the element's size and the kernel are the same.
    std::set<std::pair<std::size_t, std::string>> seen;
    for (const subject_type& type : subject_types()) {
        if (type.shrunken || type.element_bytes < 4 || type.element_bytes > 64) continue;
        if (limit < 4 &&
            (type.name == "string" || !seen.emplace(type.element_bytes, type.kernel).second)) {
            continue;
        }
        // The fixed costs weigh most on the least elements.
        if (limit < 1.5 && type.element_bytes != 4 && type.element_bytes != 64) continue;
        for (const std::string_view workload : workloads) {
            for (const std::size_t n : sizes) {
                INFO(type.name << ", " << workload << ", " << n << " elements");
                const std::size_t peak =
                    peak_bytes(type, workload, n) + sizeof(sqh::simd_quickheap<int>);
                CHECK(static_cast<double>(peak) / static_cast<double>(n * type.element_bytes) <=
                      limit);
            }
        }
    }
}

}  // namespace

TEST_CASE("peak memory is at most 4 times the elements plus 2 KiB, at any size") {
    for (const subject_type& type : subject_types()) {
        if (type.shrunken) continue;
        for (const std::string_view workload : workloads) {
            for (const std::size_t n : small_sizes()) {
                INFO(type.name << ", " << workload << ", " << n << " elements");
                CHECK(peak_bytes(type, workload, n) <= 4 * n * type.element_bytes + 2048);
            }
        }
    }
}

TEST_CASE("shrink_to_fit and a copy add no more than the bound on memory once again") {
    for (const subject_type& type : subject_types()) {
        if (type.shrunken) continue;
        for (const std::size_t n : small_sizes()) {
            INFO(type.name << ", " << n << " elements");
            ledger book;
            values source(type, pattern::random, test_seed());
            const auto queue = type.make(book);
            for (std::size_t i = 0; i < n; ++i) queue->push({source.next(), 0});
            for (std::size_t i = 0; i < n; ++i) queue->replace_top({source.next(), 0});
            queue->shrink_to_fit();
            queue->round_trip(transfer::copy_assign);
            const std::size_t bound = 4 * n * type.element_bytes + 2048;
            CHECK((book.peak_bytes() <= 2 * bound && book.bytes() <= bound));
        }
    }
}

TEST_CASE("reserve takes at most 8 times the elements plus 16 KiB, also when repeated") {
    for (const subject_type& type : subject_types()) {
        if (type.shrunken) continue;
        std::vector<std::size_t> sizes = small_sizes();
        sizes.insert(sizes.end(), {0, 2048, 4096, 8192});
        for (const std::size_t n : sizes) {
            INFO(type.name << ", " << n << " elements");
            ledger book;
            const auto queue = type.make(book);
            queue->reserve(n), queue->reserve(n);
            CHECK(book.peak_bytes() <= 8 * n * type.element_bytes + 16384);
        }
    }
}

TEST_CASE("peak memory is at most 4 times the elements from 2^10") {
    require_peak_at_most(4, {1024, 1025, 1100, 1300, 3000});
}

TEST_CASE("peak memory is at most 1.5 times the elements from 2^15", "[large]") {
    require_peak_at_most(1.5, {32768, 40000});
}

TEST_CASE("peak memory is at most 1.1 times the elements from 2^20", "[large]") {
    require_peak_at_most(1.1, {1U << 20U});
}

TEST_CASE("after reserve, no push or pop allocates on any pattern") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        for (const std::size_t size : {5U, 33U, 129U, 400U, 2000U}) {
            for (const auto make : {fill_and_drain, wiggle}) {
                script calls = make(source, size);
                calls.insert(calls.begin(), {verb::reserve, {}, size});
                require_agreement(type, calls);
            }
        }
    });
}

TEST_CASE("a reserve holds again once the queue is back within it") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        for (const std::size_t size : {8U, 32U, 64U, 300U}) {
            script calls = fill_and_drain(source, size + 1);
            calls.resize(size + 2);
            calls.insert(calls.begin(), {verb::reserve, {}, size});
            for (int i = 0; i < 500; ++i) calls.push_back({verb::replace_top, {source.next()}});
            require_agreement(type, calls);
        }
    });
}

TEST_CASE("shrink_to_fit gives back the memory of a burst") {
    for (const subject_type& type : subject_types()) {
        INFO(type.name);
        ledger book;
        values source(type, pattern::random, test_seed());
        const auto queue = type.make(book);
        for (std::uint32_t id = 0; id < 50'000; ++id) queue->push({source.next(), id});
        while (queue->size() > 200) queue->pop();
        const std::size_t before = book.bytes();
        queue->shrink_to_fit();
        CHECK(book.bytes() < before / 15);
        queue->clear();
        CHECK(book.bytes() > 0);
        queue->shrink_to_fit();
        CHECK(book.bytes() == 0);
    }
}

TEST_CASE("no kernel touches memory beyond an allocation") {
    for_each_subject_and_pattern([](const subject_type& type, values& source) {
        for (const guard side : {guard::page_before, guard::page_after}) {
            require_agreement(type, everything(source, 300, 1000), {.guard_page = side});
        }
    });
}

// Rising keys are popped from their blocks as they lie, which leaves a short bucket at a block's
// end.
TEST_CASE("sorting a bucket at the end of an allocation touches nothing beyond it") {
    for (const subject_type& type : subject_types()) {
        if (type.greatest < 1000) continue;
        const std::int64_t later = type.largest_first ? -1 : 1;
        for (std::int64_t size = 240; size < 320; size += 3) {
            script calls;
            for (std::int64_t i = 0; i < size; ++i) calls.push_back({verb::push, {i * later}});
            calls.push_back({verb::pop_n, {}, static_cast<std::size_t>(size - 25)});
            calls.push_back({verb::push_range, {(size + 1) * later, size * later}});
            require_agreement(type, calls, {.guard_page = guard::page_after});
        }
    }
}
